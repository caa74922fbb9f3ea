"""Rows as JSON, as CSV, or as a table for a terminal."""

import csv
import io
import json
import re
from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo

from agent.facts import Json

FORMATS = ("table", "json", "csv")
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ")


def as_json(rows: Sequence[Json], more: Json | None = None) -> str:
    return json.dumps({"rows": rows, **(more or {})}, indent=2, allow_nan=False)


def flattened(row: Json, prefix: str = "") -> Json:
    flat: Json = {}
    for key, value in row.items():
        flat |= flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    # A spreadsheet would run text that begins like a formula.
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def as_csv(rows: Sequence[Json]) -> str:
    flat = [flattened(row) for row in rows]
    names = list(dict.fromkeys(name for row in flat for name in row))
    out = io.StringIO()
    lines: list[Sequence[object]] = [names, *([row.get(name) for name in names] for row in flat)]
    csv.writer(out, lineterminator="\n").writerows([_csv_cell(value) for value in line] for line in lines)
    return out.getvalue()


def _number(value: float) -> str:
    size = abs(value)
    return f"{value:,.{0 if size >= 1000 or size == 0 else 1 if size >= 10 else 2 if size >= 0.1 else 4}f}"


def shown(value: object, zone: tzinfo = UTC) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return _number(value)
    if isinstance(value, dict):
        return ", ".join(f"{key} {each}" for key, each in flattened(value).items()).translate(_CONTROLS) or "-"
    if isinstance(value, list):
        return "; ".join(shown(each, zone) for each in value) or "-"
    text = str(value)
    if _ISO_TIME.fullmatch(text):
        return f"{datetime.fromisoformat(text).astimezone(zone):%Y-%m-%d %H:%M}"
    return text.translate(_CONTROLS)


# Text from a table or a radio must not drive the terminal.
_CONTROLS = dict.fromkeys((*range(32), *range(127, 160)), " ")


def as_table(rows: Sequence[Json], names: Sequence[str] | None = None, zone: tzinfo = UTC) -> str:
    names = names or list(dict.fromkeys(name for row in rows for name in row))
    columns = []
    for name in names:
        values = [row.get(name) for row in rows]
        cells = [name, *(shown(value, zone) for value in values)]
        is_numeric = any(isinstance(value, int | float) and not isinstance(value, bool) for value in values)
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if is_numeric else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
