"""SlipFlow within another project, from a git URL."""

import math
import os
import shutil
import sys
import unittest
from pathlib import Path

from harness import ROOT, InstallTest, command

PROJECT = """
cmake_minimum_required(VERSION 3.18)
project(user LANGUAGES C CXX)
include(FetchContent)
FetchContent_Declare(slipflow GIT_REPOSITORY {url} GIT_TAG main)
FetchContent_MakeAvailable(slipflow)
slipflow_add_plugin(saturating saturating.cc)
"""
# All units of the library have the same flags, so one is compiled and the others are copied from
# the tests' own build. That saves minutes.
LAUNCHER = """
import os, shutil, sys
command = sys.argv[1:]
target = command[command.index("-o") + 1]
unit = target.partition("slipflow.dir/")[2]
if not unit or "_base_" in unit:
    os.execvp(command[0], [*command, "-O0", "-g0"])
shutil.copy(os.path.join(os.environ["BUILD_DIRECTORY"], "CMakeFiles/slipflow.dir", unit), target)
with open(command[command.index("-MF") + 1], "w") as dependencies:
    dependencies.write(target + ":\\n")
"""


class FetchContent(InstallTest):
    def repository(self):
        """One commit with the checkout as it is now."""
        folder = self.folder / "repository"
        for name in ("applications", "cmake", "contrib", "docs", "include", "prm", "source"):
            shutil.copytree(ROOT / name, folder / name)
        for file in filter(Path.is_file, ROOT.glob("[A-Z]*")):
            shutil.copy(file, folder)
        command("git", "init", "--initial-branch=main", cwd=folder)
        command("git", "add", ".", cwd=folder)
        command("git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false",
                "commit", "-m", "Copy", cwd=folder)
        return folder.as_uri()

    def test_build_and_install(self):
        project = self.folder / "project"
        shutil.copytree(ROOT / "contrib" / "examples" / "law_plugin", project)
        (project / "CMakeLists.txt").write_text(PROJECT.format(url=self.repository()))
        (self.folder / "launcher.py").write_text(LAUNCHER)
        is_release = "(Release)" in command(os.environ["SLIPFLOW"], "--version")
        launcher = f"{sys.executable};{self.folder / 'launcher.py'}" if is_release else ""
        self.build(project, f"-DCMAKE_CXX_COMPILER_LAUNCHER={launcher}")
        self.assertIn("CMAKE_BUILD_TYPE:STRING=\n", (project / "build/CMakeCache.txt").read_text())
        command("cmake", "--install", project / "build", "--prefix", self.folder / "prefix")
        shutil.rmtree(project / "build" / "_deps")

        self.assert_runs_the_knee(self.folder / "prefix")
        self.assert_close(self.solve(project / "pipe.prm").flux("outlet"),
                          1 / 12 + 0.2 * math.log(3), 1e-8)


if __name__ == "__main__":
    unittest.main()
