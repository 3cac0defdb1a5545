"""Usage: timing.py BUILD FILE.frac...

Prints the processor time that FFmpeg, libfractal and WebAssembly under Node take to decode each
file on one thread. Starting a program is left out.
"""

import resource
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
RUNS = 7
SECONDS = 0.2  # that a run should last

Command = Callable[[int], list[str]]  # from how often to decode


def processor_time(command: list[str]) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    subprocess.run(command, check=True)
    return spent() - before


def decoders(build: str, file: str) -> list[Command]:
    return [
        lambda times: [f"{build}/ffmpeg", "-nostdin", "-v", "error", "-threads", "1",
                       "-stream_loop", str(times - 1), "-i", file, "-f", "null", "-"],
        lambda times: [f"{build}/lib/speed", file, str(times)],
        lambda times: ["node", "--no-liftoff", str(TOP / "web/tests/speed.js"),
                       f"{build}/web/fractal.wasm", file, str(times)],
    ]


def main(build: str, *files: str) -> None:
    print("| File | FFmpeg, ms | libfractal | WebAssembly |\n|---|---|---|---|")
    for file in files:
        commands = decoders(build, file)
        times = max(round(SECONDS / processor_time(commands[1](1))), 1)
        # In turns, so that a busy spell of the machine does not fall on one of them.
        runs = [[processor_time(command(count)) for command in commands for count in (times + 1, 1)]
                for _ in range(RUNS)]
        best = [min(column) for column in zip(*runs)]
        ffmpeg, library, wasm = ((long - short) / times
                                 for long, short in zip(best[::2], best[1::2]))
        print(f"| {Path(file).name} | {1000 * ffmpeg:.1f} | {library / ffmpeg:.2f} "
              f"| {wasm / ffmpeg:.2f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
