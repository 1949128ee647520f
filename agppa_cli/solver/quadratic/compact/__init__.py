"""The compact solver: an exact optimum of a quadratic program with a light factor, in few kernel calls."""
