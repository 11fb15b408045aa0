"""Adaptive runs: how they stop, and what they write."""

import subprocess
import sys
import unittest

from harness import CASES, ROOT, ProgramTest

sys.path.insert(0, str(ROOT / "contrib"))
from slipflow_plot.vtu import read_grid  # noqa: E402

KNEE = "knee_pipe_hp.prm"


def unknowns(row):
    return int(row["unknowns/velocity"]) + int(row["unknowns/pressure"])


class Stops(ProgramTest):
    def assert_stopped_by(self, run, cause):
        self.assertEqual(run.summary["adaptivity"]["stopped_by"], cause)
        self.assertIs(run.summary["adaptivity"]["tolerance_reached"], cause == "Tolerance")
        self.assertIn(f"Stopped by: {cause}", run.stdout)
        self.assertEqual("NOT reached" in run.stdout, cause != "Tolerance")
        rows = run.table("statistics.csv")
        self.assertEqual([int(row["adaptivity/cycle"]) for row in rows],
                         list(range(1, run.summary["adaptivity"]["cycle"] + 1)))
        self.assertEqual(float(rows[-1]["goal/value"]), run.summary["goal"]["value"])
        return rows

    def test_tolerance_on_any_number_of_ranks(self):
        sizes = set()
        for ranks, solver in ((1, "direct"), (2, "iterative"), (3, "direct")):
            run = self.solve(KNEE, f"Solver/Linear solver={solver}", ranks=ranks)
            rows = self.assert_stopped_by(run, "Tolerance")
            self.assert_close(run.flux("outlet"), 0.08950442, 1.6e-7)
            self.assert_close(run.summary["goal"]["value"], run.flux("outlet"), 1e-14)
            if solver == "direct":
                sizes.add(tuple(unknowns(row) for row in rows))
        self.assertEqual(len(sizes), 1)

    def test_cycles(self):
        rows = self.assert_stopped_by(self.solve(KNEE, "Adaptivity/Cycles=3"), "Cycles")
        self.assertEqual(len(rows), 3)

    def test_maximum_unknowns(self):
        rows = self.assert_stopped_by(self.solve(KNEE, "Adaptivity/Maximum unknowns=2000"),
                                      "Maximum unknowns")
        self.assertTrue(500 < unknowns(rows[-1]) <= 2000)

    def test_maximum_degree(self):
        run = self.solve(KNEE, "Adaptivity/Strategy=p", "Adaptivity/Maximum degree=3")
        rows = self.assert_stopped_by(run, "Maximum degree")
        self.assertEqual(run.summary["degrees"], {"min": 3, "max": 3})
        self.assertEqual(rows[0]["cells"], rows[-1]["cells"])

    def test_estimate_without_adaptation(self):
        self.assert_stopped_by(self.solve(KNEE, "Adaptivity/Strategy=none"), "Strategy")

    def test_failure_on_a_later_mesh_keeps_the_last(self):
        # Only small cells have points in the gap.
        run = self.launch(CASES / KNEE, settings=[
            "Boundaries/inlet/Pressure=4 + 0*sqrt(abs(x + 1) - 0.03)", "Adaptivity/Strategy=h"])
        self.assert_stopped(run, "Boundaries/inlet/Pressure", "in cycle")
        self.assert_close(run.flux("outlet"), 0.0895, 1e-2)

    def test_bad_keys(self):
        for setting, phrase in (("Goal=flux outlt", "Did you mean 'outlet'"),
                                ("Goal=force outlet z", "one of: x, y"),
                                ("Goal=probe 0 pressure", "there is no probe 0"),
                                ("Goal=drag", "'force BOUNDARY x'"),
                                ("Maximum unknowns=10", "the first mesh already has")):
            self.assert_refused(self.launch(CASES / KNEE, settings=["Adaptivity/" + setting]),
                                "Adaptivity/" + setting.split("=")[0], phrase)


class Files(ProgramTest):
    def test_fields_and_picture(self):
        three_dimensional = ["Geometry/Cells across=2", "Fluid/Density=0", "Adaptivity/Strategy=hp",
                             "Adaptivity/Cycles=2", "Geometry/Inlet length=0",
                             "Geometry/Outlet length=0"]
        for case, settings in ((KNEE, ["Adaptivity/Cycles=5"]),
                               ("knee_pipe_3d.prm", three_dimensional)):
            run = self.solve(case, *settings)
            fields = read_grid(run.output / "solution.pvd", ["degree", "rank", "indicator"]).data
            self.assertEqual({"min": fields["degree"].min(), "max": fields["degree"].max()},
                             run.summary["degrees"])
            self.assertEqual(set(fields["rank"]), {0, 1})
            self.assertGreater(fields["indicator"].min(), 0)
            picture = self.folder / f"{case}.png"
            subprocess.run([ROOT / "contrib" / "plot", run.output, "--picture", picture],
                           check=True)
            self.assertGreater(picture.stat().st_size, 50000)


if __name__ == "__main__":
    unittest.main()
