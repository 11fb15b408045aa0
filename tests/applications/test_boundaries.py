"""Flow rates, lumped outlets and tables in the program: their files, restarts and refusals."""

import math
import os
import sys
import unittest

import numpy as np

from harness import CASES, ROOT, ProgramTest
from test_checkpoints import ResumeTest

sys.path.insert(0, str(ROOT / "contrib"))
from slipflow_plot.vtu import read_grid  # noqa: E402

# A channel of the resistance 48, whose walls bear 6 times the flow rate while they stick.
CHANNEL = """
set Dimension = 2
subsection Geometry
  set Shape = pipe
  set Radius = 0.5
  set Length = 4
  set Cells across = 2
end
subsection Fluid
  set Viscosity = 1
end
subsection Boundaries
  subsection inlet
    set Type = flow rate
    set Flow rate = (0.5 + sin(2*pi*t)) / 6
  end
  subsection outlet
    set Type = Windkessel
    set Resistance = 2
    set Capacitance = 0.1
    set Distal resistance = 10
  end
  subsection wall
    set Type = wall
    set Law = threshold
    set Threshold = 1
    set Slip coefficient = 1e-9
  end
end
"""


class Averages(ProgramTest):
    def test_of_an_oscillating_stress(self):
        run = self.solve(self.write_case(CHANNEL), "Time/End=1.305", "Time/Step=0.01",
                         "Output/Average from=0.305")
        mean = 1 / 6 + math.sqrt(3) / math.pi
        wall = run.summary["boundaries"]["wall"]
        points = read_grid(run.output / "wall.pvd", ["mean_wall_stress"]).data["mean_wall_stress"]
        np.testing.assert_allclose([wall["mean_wall_stress"], *points], mean, rtol=5e-4)
        for row in [wall, *run.table("wall.csv")]:
            self.assert_close(float(row["oscillatory_shear_index"]), (1 - 0.5 / mean) / 2, 2e-3)
            self.assertAlmostEqual(float(row["slip_time_share"]), 1 / 3, delta=0.01)
        self.assertAlmostEqual(run.summary["time_stepping"]["averaged_time"], 1)


class Restarts(ResumeTest):
    def test_the_capacitor_the_profile_and_the_averages_go_on(self):
        case = self.write_case(CHANNEL)
        common = ["Fluid/Density=20", "Boundaries/wall/Slip coefficient=0.1", "Time/Step=0.05",
                  "Output/Interval=0.25", "Output/Average from=0.12", "Adaptivity/Strategy=h",
                  "Adaptivity/Steps=3", "Adaptivity/Cycles=2", "Solver/Tolerance=1e-13"]
        whole = self.solve(case, *common, "Time/End=0.5", output=self.folder / "whole", ranks=1)
        self.assertGreater(len(set(whole.column("cells"))), 1)
        self.solve(case, *common, "Time/End=0.25")
        self.assertIn("Average from", self.resume(case, *common, "Time/End=0.5",
                                                  "Output/Average from=0.2").stderr)
        self.assert_same_rows(self.resume(case, *common, "Time/End=0.5", ranks=3), whole, [
            "cells", "kinetic_energy", "boundaries/inlet/mean_pressure",
            "boundaries/outlet/unknowns/capacitor_pressure", "boundaries/wall/mean_wall_stress",
            "boundaries/wall/oscillatory_shear_index", "boundaries/wall/slip_time_share"])

    def test_a_run_starts_with_the_steady_capacitor(self):
        case, rate = self.write_case(CHANNEL), "Boundaries/inlet/Flow rate=1"
        steady = self.solve(case, rate, output=self.folder / "steady", ranks=1)
        run = self.launch(case, "--start-from", steady.output, ranks=1,
                          settings=[rate, "Time/End=0.2", "Time/Step=0.1"])
        np.testing.assert_allclose(run.column("boundaries/outlet/mean_pressure"), 12)


class Samples(ProgramTest):
    def test_lines_and_derived_fields_of_a_bingham_fluid(self):
        # The gradient is 8, so the plug reaches to |y| = 1/4.
        run = self.solve(self.write_case(CHANNEL), "Fluid/Rheology=Bingham", "Fluid/Yield stress=2",
                         "Boundaries/inlet/Flow rate=5/24", "Boundaries/wall/Threshold=inf",
                         "Geometry/Cells across=4", "Output/Lines/across/From=2, -1",
                         "Output/Lines/across/To=2, 1", "Output/Lines/across/Points=100001")
        rows = run.table("line-across.csv")
        self.assertEqual(len(rows), 50001)
        y, distance, speed, rate = np.array([[float(row[name]) for row in rows] for name in
                                             ("y", "distance", "velocity_x", "shear_rate")])
        np.testing.assert_allclose(distance, y + 1)
        np.testing.assert_allclose(speed, 0.25 - 4 * np.maximum(abs(y) - 0.25, 0)**2, atol=1e-4)
        np.testing.assert_allclose(rate, 8 * np.maximum(abs(y) - 0.25, 0), atol=1e-3)

        grid = read_grid(run.output / "solution.pvd", ["vorticity/2", "viscosity", "unyielded"])
        y = grid.points[:, 1]
        rate = 8 * np.maximum(abs(y) - 0.25, 0)
        np.testing.assert_allclose(grid.data["vorticity/2"], np.sign(y) * rate, atol=1e-3)
        np.testing.assert_allclose(grid.data["viscosity"][rate > 0.1], 1 + 2 / rate[rate > 0.1],
                                   rtol=1e-3)
        clear = abs(abs(y) - 0.25) > 0.01
        np.testing.assert_array_equal(grid.data["unyielded"][clear], abs(y[clear]) < 0.25)


class Refusals(ProgramTest):
    ranks = 1

    def test_a_table_beside_the_case(self):
        (self.folder / "beat.csv").write_text("t;q\n0;1\n0,5;2\n0,4;1\n")
        case = self.write_case(CHANNEL + "subsection Tables\nsubsection beat\nset File = beat.csv\n"
                               "end\nend\n")
        self.assert_refused(self.launch(case), "Tables/beat/File", "beat.csv, line 4")

    def test_a_line_outside(self):
        self.assert_refused(self.launch(self.write_case(CHANNEL), settings=[
            "Output/Lines/a/From=0, 2", "Output/Lines/a/To=1, 2"]), "Lines/a", "none of its points")

    def test_a_flow_rate_with_two_fluids(self):
        self.program = os.environ["SLIPFLOW_TWO_PHASE"]
        self.assert_refused(self.launch(self.write_case(CHANNEL), settings=[
            "Surrounding fluid/Viscosity=1", "Interface/Surface tension=1",
            "Interface/Level set=x - 1", "Time/End=1"]), "inlet/Type", "for one fluid")


class WorkedCases(ProgramTest):
    def test_rheometer(self):
        """The stress is 2000 r up to r = 0.015, and (2 r + 0.06) / 0.003 beyond."""
        run = self.solve("rheometer.prm", ranks=1)
        torque = 2 * math.pi * (500 * 0.015**4 + (0.025**4 - 0.015**4) / 0.006
                                + 20 * (0.025**3 - 0.015**3) / 3)
        self.assert_close(run.summary["boundaries"]["bottom"]["torque"], torque, 1e-4)
        for row in run.table("wall.csv"):
            if row["boundary"] == "bottom":
                self.assertAlmostEqual(float(row["arc_length"]), float(row["x"]), delta=1e-12)

    def test_paste_die(self):
        """The die's wall stress nearly gives the flow rate of an endless pipe. The die is only
        four diameters long, and most of its core has not yet become a rigid plug."""
        run = self.solve("paste_die.prm")
        radius = 2.5e-3
        stress = np.average([float(row["wall_stress"]) for row in run.table("wall.csv")
                             if 0.035 < float(row["x"]) < 0.045])
        x = stress - 2000
        shear = (x**3 * 2000**2 / 3 + x**4 * 2000 / 2 + x**5 / 5) / (400**2 * stress**3)
        self.assert_close(math.pi * radius**2 * (1e-5 * (stress - 2500) + radius * shear), 1e-6,
                          1e-2)

    def test_first_step_of_the_vessel(self):
        """Each outlet has the pressure of its circuit after one step of implicit Euler."""
        run = self.solve(CASES / "vessel.prm", "Time/End=0.02", "Output/Average from=0")
        self.assert_close(run.flux("inlet"), -4e-7, 1e-9)
        for name, r, c, distal in (("main", 2e9, 3e-11, 2.8e10), ("branch", 4e9, 1.2e-11, 5.6e10)):
            stored = (c * 1e4 / 0.02 + run.flux(name)) / (c / 0.02 + 1 / distal)
            self.assert_close(run.summary["boundaries"][name]["mean_pressure"],
                              r * run.flux(name) + stored, 1e-5)
        self.assertEqual(run.summary["warnings"], [])


if __name__ == "__main__":
    unittest.main()
