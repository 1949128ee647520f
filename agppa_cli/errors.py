"""The errors that reach a user as one message."""


class FileError(Exception):
    """A file cannot be read or written. The message names the file and, where there is one, the line and word."""
