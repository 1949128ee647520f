"""The generated sections of a Markdown page, each between two marker comments."""

from pathlib import Path

from agppa_cli.errors import FileError
from agppa_cli.formats.files.atomic import atomic_file


def write_section(page: Path, name: str, text: str) -> None:
    """Replace what is between the markers of ``name``, or add it at the end of the page."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    before, began, rest = (page.read_text("utf-8") if page.exists() else "").partition(begin)
    _, ended, after = rest.partition(end)
    if began and not ended:
        raise FileError(f"{page}: {begin} has no {end} after it")
    if not began:
        before, after = (before.rstrip() + "\n\n").lstrip(), "\n"
    with atomic_file(page) as stream:
        stream.write(f"{before}{begin}\n{text}\n{end}{after}".encode())
