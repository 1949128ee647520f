"""Proximal steps by a primal-dual interior method, whose cost does not grow with sigma."""
