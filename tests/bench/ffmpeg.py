"""Running an ffmpeg and reading what it says."""
from __future__ import annotations

import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

CLOCK_TICK = 0.001  # -benchmark prints nothing finer, in seconds


class Failure(Exception):
    """A measurement could not be made."""


@dataclass(frozen=True)
class FFmpeg:
    program: str

    def run(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        command = [self.program, "-hide_banner", "-nostats", "-y", *map(str, arguments)]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              errors="replace")
        if done.returncode:
            cause = " ".join(done.stderr.splitlines()[-3:])
            raise Failure(f"`{shlex.join(command)}` failed: {cause}")
        return done

    def version(self) -> str:
        return self.run("-version").stdout.split()[2]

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
