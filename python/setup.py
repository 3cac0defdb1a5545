"""Compiles libfractal into the package, from the checkout around this folder or from an sdist."""

# mypy: allow-subclassing-any

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
NATIVE = "native"  # the folder in which an sdist has the C sources


def copy_sources(target: Path) -> None:
    top = HERE / NATIVE if (HERE / NATIVE).is_dir() else HERE.parent
    for folder in ("libfractal", "libavcodec/fractal"):
        shutil.copytree(top / folder, target / folder)


class BuildLibrary(build_ext):
    def get_ext_filename(self, name: str) -> str:
        return os.path.join(*name.split(".")) + ".so"

    def build_extension(self, extension: Extension) -> None:
        library = "out/libfractal.dylib" if sys.platform == "darwin" else "out/libfractal.so"
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        # In a folder of its own, since make cannot take a checkout whose path has spaces.
        with tempfile.TemporaryDirectory() as folder:
            copy_sources(Path(folder))
            subprocess.run([os.environ.get("MAKE", "make"), f"-j{os.cpu_count() or 1}", "-f",
                            "libfractal/Makefile", "OUT=out", library], cwd=folder, check=True)
            shutil.copy(Path(folder, library), target)


class SourceArchive(sdist):
    def make_release_tree(self, folder: str, files: list[str]) -> None:
        super().make_release_tree(folder, files)
        copy_sources(Path(folder, NATIVE))
        Path(folder, "LICENSE").unlink()  # a link, in the checkout
        shutil.copy(HERE / "LICENSE", folder)


setup(ext_modules=[Extension("fractal_codec.libfractal", [])],
      cmdclass={"build_ext": BuildLibrary, "sdist": SourceArchive},
      license="LGPL-2.1-or-later")  # old and new setuptools share no way to say it in TOML
