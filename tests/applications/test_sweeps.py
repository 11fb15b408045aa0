"""One case for a row of values."""

import math
import unittest

from harness import CASES, ProgramTest


def weakened_slip(stress):
    """The larger root of the law in prm/flow_curve.prm."""
    slip = stress
    for _ in range(1000):
        slip = stress - 0.2 - 0.3 * math.exp(-slip / 0.05)
    return slip


class Sweeps(ProgramTest):
    def test_hysteresis(self):
        run = self.solve("flow_curve.prm")
        pressures = run.column("sweep/value")
        self.assertEqual((len(pressures), pressures[0], pressures[14], pressures[-1]),
                         (29, 2.1, 4.9, 2.1))
        self.assertEqual(len(run.series("solution.pvd")), 29)
        for index, flux in enumerate(run.column("boundaries/outlet/flux")):
            pressure = pressures[index]
            slips = pressure > (4 if index < 15 else 2.72)
            self.assert_close(flux, pressure / 48 + (weakened_slip(pressure / 8) if slips else 0),
                              1e-8)

    def test_several_keys_and_a_warm_start(self):
        run = self.solve("channel.prm", "Fluid/Density=10", "Sweep/Values=0.2, 0.25, min(1, 0.3)",
                         "Sweep/Key=Boundaries/top/Threshold, Boundaries/bottom/Threshold")
        for threshold, flux in zip((0.2, 0.25, 0.3), run.column("boundaries/right/flux"),
                                   strict=True):
            self.assert_close(flux, 1 / 12 + 0.5 - threshold, 1e-8)
        self.assertEqual(run.column("last_mesh/newton_steps")[1:], [1, 1])
        self.assertEqual(run.summary["newton_steps"], run.column("newton_steps")[0] + 2)

    def test_viscosity_and_geometry(self):
        run = self.solve("channel.prm", "Sweep/Key=Fluid/Viscosity", "Sweep/Values=1, 2",
                         "Boundaries/top/Threshold=1")
        self.assert_close(run.flux("right"), 1 / 24, 1e-8)
        run = self.solve("channel.prm", "Sweep/Key=Geometry/Cells across", "Sweep/Values=1:1:3")
        self.assertEqual(run.column("cells"), [4, 16, 36])

    def test_rheology_from_rest(self):
        run = self.solve("channel.prm", "Fluid/Rheology=power law", "Fluid/Power index=0.5",
                         "Boundaries/top/Threshold=inf", "Boundaries/bottom/Threshold=inf",
                         "Discretization/Degree=3", "Geometry/Cells across=2",
                         "Sweep/Key=Boundaries/left/Pressure", "Sweep/Values=0, 4, 8")
        # The shear rate is the square of the stress.
        for gradient, flux in enumerate(run.column("boundaries/right/flux")):
            self.assertAlmostEqual(flux, gradient ** 2 / 32, delta=1e-8)

    def test_a_failure_keeps_the_table(self):
        run = self.launch(CASES / "channel.prm", settings=[
            "Boundaries/top/Slip coefficient=inf", "Boundaries/bottom/Slip coefficient=inf",
            "Sweep/Key=Boundaries/left/Pressure", "Sweep/Values=1, 2, 8, 9"])
        self.assert_stopped(run, "for the value 8", "no steady flow")
        self.assertEqual(run.column("converged"), [1, 1, 0])

    def test_refusals(self):
        for key, values, cause in (("Fluid/Density", "1, -1", "Fluid/Density: '-1'"),
                                   ("Fluid/Densty", "1", "Did you mean 'Density'"),
                                   ("Fluid/Density", "1:-1:5", "no range"),
                                   ("Fluid/Density", "", "Sweep/Values: missing"),
                                   ("Dimension", "2, 3", "whole run")):
            self.assert_refused(self.launch(CASES / "channel.prm", ranks=1, settings=[
                f"Sweep/Key={key}", f"Sweep/Values={values}"]), cause)


if __name__ == "__main__":
    unittest.main()
