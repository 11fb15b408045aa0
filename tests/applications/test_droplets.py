"""The program slipflow-droplet: its worked cases, its files, ranks and checkpoints."""

import math
import os
import unittest

from harness import CASES, ROOT, ProgramTest, command

SHORT = ["Droplet/Cells across=8", "Time/End=4", "Output/Interval=1"]
COLUMNS = ["final/time", "cells", "droplet/centroid/0", "droplet/velocity/0",
           "droplet/contact_radius", "droplet/energy", "droplet/advancing_angle"]


class Droplets(ProgramTest):
    program = os.environ["SLIPFLOW_DROPLET"]
    # These meshes are too small to gain from a second rank.
    ranks = 1

    def test_sliding_stops_at_the_travelling_wave(self):
        run = self.solve("droplet_sliding.prm")
        self.assert_close(run.summary["droplet"]["velocity"][0], 0.215306, 1e-4)
        self.assertIs(run.summary["time_stepping"]["steady"], True)
        self.assertLess(run.summary["final"]["time"], 20)
        self.assertEqual([time for time, _ in run.series("interface.pvd")],
                         [time for time, _ in run.series("solution.pvd")])
        self.assertIn("picture.png", command(ROOT / "contrib" / "plot", run.output))

    def test_spreading_ends_at_the_cap(self):
        for case in ("droplet_spreading.prm", "droplet_spreading_slowly.prm"):
            droplet = self.solve(case).summary["droplet"]
            self.assert_close(droplet["contact_radius"], 1.449396, 1e-3)
            self.assert_close(droplet["volume"], 2 * math.pi / 3, 1e-5)

    def test_tilted_droplet_holds_until_the_critical_tilt(self):
        run = self.solve("droplet_tilted.prm")
        critical = math.degrees(math.asin(4 * math.cos(math.radians(70)) / math.pi))
        # The receding angle is reached last. The front creeps before, against some friction.
        tilt = next(0.2 * time for time, angle in
                    zip(run.column("final/time"), run.column("droplet/receding_angle"))
                    if angle < 70)
        self.assertAlmostEqual(tilt, critical + 0.5, delta=0.5)
        self.assertGreater(run.summary["droplet"]["centroid"][0], 1)

    def test_ranks_and_a_resume_give_the_same_rows(self):
        # One line moves while the other is pinned, with inertia and a mesh that changes.
        settings = [*SHORT, "Time/Step=0.25", "Fluid/Density=1", "Fluid/Body force=0.4; -1",
                    "Adaptivity/Strategy=h", "Adaptivity/Steps=5", "Checkpoints/Steps=4"]
        whole = self.solve("droplet_tilted.prm", *settings, output=self.folder / "whole")
        self.assertGreater(len(set(whole.column("cells"))), 1)
        self.assert_same_rows(
            self.solve("droplet_tilted.prm", *settings, ranks=2, output=self.folder / "two"), whole,
            COLUMNS)

        self.solve("droplet_tilted.prm", *settings, "Time/End=2", ranks=2)
        run = self.launch(CASES / "droplet_tilted.prm", "--resume", settings=settings, ranks=3)
        self.assertEqual(run.status, 0, run.stderr)
        self.assertIn("Resuming", run.stdout)
        self.assert_same_rows(run, whole, COLUMNS)
        self.assertEqual(len(run.series("interface.pvd")), 5)

        self.program = os.environ["SLIPFLOW"]
        self.assertIn("another program", self.launch(CASES / "channel.prm", "--resume").stderr)

    def test_round_droplet_slides_and_is_drawn(self):
        run = self.solve("droplet_tilted.prm", "Dimension=3", "Droplet/Cells across=4",
                         "Fluid/Body force=1; 0; 0", "Time/End=3", "Output/Interval=1", ranks=2)
        velocity = run.summary["droplet"]["velocity"]
        self.assertGreater(velocity[0], 0.02)
        self.assertAlmostEqual(velocity[2], 0, delta=1e-6)
        self.assertIn("picture.png", command(ROOT / "contrib" / "plot", run.output))

    def test_line_law_from_a_plugin(self):
        text = (CASES / "droplet_sliding.prm").read_text().replace("Friction = 1", "Law = cubic")
        run = self.solve(self.write_case(text), "Shared libraries=" + os.environ["TEST_PLUGINS"],
                         "Droplet/Cells across=8", "Time/Step=0.5", "Time/End=100")
        speed = run.summary["droplet"]["speed"]
        self.assert_close(run.summary["boundaries"]["substrate"]["force"][0] + 2 * 10 * speed**3,
                          math.pi / 4, 1e-3)

    def test_tangling_keeps_the_last_good_state(self):
        run = self.launch(CASES / "droplet_spreading.prm", settings=[
            "Droplet/Cells across=4", "Fluid/Body force=0; 5", "Time/End=100",
            "Boundaries/substrate/Slip coefficient=1"], ranks=2)
        self.assert_stopped(run, "the mesh tangles")
        self.assert_close(run.summary["droplet"]["volume"], run.column("droplet/volume")[0], 1e-4)

    def test_refusals(self):
        self.assert_refused(
            self.launch(CASES / "droplet_sliding.prm", settings=["Droplet/Initial angle=200"]),
            "Initial angle", "below 180")
        self.program = os.environ["SLIPFLOW"]
        self.assert_refused(self.launch(CASES / "droplet_sliding.prm"),
                            "for the program slipflow-droplet")


if __name__ == "__main__":
    unittest.main()
