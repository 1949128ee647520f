"""The compact solver of quadratic programs, whose whole iterations run in kernels."""
