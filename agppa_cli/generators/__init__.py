"""The paper's three families of programs, as streams of columns. Each has an optimum by construction."""
