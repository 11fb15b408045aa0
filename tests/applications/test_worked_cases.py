"""The cases in prm/, against closed forms and the results of other codes."""

import unittest

from harness import ProgramTest


class WorkedCases(ProgramTest):
    def test_channel(self):
        summary = self.solve("channel.prm").summary
        self.assert_close(summary["boundaries"]["right"]["flux"], 19 / 120, 1e-8)

    # The flow rates of the knee come from independent discretizations.
    def test_stokes_knee(self):
        walls = self.solve("knee_pipe_stokes.prm").summary["boundaries"]
        self.assert_close(walls["outlet"]["flux"], 0.08950442, 1e-5)
        self.assertEqual(walls["inner wall"]["slip_fraction"], 1)
        self.assertAlmostEqual(walls["outer wall"]["slip_fraction"], 0.4378, delta=0.01)

    def test_knee_stays_on_the_stokes_branch(self):
        run = self.solve("knee_pipe.prm")
        self.assert_close(run.summary["boundaries"]["outlet"]["flux"], 0.0891635, 1e-5)
        self.assertEqual(run.summary["final"], {"regularization": 0, "density": 200, "time": 0})
        self.assertEqual(run.summary["warnings"], [])
        self.assertIn("block preconditioner", run.stdout)

    def test_round_knee(self):
        summary = self.solve("knee_pipe_3d.prm").summary
        self.assert_close(summary["boundaries"]["outlet"]["flux"], 0.05454, 1e-3)

    def test_bingham_knee_loses_the_work_of_the_pressure(self):
        run = self.solve("knee_pipe_bingham.prm")
        self.assert_close(sum(run.summary["postprocessors"]["dissipation"].values()),
                          4 * run.flux("outlet"), 1e-3)
        self.assertLessEqual(run.summary["final"]["regularization"], 1e-7)

    def test_cylinder(self):
        """The reference values of Schaefer and Turek's benchmark 2D-1."""
        summary = self.solve("cylinder.prm").summary
        drag, lift = summary["boundaries"]["cylinder"]["force"]
        front, back = (probe["pressure"] for probe in summary["probes"])
        self.assert_close(500 * drag, 5.579535, 1e-4)
        self.assert_close(500 * lift, 0.010619, 2e-3)
        self.assert_close(front - back, 0.117520, 5e-3)

    def test_backward_step(self):
        """Gartling's flow meets the lower wall again at x = 6.10."""
        probes = self.solve("backward_step.prm").summary["probes"]
        before, behind = (probe["stress"][0][1] for probe in probes)
        self.assertAlmostEqual(6.05 + 0.1 * before / (before - behind), 6.10, delta=0.05)

    def test_glacier(self):
        """The largest speed of Elmer's entry to ISMIP-HOM D."""
        self.assert_close(self.solve("glacier.prm").summary["max_speed"], 237.44, 4e-3)


if __name__ == "__main__":
    unittest.main()
