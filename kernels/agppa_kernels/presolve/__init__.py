"""The reductions of presolve, and the way back from them."""
