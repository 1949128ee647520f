"""SIMD registers, for loops that LLVM would not vectorise. The compiler package has their code."""
