"""--check-law, and laws that fail during a solve."""

import math
import subprocess
import unittest

from harness import CASES, ROOT, ProgramTest, channel_text

FAULTS = {"stress^2 + slip^2 + 1": "has no root", "stress + slip": "negative dissipation",
          "stress - 0.7 - slip": "raise the threshold", "sqrt(-1 - slip) - stress": "not a number",
          "1 / (slip - 0.001)": "has no root"}


class LawCheck(ProgramTest):
    def check(self, law):
        return self.launch(self.write_case(channel_text(law)), "--check-law")

    def test_curves_obey_the_laws(self):
        run = self.launch(CASES / "channel.prm", "--check-law")
        self.assertEqual(run.status, 0, run.stderr)
        self.assertEqual(run.stdout.count("is monotone"), 2)
        for name, threshold in (("bottom", 0.8), ("top", 0.2)):
            curve = [(float(row["slip_speed"]), float(row["wall_stress"]))
                     for row in run.table("laws.csv") if row["boundary"] == name]
            self.assertIn((0, threshold), curve)
            self.assertGreater(curve[-1][1], 1.9)
            for slip, stress in curve:
                self.assertAlmostEqual(slip, max(stress - threshold, 0), delta=1e-12)

    def test_results_stay_and_both_are_drawn(self):
        before = self.solve("channel.prm").summary
        run = self.check("slip weakening\nset Threshold = 1\nset Kinetic threshold = 0.5\n"
                         "set Weakening speed = 0.1\nset Slip coefficient = 1")
        self.assertEqual((run.status, run.summary), (0, before))
        subprocess.run([ROOT / "contrib" / "plot", run.output], check=True)
        for name in ("laws.png", "picture.png"):
            self.assertEqual((run.output / name).read_bytes()[1:4], b"PNG")

    def test_non_monotone_stretch(self):
        # The slope 1 - 5 exp(-10 slip) is zero at slip = ln(5) / 10.
        run = self.check("formula\nset Threshold = 1\n"
                         "set Relation = 0.5 + 0.5*exp(-10*slip) + slip - stress")
        self.assertEqual(run.status, 0, run.stderr)
        line = next(line for line in run.stdout.splitlines() if "non-monotone" in line)
        self.assertIn(f"from 1 to {0.6 + math.log(5) / 10:.4f}", line)
        self.assert_close(float(line.split(" and ")[1].split(". ")[0]), math.log(5) / 10, 0.1)
        self.assertNotIn("jump", run.stdout)

    def test_jump(self):
        run = self.check("formula\nset Threshold = 1\nset Relation = 0.5 + slip - stress")
        self.assertIn("sees a jump", run.stdout)

    def test_faults_are_reported(self):
        for relation, phrase in FAULTS.items():
            run = self.check(f"formula\nset Relation = {relation}")
            self.assertEqual((run.status, len(run.messages)), (2, 1), run.stderr)
            for part in ("Boundaries/bottom/Law", "'formula'", phrase):
                self.assertIn(part, run.messages[0])

    def test_fault_on_a_part_of_the_wall(self):
        run = self.check("formula\nset Relation = stress - (3.5 - x)*slip")
        self.assertEqual(run.status, 2)
        self.assertIn("at (3.5", run.messages[0])

    def test_faults_stop_a_solve(self):
        for relation, phrase in FAULTS.items():
            case = self.write_case(channel_text(f"formula\nset Relation = {relation}"))
            self.assert_stopped(self.launch(case), "on the boundary 'bottom' at (",
                                "the wall law 'formula'", phrase)


if __name__ == "__main__":
    unittest.main()
