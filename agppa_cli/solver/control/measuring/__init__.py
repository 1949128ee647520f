"""How good the points and the proofs are that the methods report."""
