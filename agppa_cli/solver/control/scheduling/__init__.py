"""Which method runs next, and for how long."""
