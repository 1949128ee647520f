"""How accurate a point is, and how far a model's own numbers can be trusted."""
