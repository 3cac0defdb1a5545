"""The trained tables of doc/format-tables.txt."""

from functools import cache
from pathlib import Path

PATH = Path(__file__).resolve().parents[2] / "doc" / "format-tables.txt"


@cache
def sections() -> dict[str, dict[str, list[int]]]:
    """The numbers by section and name. Those without a name are under the empty one."""
    found: dict[str, dict[str, list[int]]] = {}
    section = name = ""
    for line in PATH.read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            section, name = line.strip("[]"), ""
        elif line[:1].isalpha():
            name = line
        elif line and not line.startswith("#"):
            found.setdefault(section, {}).setdefault(name, []).extend(map(int, line.split()))
    return found


def priors(section: str, name: str) -> list[int]:
    return sections()[section][name]


def filter_row(section: str, row: int) -> list[int]:
    return sections()[section][""][16 * row:16 * row + 16]
