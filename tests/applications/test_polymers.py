"""Viscoelastic cases as a user runs them: worked cases, files, restarts and refusals."""

import math
import os
import re
import shutil
import unittest

import meshio
from harness import CASES, ROOT, ProgramTest, channel_text, command

POLYMER = ["Polymer/Model=Oldroyd-B", "Polymer/Viscosity=1", "Polymer/Relaxation time=2"]


class WorkedCases(ProgramTest):
    def test_cylinder(self):
        """Claus and Phillips's drag at the Weissenberg number 0.6."""
        summary = self.solve("polymer/cylinder.prm", "Discretization/Degree=3").summary
        self.assert_close(2 * summary["boundaries"]["cylinder"]["force"][0], 117.776, 3e-4)
        self.assertEqual(summary["warnings"], [])

    def test_contraction_is_refined_at_its_slipping_corner(self):
        summary = self.solve("polymer/contraction.prm", "Adaptivity/Strategy=h",
                             "Adaptivity/Cycles=3").summary
        self.assertEqual(summary["adaptivity"]["cycle"], 3)
        # Far down the die, its wall bears the pressure gradient times the half width.
        before, behind = (probe["pressure"] for probe in summary["probes"])
        self.assert_close(summary["boundaries"]["die"]["max_slip_speed"],
                          (before - behind) / 5 - 0.6, 0.01)

    def test_spurt(self):
        """The wall stress is R / 2L = 0.1 times the pressure drop."""
        run = self.solve("polymer/spurt.prm", "Sweep/Values=2.6e6, 3.1e6",
                         "Geometry/Cells across=2")
        before, jumped, back = run.column("boundaries/top/max_slip_speed")
        self.assertEqual(before, 0)
        for slip, stress in ((jumped, 3.1e5), (back, 2.6e5)):
            self.assert_close(1.5e5 * (1 + math.exp(-slip / 5e-3)) + slip / 3e-7, stress, 1e-4)


class Channel(ProgramTest):
    """Between walls that stick, the stress is y − 1/2, and the shear rate half of that."""

    def run_channel(self, *arguments, settings=(), **options):
        case = self.write_case(channel_text("no slip"))
        return self.launch(case, *arguments, **options,
                           settings=[*POLYMER, "Geometry/Cells across=4", *settings])

    def test_output(self):
        run = self.run_channel(ranks=1, settings=[
            "Discretization/Degree=4", "Output/Lines/across/From=1, 0",
            "Output/Lines/across/To=1, 1", "Output/Lines/across/Points=5"])
        self.assertEqual(run.status, 0, run.stderr)
        self.assert_close(run.summary["polymer"]["weissenberg_number"], 1 / math.sqrt(12), 1e-5)
        for row in run.table("line-across.csv"):
            rate = (0.5 - float(row["y"])) / 2
            self.assertAlmostEqual(float(row["polymer_stress_xy"]), rate, delta=1e-5)
            self.assertAlmostEqual(float(row["stress_xy"]), 2 * rate, delta=1e-5)
            self.assertAlmostEqual(float(row["first_normal_stress_difference"]), 4 * rate**2,
                                   delta=1e-5)
        mesh = meshio.read(next(run.output.rglob("solution*.vtu")))
        for point, stretch in zip(mesh.points, mesh.point_data["stretch"].flat):
            self.assertAlmostEqual(stretch, math.sqrt(1 + 2 * (point[1] - 0.5)**2 / 3), delta=1e-4)
        command(ROOT / "contrib" / "plot", run.output)
        self.assertTrue((run.output / "picture.png").exists())

    def test_resumes_on_other_ranks(self):
        time = ["Time/Step=0.1", "Fluid/Density=1", "Output/Probes=0.1, 0.2"]
        whole = self.run_channel(settings=[*time, "Time/End=1"], output=self.folder / "whole")
        self.run_channel(settings=[*time, "Time/End=0.5"], ranks=1)
        resumed = self.run_channel("--resume", settings=[*time, "Time/End=1"], ranks=3)
        self.assert_same_rows(resumed, whole,
                              ["boundaries/right/flux", "probes/0/polymer_stress/0/0"])
        refused = self.run_channel("--resume", ranks=1, settings=[
            *time, "Time/End=2", "Polymer/Viscosity=1, 1", "Polymer/Relaxation time=1, 2"])
        self.assertEqual(refused.status, 2)
        self.assertIn("1 mode(s)", refused.messages[0])

    def test_a_steady_flow_stays_in_time(self):
        self.run_channel(output=self.folder / "steady")
        run = self.run_channel("--start-from", self.folder / "steady", settings=[
            "Time/End=1", "Time/Step=0.25", "Discretization/Degree=3"])
        for flux in run.column("boundaries/right/flux"):
            self.assert_close(flux, 1 / 24, 1e-3)

    def test_plugin(self):
        # The shear rate is τ (1 + 8 τ²) at the stress τ, as for PTT with this Extensibility.
        shutil.copy(os.environ["TEST_PLUGINS"], self.folder / "plugins.so")
        run = self.run_channel(settings=[
            f"Shared libraries={self.folder / 'plugins.so'}", "Polymer/Model=thinning",
            "Polymer/Thinning=1", "Fluid/Viscosity=0", "Discretization/Degree=3"])
        self.assert_close(run.flux("right"), 1 / 12 + 8 / 80, 1e-3)
        shown = re.findall(r"```cpp\n(.*?)```", (ROOT / "docs" / "polymers.md").read_text(), re.S)
        self.assertIn(shown[0], (ROOT / "tests" / "plugins" / "test_plugins.cc").read_text())


class Refusals(ProgramTest):
    ranks = 1

    def test_interfaces(self):
        for program, case in (("SLIPFLOW_DROPLET", "droplet_spreading.prm"),
                              ("SLIPFLOW_TWO_PHASE", "two_phase/merging.prm")):
            self.program = os.environ[program]
            self.assert_refused(self.launch(CASES / case, settings=POLYMER), "cannot be elastic")


if __name__ == "__main__":
    unittest.main()
