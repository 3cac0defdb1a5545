"""Builds libfractal from the checkout around this folder, and puts it in the package."""

# mypy: allow-subclassing-any

import os
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

TOP = Path(__file__).resolve().parent.parent


class BuildLibrary(build_ext):
    def get_ext_filename(self, name: str) -> str:
        return os.path.join(*name.split(".")) + ".so"

    def build_extension(self, extension: Extension) -> None:
        out = Path(os.environ.get("BUILD", TOP / "build")).resolve() / "lib"
        library = out / ("libfractal.dylib" if sys.platform == "darwin" else "libfractal.so")
        subprocess.run([os.environ.get("MAKE", "make"), f"-j{os.cpu_count() or 1}", "-f",
                        TOP / "libfractal/Makefile", f"OUT={out}", library], check=True)
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(library, target)


setup(ext_modules=[Extension("fractal_codec.libfractal", [])], cmdclass={"build_ext": BuildLibrary})
