"""The adaptive proximal point algorithm. It reports through callbacks and never prints."""
