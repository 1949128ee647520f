"""agppa behind the interfaces of SciPy, CVXPY and PuLP."""
