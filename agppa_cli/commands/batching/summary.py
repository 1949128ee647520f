"""The summary of a batch's folder, as CSV and as JSON Lines."""

import csv
import dataclasses
import io
import json
import re
from typing import Any

from agppa_cli.commands.batching.folder import Folder
from agppa_cli.commands.batching.records import BOOKKEEPING, FORMAT_VERSION, Record
from agppa_cli.formats.files.atomic import atomic_file
from agppa_cli.text import printable

COLUMNS = [field.name for field in dataclasses.fields(Record) if field.name not in BOOKKEEPING]
FINAL_ROUNDS = 10  # records that change for longer belong to a shard at work, which will write its own summary
# A spreadsheet starts a formula at = + - or @, also in a cell that it has split off at a semicolon.
BEFORE_FORMULA = re.compile(r"""(?:^|(?<=;))(?=[ "]*[=+\-@])""")


def write_summary(folder: Folder) -> list[Record]:
    """Returns the records that it holds."""
    records = folder.all_records()
    rows = [{column: getattr(record, column) for column in COLUMNS} for record in records]
    for path, text in zip(folder.summary_paths, (_as_csv(rows), _as_json_lines(rows)), strict=True):
        with atomic_file(path) as stream:
            stream.write(text.encode())
    return records


def write_final_summary(folder: Folder) -> None:
    """Shards need no lock: one that may have replaced a newer summary sees that a record changed, and writes again."""
    for _ in range(FINAL_ROUNDS):
        if write_summary(folder) == folder.all_records():
            return


def _as_json_lines(rows: list[dict[str, Any]]) -> str:
    return "".join(json.dumps({"format_version": FORMAT_VERSION} | row) + "\n" for row in rows)


def _as_csv(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([COLUMNS, *(map(_cell, row.values()) for row in rows)])
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, dict | list):
        value = (" " if isinstance(value, dict) else " | ").join(value)
    return BEFORE_FORMULA.sub("'", printable(value)) if isinstance(value, str) else value
