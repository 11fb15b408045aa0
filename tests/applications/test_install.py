"""The installed package, moved elsewhere: the examples against it, and the Debian package."""

import math
import os
import re
import shutil
import unittest

from harness import CASES, ROOT, InstallTest, command

BUILD = os.environ["BUILD_DIRECTORY"]


def number_after(label, text):
    return float(re.search(f"{label}: (.*)", text)[1])


class Examples(InstallTest):
    def setUp(self):
        super().setUp()
        command("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        self.prefix = (self.folder / "first").rename(self.folder / "moved here")

    def build_example(self, name):
        source = self.folder / name
        shutil.copytree(self.prefix / "share" / "slipflow" / "examples" / name, source)
        self.build(source, f"-DCMAKE_PREFIX_PATH={self.prefix}")
        return source

    def test_nothing_points_into_the_checkout(self):
        self.assert_runs_the_knee(self.prefix)
        for file in self.prefix.rglob("*.cmake"):
            self.assertNotIn(str(ROOT), file.read_text())
            self.assertNotIn(BUILD, file.read_text())
        command(self.prefix / "bin" / "slipflow-plot", self.folder / "output")
        self.assertTrue((self.folder / "output" / "picture.png").exists())
        # The helper and the converter have moved along.
        run = self.launch(CASES / "pebble.prm", "--validate",
                          settings=[f"Geometry/File={ROOT}/tests/meshes/fenicsx.xdmf"])
        self.assertIn("The coarse mesh has 6 cells", run.stdout)

    def test_law_plugin(self):
        source = self.build_example("law_plugin")
        self.program = self.prefix / "bin" / "slipflow"
        # The wall bears the stress 1/2.
        self.assert_close(self.solve(source / "pipe.prm").flux("outlet"),
                          1 / 12 + 0.2 * math.atanh(0.5 / 0.625), 1e-8)
        tutorial = (ROOT / "docs" / "tutorial.md").read_text()
        for name in ("CMakeLists.txt", "saturating.cc", "pipe.prm"):
            self.assertIn((source / name).read_text(), tutorial)

    def test_boundary_plugin(self):
        source = self.build_example("boundary_plugin")
        self.program = self.prefix / "bin" / "slipflow"
        run = self.solve(source / "tank.prm", ranks=1)
        # 10 level = 48 q + 12 q^2 and level' = -2 q, from q = 1. So 48 ln q + 24 (q - 1) = -20 t.
        q = run.flux("outlet")
        self.assert_close(48 * math.log(q) + 24 * (q - 1), -60, 1e-4)
        self.assert_close(run.summary["boundaries"]["inlet"]["unknowns"]["level"],
                          4.8 * q + 1.2 * q * q, 1e-8)

    def test_own_mesh(self):
        source = self.build_example("own_mesh")
        text = command(os.environ["MPIEXEC"], "-n", "2", source / "build" / "own_mesh", cwd=source)
        # The speed is B (1/r - r/4), with the stress 2B/r^2. The law 1 - 3B/4 = (2B - 1)/2 gives B.
        b = 6 / 7
        self.assert_close(number_after("radius 1.5", text), b * (1 / 1.5 - 1.5 / 4), 1e-4)
        self.assert_close(number_after("rotor", text), 1 - 3 * b / 4, 1e-4)
        self.assert_close(number_after("stator", text), 4 * math.pi * b, 1e-4)
        self.assertTrue((source / "output" / "solution.pvd").exists())

    def test_own_stokes(self):
        text = command(self.build_example("own_stokes") / "build" / "own_stokes")
        for label, y in (("bottom", 0), ("middle", 0.5), ("top", 1)):
            self.assertAlmostEqual(number_after(label, text), 0.65 * y - y * y / 2, delta=1e-9)


@unittest.skipUnless(shutil.which("dpkg-deb"), "needs Debian's tools")
class DebianPackage(InstallTest):
    def test_contents_and_dependencies(self):
        command("cpack", "--config", f"{BUILD}/CPackConfig.cmake", "-B", self.folder)
        package, = self.folder.glob("slipflow_*.deb")
        depends = command("dpkg-deb", "--field", package, "Depends")
        for name in ("libdeal.ii-dev", "libdeal.ii-9", "libmuparser", "libopenmpi", "openmpi-bin",
                     "libtrilinos-ml"):
            self.assertIn(name, depends)
        command("dpkg-checkbuilddeps", "-I", "-d", depends.strip(), os.devnull)
        command("dpkg-deb", "--extract", package, self.folder / "root")
        self.assert_runs_the_knee(self.folder / "root" / "usr")


if __name__ == "__main__":
    unittest.main()
