"""Text from files, made safe to show."""


def printable(text: str) -> str:
    """``text`` with control, format and separator characters written as escapes, so that none acts on a terminal."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else letter.encode("unicode_escape").decode() for letter in text)


def input_label(path: str) -> str:
    """A file to be read, as messages name it."""
    return "standard input" if path == "-" else printable(path)


def told_apart(first: float, second: float, digits: int) -> tuple[str, str]:
    """Two numbers with this many significant digits, or with as many more as it takes to show that they differ."""
    while digits < 17 and first != second and f"{first:.{digits}g}" == f"{second:.{digits}g}":
        digits += 1
    return f"{first:.{digits}g}", f"{second:.{digits}g}"


def exact(number: float) -> str:
    """The fewest digits that read back as this number."""
    return repr(float(number) + 0.0).removesuffix(".0")
