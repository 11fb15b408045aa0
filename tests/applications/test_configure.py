"""CMake's checks of a deal.II, against stand-ins: the real one with some answers changed."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import ROOT

CACHE = (Path(os.environ["BUILD_DIRECTORY"]) / "CMakeCache.txt").read_text()
REAL = Path(re.search(r"^deal.II_DIR:\w+=(.*)", CACHE, re.M)[1])
PROJECT = f"""
cmake_minimum_required(VERSION 3.18)
project(probe LANGUAGES C CXX)
include("{ROOT}/cmake/dependencies.cmake")
message(STATUS "muParser: ${{MUPARSER_INCLUDE_DIR}} and '${{MUPARSER_LIBRARY}}'")
"""


class Configure(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def configure(self, changes, *options):
        """The status and the text."""
        for name, more in (("deal.IIConfig.cmake", changes), ("deal.IIConfigVersion.cmake", "")):
            (self.folder / name).write_text(f'include("{REAL / name}")\n{more}\n')
        (self.folder / "CMakeLists.txt").write_text(PROJECT)
        run = subprocess.run(["cmake", "-S", self.folder, "-B", self.folder / "build", "-GNinja",
                              f"-Ddeal.II_DIR={self.folder}", *options], stdout=subprocess.PIPE,
                             stderr=subprocess.STDOUT, text=True, check=False)
        return run.returncode, " ".join(run.stdout.split())

    def assert_refused(self, result, *phrases):
        self.assertNotEqual(result[0], 0, result[1])
        for phrase in phrases:
            self.assertIn(phrase, result[1])

    def test_a_bundled_muparser_is_the_only_one(self):
        bundled = self.folder / "include" / "deal.II" / "bundled"
        bundled.mkdir(parents=True)
        (bundled / "muParser.h").touch()
        changes = f'set(DEAL_II_PATH "{self.folder}")'
        self.assert_refused(self.configure(changes, "-DMUPARSER_LIBRARY=/other/libmuparser.so"),
                            "clash with /other/libmuparser.so", "-UMUPARSER_*")
        status, text = self.configure(changes, "-UMUPARSER_*")
        self.assertEqual(status, 0, text)
        self.assertIn(f"muParser: {bundled} and ''", text)

    def test_a_trilinos_without_epetra(self):
        self.assert_refused(self.configure(f"""
            set(DEAL_II_INCLUDE_DIRS "{self.folder}")
            if(TARGET dealii::interface_trilinos)
              set_property(TARGET dealii::interface_trilinos
                           PROPERTY INTERFACE_INCLUDE_DIRECTORIES "{self.folder}")
            endif()"""), "has no Epetra", "Trilinos_ENABLE_Epetra=ON")

    def test_a_linker_that_is_missing(self):
        self.assert_refused(self.configure("set(DEAL_II_LINKER_FLAGS -fuse-ld=absent)"),
                            "Install absent")


if __name__ == "__main__":
    unittest.main()
