"""How kernels are declared, kept and loaded. No numerics."""
