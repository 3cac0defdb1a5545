"""Usage: conformance.py DIR COMMAND...

Runs a command that works as fractaldec does on every stream in DIR, and compares its frames with
their checksums.
"""

import hashlib
import io
import subprocess
import sys
from pathlib import Path


def conforms(stream: Path, command: list[str]) -> bool:
    result = subprocess.run([*command, str(stream), "-"], stdout=subprocess.PIPE, check=False)
    output = io.BytesIO(result.stdout)
    for line in stream.with_suffix(".framemd5").read_text().splitlines():
        if not line.startswith("#"):
            size, checksum = line.split(",")[-2:]
            if hashlib.md5(output.read(int(size))).hexdigest() != checksum.strip():
                return False
    return result.returncode == 0 and not output.read()


def main(folder: str, *command: str) -> None:
    streams = sorted(Path(folder).glob("*.frac"))
    wrong = [stream.name for stream in streams if not conforms(stream, list(command))]
    if wrong or not streams:
        sys.exit(f"of {len(streams)} streams, these decode wrongly: {' '.join(wrong)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
