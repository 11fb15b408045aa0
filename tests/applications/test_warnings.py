"""Doubts close the terminal's text and stand in the summary, and --strict makes them a failure."""

import unittest

from harness import CASES, ProgramTest

DOUBTFUL = "Boundaries/top/Threshold=max(0,2, 0.1*x)"


class Warnings(ProgramTest):
    def test_a_sound_run_is_quiet(self):
        run = self.launch(CASES / "channel.prm", "--strict")
        self.assertEqual(run.status, 0, run.stderr)
        self.assertEqual(run.summary["warnings"], [])
        self.assertNotIn("Warning", run.stdout)

    def test_a_doubt_ends_the_text_and_fails_only_a_strict_run(self):
        run = self.solve("channel.prm", DOUBTFUL)
        (warning,) = run.summary["warnings"]
        self.assertIn("Boundaries/top/Threshold", warning)
        self.assertEqual(run.stdout.splitlines()[-1], "Warning: " + warning)

        for options in (["--strict"], ["--strict", "--validate"]):
            strict = self.launch(CASES / "channel.prm", *options, settings=[DOUBTFUL])
            self.assertEqual(strict.status, 3)
            self.assertIn(warning, strict.messages[0])
        self.assertEqual(strict.summary["warnings"], [warning])

    def test_a_sweep_keeps_the_doubts_of_its_earlier_points(self):
        run = self.solve("channel.prm", DOUBTFUL, "Sweep/Key=Continuation/Final regularization",
                         "Sweep/Values=1, 0")
        of_input, of_point = run.summary["warnings"]
        self.assertIn("comma", of_input)
        self.assertIn("For the value 1: The regularization", of_point)


if __name__ == "__main__":
    unittest.main()
