"""Wall laws from outside the library: that of the manual, and one that fails."""

import unittest

from harness import CASES, ProgramTest


class OwnLaws(ProgramTest):
    program = "OWN_LAWS"

    def channel_with(self, law):
        case = self.folder / "case.prm"
        text = (CASES / "channel.prm").read_text()
        for threshold in ("0.8", "0.2"):
            text = text.replace(f"threshold\n    set Threshold = {threshold}\n"
                                "    set Slip coefficient = 1", law)
        case.write_text(text)
        return case

    def test_law_of_the_manual(self):
        # Each wall bears the stress 1/2, so it slips at sqrt(1/2 / Friction).
        summary = self.solve(self.channel_with("quadratic\nset Friction = 8")).summary
        self.assert_close(summary["boundaries"]["right"]["flux"], 1 / 4 + 1 / 12, 1e-8)

    def test_exception_on_one_rank_ends_all(self):
        for solver in ("direct", "iterative"):
            run = self.launch(self.channel_with("faulty\nset Throws = true"),
                              settings=[f"Solver/Linear solver={solver}"])
            self.assertEqual((run.status, run.messages), (1, ["slipflow: the faulty law gave up"]))

    def test_slip_that_is_not_a_number_is_no_convergence(self):
        run = self.launch(self.channel_with("faulty"))
        self.assertEqual(run.status, 3, run.stderr)
        self.assertIs(run.summary["converged"], False)


if __name__ == "__main__":
    unittest.main()
