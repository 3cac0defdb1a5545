"""The trained tables of doc/format-tables*.txt."""

from __future__ import annotations

from functools import cache
from pathlib import Path

DOC = Path(__file__).resolve().parents[2] / "doc"
FILES = {1: "format-tables.txt", 2: "format-tables-v2.txt", 3: "format-tables-v3.txt"}
# Section 4.1: the labels that versions 1 and 2 keep for arrays which the text calls otherwise.
OLDER_LABELS = {
    "shift_known": "bv_known", "shift_index": "bv_index", "shift_far": "bv_far",
    "shift_flags": "bv_flags", "shift_nudged": "bv_has_delta", "shift_nudge": "bv_delta",
    "nudged": "mirrored", "nudge": "mirrored_delta",
    "zero_echo": "zero_earlier", "level_echo": "level_earlier",
}


@cache
def sections(version: int) -> dict[str, dict[str, list[int]]]:
    """The numbers by section and name. Those without a name are under the empty one."""
    found: dict[str, dict[str, list[int]]] = {}
    section = name = ""
    for line in (DOC / FILES[version]).read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            section, name = line.strip("[]"), ""
        elif line[:1].isalpha():
            name = OLDER_LABELS.get(line, line)
        elif line and not line.startswith("#"):
            found.setdefault(section, {}).setdefault(name, []).extend(map(int, line.split()))
    return found


def priors(version: int, section: str, name: str) -> list[int] | None:
    return sections(version)[section].get(name)


def filter_row(version: int, section: str, row: int) -> list[int]:
    return sections(version)[section][""][16 * row:16 * row + 16]


def neural(name: str) -> list[int]:
    return sections(3)["neural"][name]
