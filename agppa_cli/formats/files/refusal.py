"""Why a file is refused, before the file's name is put in front."""

from agppa_cli.text import printable

QUOTED_LENGTH = 100  # of a word from the file in a message


class Refusal(Exception):
    """A fault in the text. ``reached`` is how far the reading had got, if past the line to blame."""

    def __init__(self, line: int | None, cause: str, reached: int = 0) -> None:
        hint = r" (\xa0 is a no-break space, which does not separate fields)" * (r"\xa0" in cause)
        super().__init__((cause if line is None else f"line {line}: {cause}") + hint)
        self.line = line
        self.cause = cause
        self.reached = max(reached, line or 0)


class Unreadable(Refusal):
    """A fault that reading the file in another form cannot mend."""


def decode(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")


def quoted(word: bytes | str) -> str:
    text = decode(word) if isinstance(word, bytes) else word
    shown = printable(text[:QUOTED_LENGTH]) + "..." * (len(text) > QUOTED_LENGTH)
    return shown if shown.startswith("'") and shown.endswith("'") else f"'{shown}'"


def unknown_section(word: bytes) -> str:
    return f"unknown section {quoted(word)}"
