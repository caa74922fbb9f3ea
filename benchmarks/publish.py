"""Print a table, or put it between its marks in a page of the docs."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (headings, ["---"] * len(headings), *rows)
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def publish(page: str, name: str, table: str, *, write: bool) -> None:
    print(table)
    if write:
        path = ROOT / "docs" / page
        marks = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
        path.write_text(marks.sub(lambda found: f"{found[1]}{table}\n{found[2]}", path.read_text(), count=1))
