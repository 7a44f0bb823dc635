"""The two build steps that pyproject.toml cannot state."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithSources(build_py):
    """Put the C sources in the package, since every export is made from them."""

    def run(self) -> None:
        super().run()
        for folder in ("csrc", "firmware"):
            shipped = Path(self.build_lib, "hartool", "_sources", folder)
            shutil.rmtree(shipped, ignore_errors=True)
            shutil.copytree(folder, shipped)


setup(cffi_modules=["python/native/build.py:ffi"], cmdclass={"build_py": BuildWithSources})
