"""A file that appears whole, or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

Destination = str | os.PathLike[str] | IO[bytes]


@contextmanager
def open_whole(destination: Destination) -> Iterator[IO[bytes]]:
    """A path is written under a hidden name first. Open files, pipes and devices are not."""
    if not isinstance(destination, (str, os.PathLike)):
        yield destination
        return
    if Path(destination).exists() and not Path(destination).is_file():
        with open(destination, "wb") as device:
            yield device
        return
    path = Path(destination).resolve()
    hidden = path.with_name(f".fractal-{uuid.uuid4().hex}.part")
    try:
        file = hidden.open("xb")
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(destination)) from None
    try:
        with file:
            if path.exists():
                path.open("r+b").close()  # a file that is read-only is not replaced
                shutil.copymode(path, hidden)
            yield file
        hidden.replace(path)
    finally:
        hidden.unlink(missing_ok=True)
