"""What the machine gives a solve: memory, processors and threads, and work that can pause."""
