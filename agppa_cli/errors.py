"""The errors that reach a user as one message."""

from collections.abc import Iterator
from contextlib import contextmanager


class FileError(Exception):
    """A file cannot be read or written. The message names the file and, where there is one, the line and word."""


class UnsupportedModel(ValueError):
    """The model is not convex, or an option has no meaning for it. The message is one sentence."""


@contextmanager
def blaming(label: str) -> Iterator[None]:
    """Turn an UnsupportedModel into a FileError that names the model's file."""
    try:
        yield
    except UnsupportedModel as error:
        raise FileError(f"{label}: {error}") from None
