"""The trained tables of doc/format-tables.txt and doc/format-tables-v2.txt."""

from functools import cache
from pathlib import Path

DOC = Path(__file__).resolve().parents[2] / "doc"
PATHS = {1: DOC / "format-tables.txt", 2: DOC / "format-tables-v2.txt"}


@cache
def sections(version: int) -> dict[str, dict[str, list[int]]]:
    """The numbers by section and name. Those without a name are under the empty one."""
    found: dict[str, dict[str, list[int]]] = {}
    section = name = ""
    for line in PATHS[version].read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            section, name = line.strip("[]"), ""
        elif line[:1].isalpha():
            name = line
        elif line and not line.startswith("#"):
            found.setdefault(section, {}).setdefault(name, []).extend(map(int, line.split()))
    return found


def priors(version: int, section: str, name: str) -> list[int] | None:
    return sections(version)[section].get(name)


def filter_row(version: int, section: str, row: int) -> list[int]:
    return sections(version)[section][""][16 * row:16 * row + 16]
