"""Products with a model's matrices, and other passes over them."""
