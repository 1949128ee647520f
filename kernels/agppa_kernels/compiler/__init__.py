"""From a kernel's source to machine code that needs neither numba nor LLVM. Only this package imports numba."""
