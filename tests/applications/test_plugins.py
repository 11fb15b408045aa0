"""Shared libraries: one plugin of each kind, and files that must not be loaded."""

import math
import os
import re
import shutil
import unittest
from pathlib import Path

from harness import ROOT, ProgramTest, channel_text

PLUGINS = Path(os.environ["TEST_PLUGINS"])
NO_SLIP = "no slip"


class PluginTest(ProgramTest):
    def channel_with(self, law, libraries="plugins.so"):
        shutil.copy(PLUGINS, self.folder / "plugins.so")
        return self.write_case(f"set Shared libraries = {libraries}\n" + channel_text(law))

    def slab(self):
        case = self.channel_with(NO_SLIP)
        case.write_text(re.sub(r"box\n.*\n.*", "slab\nset Height = 2", case.read_text()))
        return case


class Kinds(PluginTest):
    def test_wall_law(self):
        # Only on one rank does a run repeat to the last bit.
        self.ranks = 1
        # Each wall bears the stress 1/2, so it slips at sqrt(1/2 / Friction).
        run = self.solve(self.channel_with("quadratic\nset Friction = 8"))
        self.assert_close(run.flux("right"), 1 / 4 + 1 / 12, 1e-8)
        again = self.solve(run.output / "parameters.prm", output=self.folder / "again")
        self.assertEqual(again.flux("right"), run.flux("right"))

    def test_wall_law_with_a_state(self):
        # Without inertia each wall bears the stress 1/2, and the friction is 2 - exp(-t).
        case = self.channel_with("wearing")
        run = self.solve(case, "Time/End=1", "Time/Step=0.01", "Geometry/Cells across=2")
        self.assert_close(run.flux("right"), 0.5 / (2 - math.exp(-1)) + 1 / 12, 1e-4)
        self.assert_close(self.solve(case).flux("right"), 0.5 / 2 + 1 / 12, 1e-8)

    def test_rheology(self):
        # At the distance y from the middle, the stress is y and the rate y + 4 y^3.
        run = self.solve(self.channel_with(NO_SLIP), "Fluid/Rheology=Ellis",
                         "Fluid/Half stress=0.5", "Discretization/Degree=4")
        self.assert_close(run.flux("right"), 1 / 12 + 1 / 20, 1e-8)

    def test_shape(self):
        self.assert_close(self.solve(self.slab()).flux("right"), 8 / 12, 1e-8)

    def test_postprocessors(self):
        run = self.solve(self.channel_with(NO_SLIP), "Output/Postprocessors=moment, dissipation",
                         "Output/Power=1")
        results = run.summary["postprocessors"]
        self.assert_close(results["moment"]["value"], 4 / 24, 1e-8)
        self.assert_close(results["dissipation"]["bulk"], 4 / 12, 1e-8)
        self.assertEqual(float(run.table("statistics.csv")[0]["postprocessors/moment/value"]),
                         results["moment"]["value"])

    def test_reference_has_the_plugins_of_a_case(self):
        run = self.launch(self.channel_with(NO_SLIP), "--print-reference")
        self.assertIn("### Rheology = Ellis", run.stdout)
        self.assertIn("| Half stress | `1` |", run.stdout)

    def test_reference_is_current(self):
        self.assertEqual(self.launch("--print-reference").stdout,
                         (ROOT / "docs" / "reference.md").read_text(),
                         "Run: build/bin/slipflow --print-reference > docs/reference.md")


class Failures(PluginTest):
    def test_exception_on_one_rank_ends_all(self):
        for solver in ("direct", "iterative"):
            run = self.launch(self.channel_with("faulty\nset Throws = true"),
                              settings=[f"Solver/Linear solver={solver}"])
            self.assertEqual((run.status, run.messages), (1, ["slipflow: the faulty law gave up"]))

    def test_slip_that_is_not_a_number(self):
        self.assert_stopped(self.launch(self.channel_with("faulty")),
                            "'bottom' at (3.9", "the wall law 'faulty'", "not a number")

    def test_rheology_without_a_root(self):
        run = self.launch(self.channel_with(NO_SLIP), settings=["Fluid/Rheology=rootless"])
        self.assert_stopped(run, "at (0.0", "the rheology 'rootless' has no root")

    def test_shape_with_a_wrong_boundary_id(self):
        self.assert_refused(self.launch(self.slab(), settings=["Geometry/Top id=7"]),
                            "Geometry/Shape", "'slab' names 4 boundaries")


class Refusals(PluginTest):
    def assert_library_refused(self, content, *phrases):
        (self.folder / "other.so").write_bytes(content)
        self.assert_refused(self.launch(self.channel_with(NO_SLIP, "plugins.so, other.so")),
                            "line 1: Shared libraries", "other.so", *phrases)

    def test_missing_file(self):
        self.assert_refused(self.launch(self.channel_with(NO_SLIP, "absent.so")),
                            str(self.folder / "absent.so"), "No such file")

    def test_duplicate_name(self):
        self.assert_library_refused(PLUGINS.read_bytes(), "'quadratic' is already taken by",
                                    "plugins.so")

    def test_name_of_a_built_in_law(self):
        (self.folder / "clash.so").write_bytes(
            PLUGINS.read_bytes().replace(b"quadratic\0", b"threshold\0"))
        self.assert_refused(self.launch(self.channel_with(NO_SLIP, "clash.so")),
                            "'threshold' is already taken by the program")

    def test_one_file_twice_is_no_duplicate(self):
        self.solve(self.channel_with("quadratic", "plugins.so, ./plugins.so"))

    def test_another_build(self):
        own = self.launch("--version").stdout.strip()
        for other in (re.sub(r"SlipFlow \d", "SlipFlow X", own), re.sub(r"II \d", "II X", own),
                      own.replace("Release", "Debug  ") if "Release" in own
                      else own.replace("(Debug)", "Release")):
            self.assert_library_refused(PLUGINS.read_bytes().replace(own.encode(), other.encode()),
                                        f"built for {other}", f"this is {own}")

    def test_files_that_are_no_plugins(self):
        content = PLUGINS.read_bytes()
        self.assert_library_refused(b"", "no SlipFlow plugin")
        self.assert_library_refused(content[:len(content) // 2], "cut short")
        self.assert_library_refused(b"text" + content, "invalid ELF header")


if __name__ == "__main__":
    unittest.main()
