"""Running programs, an ffmpeg above all, and reading what they say."""
from __future__ import annotations

import re
import resource
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

CLOCK_TICK = 0.001  # -benchmark prints nothing finer, in seconds


class Failure(Exception):
    """A measurement could not be made."""


def run(command: Sequence[str | Path]) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                          errors="replace")
    if done.returncode:
        cause = " ".join(done.stderr.splitlines()[-3:])
        raise Failure(f"`{shlex.join(map(str, command))}` failed: {cause}")
    return done


def cpu_seconds(runs: int, command: Sequence[str | Path]) -> float:
    """Of a whole program, its start included: the least of some runs."""
    def once() -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        run(command)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    return max(min(once() for _ in range(runs)), CLOCK_TICK)


@dataclass(frozen=True)
class FFmpeg:
    program: str

    def run(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        return run([self.program, "-hide_banner", "-nostats", "-y", *arguments])

    def version(self) -> str:
        return self.run("-version").stdout.split()[2]

    def has_filter(self, name: str) -> bool:
        return f" {name} " in self.run("-filters").stdout

    def pix_fmts(self, encoder: str) -> list[str]:
        """What an encoder accepts: nothing if it is missing."""
        text = self.run("-h", f"encoder={encoder}").stdout
        return " ".join(re.findall(r"Supported pixel formats: (.*)", text)).split()

    def seconds(self, runs: int, *arguments: str | Path) -> float:
        """CPU time, the least of some runs."""
        def once() -> float:
            log = self.run("-benchmark", *arguments).stderr
            return sum(map(float, re.findall(r"utime=([\d.]+)s stime=([\d.]+)s", log)[-1]))

        return max(min(once() for _ in range(runs)), CLOCK_TICK)

    def stream_bytes(self, path: Path, repeated: int) -> int:
        """Packets and extradata, without the container or the bytes repeated in each packet."""
        listing = self.run("-i", path, "-c", "copy", "-f", "framecrc", "-").stdout
        extradata = re.findall(r"#extradata 0: *(\d+)", listing)
        packets = [line.split(",")[4] for line in listing.splitlines() if line[:1] != "#"]
        return sum(map(int, extradata)) + sum(max(int(size) - repeated, 1) for size in packets)
