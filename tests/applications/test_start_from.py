"""--start-from: another run's result as the initial flow or the first guess."""

import math
import os
import shutil
import unittest

from harness import CASES, ROOT, ProgramTest

# The channel of prm/channel.prm, in triangles.
TRIANGLES = """
Point(1) = {0, 0, 0, 0.4}; Point(2) = {4, 0, 0, 0.4}; Point(3) = {4, 1, 0, 0.3};
Point(4) = {0, 1, 0, 0.2}; Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Physical Surface("fluid") = {1};
Physical Curve("bottom") = {1}; Physical Curve("right") = {2}; Physical Curve("top") = {3};
Physical Curve("left") = {4};
"""


class StartTest(ProgramTest):
    def start(self, case, source, *settings, **options):
        run = self.launch(CASES / case, "--start-from", source.output, settings=settings, **options)
        self.assertEqual(run.status, 0, run.stderr)
        self.assertIn(f"Starting from {source.output}", run.stdout)
        self.assertNotIn("Starting from rest", run.stdout)
        return run

    def source(self, case, *settings, **options):
        return self.solve(case, *settings, output=self.folder / "source", **options)


class Channel(StartTest):
    """Every mesh holds this flow exactly, so nothing may be lost on the way."""

    def in_triangles(self):
        (self.folder / "channel.geo").write_text(TRIANGLES)
        before, _, rest = (CASES / "channel.prm").read_text().partition("subsection Geometry")
        return self.write_case(f"{before}subsection Geometry\nset Shape = file\n"
                               f"set File = channel.geo\nend{rest.partition('end')[2]}")

    def test_other_cells_degree_and_ranks(self):
        source = self.source("channel.prm", "Geometry/Cells across=3", ranks=2)
        run = self.start(self.in_triangles(), source, "Discretization/Degree=3",
                         "Solver/Tolerance=1e-9", ranks=3)
        self.assertEqual(run.summary["newton_steps"], 0)
        self.assert_close(run.flux("right"), 19 / 120, 1e-9)

    def test_a_steady_flow_stays_steady_although_its_mesh_is_gone(self):
        source = self.source(self.in_triangles(), ranks=3)
        (self.folder / "channel.geo").unlink()
        run = self.start("channel.prm", source, "Fluid/Density=50", "Time/End=0.2",
                         "Time/Step=0.1", "Geometry/Cells across=2", ranks=1)
        self.assertEqual(run.column("final/time"), [0.1, 0.2])
        for flux in run.column("boundaries/right/flux"):
            self.assert_close(flux, 19 / 120, 1e-8)

    def test_other_laws_and_rheology(self):
        source = self.source("channel.prm", "Geometry/Cells across=2", "Fluid/Density=1",
                             "Time/End=0.2", "Time/Step=0.1")
        run = self.start("channel.prm", source, "Fluid/Rheology=power law", "Fluid/Power index=0.5",
                         "Boundaries/top/Threshold=inf", "Boundaries/bottom/Threshold=inf",
                         "Discretization/Degree=3", "Geometry/Cells across=4")
        # The shear rate is the square of the stress, which is |y - 1/2|.
        self.assert_close(run.flux("right"), 1 / 32, 1e-4)

    def test_refusals(self):
        source = self.source("channel.prm", "Geometry/Cells across=2")
        (self.folder / "old").mkdir()
        shutil.copy(ROOT / "tests" / "checkpoints" / "version_1" / "steady.checkpoint",
                    self.folder / "old" / "checkpoint")
        for case, directory, settings, phrase in (
                ("channel.prm", "absent", [], "no such directory"),
                ("channel.prm", ".", [], "no file 'checkpoint'"),
                ("channel.prm", "old", [], "earlier release"),
                ("knee_pipe_3d.prm", "source", [], "its flow is in 2D"),
                ("channel.prm", "source", ["Geometry/Upper corner=0.004, 0.001", "Output/Probes="],
                 "from (0, 0) to (4, 1)")):
            self.assert_refused(self.launch(CASES / case, "--start-from", self.folder / directory,
                                            settings=settings), phrase)
        run = self.launch(CASES / "channel.prm", "--start-from", source.output,
                          output=source.output)
        self.assert_refused(run, "would replace it")
        self.assertTrue((source.output / "summary.json").exists())


class CurvedWalls(StartTest):
    def test_an_hp_mesh_spares_the_continuation(self):
        source = self.source("knee_pipe_hp.prm", "Adaptivity/Cycles=3", "Fluid/Density=50")
        self.assertGreater(source.summary["degrees"]["max"], source.summary["degrees"]["min"])
        settings = ["Geometry/Cells across=7", "Fluid/Density=50"]
        cold = self.solve("knee_pipe.prm", *settings, output=self.folder / "cold")
        run = self.start("knee_pipe.prm", source, *settings, ranks=3)
        self.assert_close(run.flux("outlet"), cold.flux("outlet"), 1e-9)
        self.assertLessEqual(run.summary["newton_steps"], cold.summary["newton_steps"] / 3)

    def test_in_3d_the_same_mesh_needs_no_step(self):
        settings = ["Geometry/Cells across=3", "Fluid/Density=20"]
        source = self.source("knee_pipe_3d.prm", *settings, ranks=3)
        run = self.start("knee_pipe_3d.prm", source, *settings, "Solver/Tolerance=1e-9")
        self.assertEqual(run.summary["newton_steps"], 0)


class TwoFluids(StartTest):
    program = os.environ["SLIPFLOW_TWO_PHASE"]

    def test_the_bubble_goes_on_rising_on_a_finer_mesh(self):
        case, step = "two_phase/rising_bubble.prm", "Time/Step=0.02"
        source = self.source(case, "Geometry/Cells across=12", step, "Time/End=0.4")
        run = self.start(case, source, "Geometry/Cells across=16", step, "Time/End=0.02", ranks=3)
        before, after = source.summary["droplet"], run.summary["droplet"]
        self.assertGreater(before["centroid"][1], 0.53)
        self.assert_close(after["volume"], math.pi / 16, 2e-3)
        self.assert_close(after["velocity"][1], before["velocity"][1], 0.1)
        self.assertAlmostEqual(after["centroid"][1] - before["centroid"][1],
                               0.02 * before["velocity"][1], delta=1e-3)

        self.program = os.environ["SLIPFLOW_DROPLET"]
        shutil.rmtree(run.output)
        self.assert_refused(self.launch(CASES / "droplet_spreading.prm", "--start-from",
                                        source.output), "starts as a cap")


if __name__ == "__main__":
    unittest.main()
