"""The phases that lead from a good point to an exact one."""
