"""The parts of agppa batch: its folder and records, and the processes that solve its models."""
