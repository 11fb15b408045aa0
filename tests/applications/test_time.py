"""The files and the failures of unsteady runs."""

import unittest

from harness import CASES, ProgramTest

UNSTEADY = ["Geometry/Cells across=2", "Fluid/Density=1", "Time/End=1", "Time/Step=0.1"]


class Unsteady(ProgramTest):
    def test_rows_and_series(self):
        self.solve("channel.prm", *UNSTEADY)
        run = self.solve("channel.prm", *UNSTEADY, "Output/Interval=0.4")
        self.assertEqual([round(time, 12) for time in run.column("final/time")],
                         [step / 10 for step in range(1, 11)])
        for name in ("solution", "wall"):
            self.assertEqual(run.series(f"{name}.pvd"), [
                (time, f"{name}-{index:05}.vtu") for index, time in enumerate((0, 0.4, 0.8, 1))])
        self.assertEqual(len(list(run.output.glob("*.vtu"))), 8)
        self.assertIn("remaining", run.stdout)
        self.assertFalse((run.output / "checkpoint.previous").exists())

    def test_data_that_fail_on_the_way(self):
        run = self.launch(CASES / "channel.prm",
                          settings=[*UNSTEADY, "Boundaries/top/Threshold=0.95 - t"])
        self.assert_stopped(run, "beyond t = 0.9", "Boundaries/top/Threshold", "at t = 1")
        self.assertAlmostEqual(run.summary["final"]["time"], 0.9)
        self.assertAlmostEqual(run.series("solution.pvd")[-1][0], 0.9)

    def test_refusals(self):
        for settings, cause in (
                (["Time/Step=0.1"], "Time/End: missing"),
                (["Time/End=-1"], "Time/End: '-1'"),
                ([*UNSTEADY, "Time/Step=0"], "Time/Step: '0'"),
                ([*UNSTEADY, "Boundaries/top/Threshold=0.5 - t"], "Boundaries/top/Threshold"),
                ([*UNSTEADY, "Fluid/Initial velocity=1/x; 0"], "Fluid/Initial velocity"),
                ([*UNSTEADY, "Adaptivity/Goal=flux right"], "steady flows only")):
            self.assert_refused(self.launch(CASES / "channel.prm", settings=settings), cause)

    def test_partners_that_do_not_fit(self):
        def case(pairs):
            boundaries = {side: "Type = symmetry" for side in ("left", "right", "bottom", "top")}
            for side, partner in pairs:
                boundaries[side] = f"Type = periodic\nset Partner = {partner}"
            text = (CASES / "channel.prm").read_text().split("subsection Boundaries")[0]
            return self.write_case(text + "subsection Boundaries\n" + "".join(
                f"subsection {side}\nset {keys}\nend\n" for side, keys in boundaries.items())
                + "end")

        for pairs, cause in (([("left", "right")], "'right' must have Type = periodic"),
                             ([("left", "rigt")], "'right'"),
                             ([("left", "left")], "its own partner"),
                             ([("left", "top"), ("top", "left")], "no shifted copy")):
            self.assert_refused(self.launch(case(pairs), ranks=1), "left/Partner", cause)


if __name__ == "__main__":
    unittest.main()
