"""The program slipflow-two-phase: its short worked cases, its files, ranks and checkpoints."""

import os
import sys
import unittest

import numpy as np

from harness import CASES, ROOT, ProgramTest, command

sys.path.insert(0, str(ROOT / "contrib"))
from slipflow_plot.vtu import read_grid  # noqa: E402

COLUMNS = ["final/time", "cells", "droplet/centroid/1", "droplet/velocity/1",
           "droplet/contact_radius", "droplet/energy", "droplet/volume_drift"]


class TwoPhase(ProgramTest):
    program = os.environ["SLIPFLOW_TWO_PHASE"]
    ranks = 1

    def assert_is_drawn(self, run):
        self.assertIn("picture.png", command(ROOT / "contrib" / "plot", run.output))

    def test_water_settles_at_the_young_laplace_shape(self):
        run = self.solve("two_phase/sessile_58.prm")
        self.assert_close(run.summary["droplet"]["contact_radius"], 1.98756e-3, 1e-3)
        self.assertAlmostEqual(run.summary["droplet"]["contact_angle"], 58, delta=0.2)
        for volume in run.column("droplet/volume"):
            self.assert_close(volume, 2 * np.pi / 3 * 1.5e-3**3, 1e-3)
        self.assert_is_drawn(run)

    def test_squalane_follows_cox_and_the_molecular_friction(self):
        run = self.solve("two_phase/squalane.prm", "Time/End=0.2")
        rows = zip(*(run.column(name) for name in
                     ("final/time", "droplet/line_speed", "droplet/contact_angle")))
        late = np.array([row for row in rows if row[0] > 0.05])
        speed, angle = late[:, 1], late[:, 2]
        micro = np.arccos(np.cos(np.radians(38.8)) - 0.7 * speed / 0.0311)
        bent = np.cbrt(micro**3 + 9 * 0.0314 / 0.0311 * speed * np.log(0.003 / 36 / 1e-9))
        self.assertGreater(np.degrees(bent - micro).max(), 10)
        self.assertLess(np.abs(np.degrees(bent) - angle).max(), 2)

    def test_a_pore_holds_the_liquid_under_suction(self):
        run = self.solve("two_phase/cone_60.prm", "Geometry/Cells across=12")
        for angle in ("advancing_angle", "receding_angle"):
            self.assertAlmostEqual(run.summary["droplet"][angle], 38.8, delta=0.5)
        liquid, air = (probe["pressure"] for probe in run.summary["probes"])
        self.assertLess(liquid, air - 5)

    def test_bubble_rises_as_in_the_benchmark(self):
        run = self.solve("two_phase/rising_bubble.prm")
        self.assertAlmostEqual(run.summary["droplet"]["centroid"][1], 1.0817, delta=3e-3)
        self.assert_close(max(run.column("droplet/velocity/1")), 0.2417, 5e-3)
        self.assertAlmostEqual(min(run.column("droplet/circularity")), 0.9013, delta=3e-3)
        self.assert_is_drawn(run)

    def test_a_liquid_rises_between_plates_to_jurins_height(self):
        run = self.solve("two_phase/capillary_rise.prm")
        self.assert_close(max(run.column("interface/lower/1")), 0.023, 0.01)
        self.assert_close(run.summary["droplet"]["volume"],
                          0.04 * np.cos(np.pi / 6) / ((83.1 - 0.0831) * 4.17), 1e-3)
        self.assertLess(np.abs(np.array(run.column("droplet/contact_angle")) - 30).max(), 3)

    def test_ranks_and_a_resume_give_the_same_rows(self):
        settings = ["Geometry/Cells across=4", "Time/End=4", "Time/Maximum step=1",
                    "Output/Interval=1", "Fluid/Density=1", "Surrounding fluid/Density=0.01",
                    "Interface/Smoothing=0.1", "Contact line/Equilibrium angle=40",
                    "Solver/Tolerance=1e-9", "Boundaries/bottom/Law=dynamic",
                    "Boundaries/bottom/Slip inertia=1", "Checkpoints/Steps=10", "Time/Step=0.1"]
        case = "two_phase/spreading.prm"
        whole = self.solve(case, *settings, output=self.folder / "whole")
        self.assertGreater(len(set(whole.column("cells"))), 1)
        two = self.solve(case, *settings, ranks=2, output=self.folder / "two")
        self.assert_same_rows(two, whole, COLUMNS)

        self.solve(case, *settings, "Time/End=2", ranks=2)
        run = self.launch(CASES / case, "--resume", settings=settings, ranks=3)
        self.assertEqual(run.status, 0, run.stderr)
        self.assertIn("Resuming", run.stdout)
        self.assert_same_rows(run, whole, COLUMNS)
        self.assertEqual(len(run.series("interface.pvd")), 5)

        moved = self.launch(CASES / case, "--resume",
                            settings=[*settings, "Interface/Level set=y - 1"])
        self.assertIn("Level set", moved.messages[0])
        self.program = os.environ["SLIPFLOW"]
        self.assertIn("another program", self.launch(CASES / "channel.prm", "--resume").stderr)

    def test_the_interface_is_written_as_a_surface(self):
        run = self.solve("two_phase/spreading_3d.prm", "Contact line/Equilibrium angle=90",
                         "Adaptivity/Cycles=2", "Time/End=0.1", "Time/Step=0.1", ranks=2)
        surface = read_grid(run.output / "interface.pvd", ["velocity"])
        self.assertLess(np.abs(np.linalg.norm(surface.points, axis=1) - 1).max(), 0.015)
        first, second, third, fourth = surface.points[surface.cells].transpose(1, 0, 2)
        area = np.linalg.norm(np.cross(third - first, fourth - second), axis=1).sum() / 2
        self.assert_close(area, np.pi / 2, 0.015)
        flow = read_grid(run.output / "solution.pvd", ["level_set", "pressure"])
        inside = flow.data["level_set"] < 0
        jumps = flow.data["pressure"][inside] - np.median(flow.data["pressure"][~inside])
        self.assertLess(np.abs(jumps - 2).max(), 0.2)
        self.assert_is_drawn(run)

    def test_all_worked_cases_are_valid(self):
        for case in sorted((CASES / "two_phase").glob("*.prm")):
            self.program = os.environ[
                "SLIPFLOW_DROPLET" if "moving_mesh" in case.name else "SLIPFLOW_TWO_PHASE"]
            run = self.launch(case, "--validate")
            self.assertIn("The case is valid.", run.stdout, run.stderr)

    def test_refusals(self):
        case = CASES / "two_phase" / "rising_bubble.prm"
        self.assert_refused(self.launch(case, settings=["Interface/Level set=1 + x"]),
                            "Level set", "no zero in the domain")
        self.assert_refused(self.launch(case, settings=["Time/End="]), "Time/End")
        self.program = os.environ["SLIPFLOW"]
        self.assert_refused(self.launch(case), "for the program slipflow-two-phase")


if __name__ == "__main__":
    unittest.main()
