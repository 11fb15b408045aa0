"""SlipFlow within another project, from a git URL. This compiles the whole library."""

import math
import shutil
import unittest

from harness import CASES, ROOT, InstallTest, command

PROJECT = """
cmake_minimum_required(VERSION 3.18)
project(user LANGUAGES C CXX)
include(FetchContent)
FetchContent_Declare(slipflow GIT_REPOSITORY {url} GIT_TAG main)
FetchContent_MakeAvailable(slipflow)
slipflow_add_plugin(saturating saturating.cc)
# This only saves time.
target_compile_options(slipflow PRIVATE -O0)
"""


class FetchContent(InstallTest):
    def repository(self):
        """One commit with the checkout as it is now."""
        folder = self.folder / "repository"
        for name in ("applications", "cmake", "contrib", "docs", "include", "prm", "source"):
            shutil.copytree(ROOT / name, folder / name)
        for name in ("CMakeLists.txt", "LICENSE", "README.md"):
            shutil.copy(ROOT / name, folder)
        command("git", "init", "--initial-branch=main", cwd=folder)
        command("git", "add", ".", cwd=folder)
        command("git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false",
                "commit", "-m", "Copy", cwd=folder)
        return folder.as_uri()

    def test_build_and_install(self):
        project = self.folder / "project"
        shutil.copytree(ROOT / "contrib" / "examples" / "law_plugin", project)
        (project / "CMakeLists.txt").write_text(PROJECT.format(url=self.repository()))
        self.build(project)
        self.assertIn("CMAKE_BUILD_TYPE:STRING=\n", (project / "build/CMakeCache.txt").read_text())
        command("cmake", "--install", project / "build", "--prefix", self.folder / "prefix")
        shutil.rmtree(project / "build" / "_deps")

        self.use_programs_in(self.folder / "prefix")
        self.assertEqual(self.launch(CASES / "pebble.prm", "--validate").status, 0)
        self.assert_close(self.solve(project / "pipe.prm").flux("outlet"),
                          1 / 12 + 0.2 * math.log(3), 1e-8)


if __name__ == "__main__":
    unittest.main()
