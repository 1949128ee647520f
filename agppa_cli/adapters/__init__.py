"""agppa behind the interfaces of its hosts: SciPy, CVXPY, PuLP, linopy, Pyomo and optlang."""
