"""Getting bytes from and to files and pipes, whatever they mean."""
