"""Checks size at equal quality against the recorded figures, or records them anew."""
from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from bench.curves import Curve, ratio

from . import figures
from .cases import GAINS, RECORDED
from .measure import curve, measure_of

TOLERANCE = 0.02  # either way: a gain that is not recorded could be lost again unseen

Verdict = tuple[bool, str]


def against_record(case: str, measured: Curve, recorded: dict[str, Curve]) -> Verdict:
    if case not in recorded:
        return False, f"{case}: nothing is recorded"
    size = ratio(measured, recorded[case], "size")
    if size is None:
        return False, f"{case}: its qualities are far from the recorded ones"
    return abs(size - 1) <= TOLERANCE, f"{case}: {size:.3f} of the recorded size"


def gains(ffmpeg: Path) -> Iterator[Verdict]:
    for better, worse, limit in GAINS:
        size = ratio(curve(ffmpeg, better), curve(ffmpeg, worse, measure_of(better)), "size")
        if size is None:
            yield False, f"{better}: its qualities are far from those of {worse}"
        else:
            yield size <= limit, f"{better}: {size:.3f} of {worse}, and may be {limit}"


def check(ffmpeg: Path) -> bool:
    recorded = figures.read()
    verdicts = [against_record(case, curve(ffmpeg, case), recorded) for case in RECORDED]
    is_as_recorded = all(good for good, _ in verdicts)
    verdicts += gains(ffmpeg)
    for good, text in verdicts:
        print("ok     " if good else "FAILED ", text)
    if not is_as_recorded:
        print("If the change from the recorded figures is meant, run make figures.")
    failed = sum(not good for good, _ in verdicts)
    print(f"{len(verdicts) - failed} passed, {failed} failed")
    return not failed


def record(ffmpeg: Path) -> None:
    before = figures.read()
    for case in RECORDED:
        print(against_record(case, curve(ffmpeg, case), before)[1])
    figures.write({case: curve(ffmpeg, case) for case in RECORDED})


def main() -> None:
    parser = argparse.ArgumentParser(prog="efficiency", description=__doc__)
    parser.add_argument("action", choices=["check", "record"])
    parser.add_argument("ffmpeg", type=Path)
    arguments = parser.parse_args()
    ffmpeg = arguments.ffmpeg.absolute()
    if arguments.action == "record":
        record(ffmpeg)
    elif not check(ffmpeg):
        sys.exit(1)


if __name__ == "__main__":
    main()
