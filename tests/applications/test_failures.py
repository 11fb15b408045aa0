"""Bad input, and flows that cannot be found."""

import unittest

from harness import CASES, ProgramTest

CHANNEL = (CASES / "channel.prm").read_text()


def line_of(text, phrase):
    return text[:text.index(phrase)].count("\n") + 1


class Refusals(ProgramTest):
    def assert_edit_refused(self, old, new, key, *phrases):
        """The message must point at the last line of the new text."""
        text = CHANNEL.replace(old, new)
        case = self.write_case(text)
        line = line_of(text, new) + new.count("\n")
        for ranks in (1, 3):
            self.assert_refused(self.launch(case, ranks=ranks), f"{case}, line {line}: {key}:",
                                *phrases)

    def test_unknown_key(self):
        self.assert_edit_refused("Viscosity", "Vicsosity", "Fluid/Vicsosity", "'Viscosity'")

    def test_unknown_boundary(self):
        self.assert_edit_refused("subsection top", "subsection lid", "Boundaries/lid",
                                 "left, right, bottom, top")

    def test_formula_out_of_range_on_one_rank_only(self):
        self.assert_edit_refused("Threshold = 0.2", "Threshold = 3.9 - x",
                                 "Boundaries/top/Threshold", "at (x, y, z) = (3.9", "0 or more")

    def test_body_force_that_is_not_a_number(self):
        self.assert_edit_refused("Viscosity = 1", "Viscosity = 1\nset Body force = sqrt(x - 1); 0",
                                 "Fluid/Body force", "not a number")

    def test_probe_outside(self):
        self.assert_edit_refused("Probes = 2, 0;", "Probes = 2, -0.001;", "Output/Probes",
                                 "(2, -0.001)")

    def test_mesh_too_large(self):
        for cells in ("100001", "1073741824"):
            self.assert_edit_refused("Cells across = 8", f"Cells across = {cells}",
                                     "Geometry/Cells across", "GB of memory")

    def test_inflow_into_a_closed_domain(self):
        text = (CASES / "cylinder.prm").read_text()
        case = self.write_case(text.replace("Type = outflow", "Type = wall\nset Law = no slip"))
        self.assert_refused(self.launch(case), f"line {line_of(text, 'set Velocity')}",
                            "Boundaries/inlet/Velocity", "net inflow of 0.082")

    def test_unwritable_output_directory(self):
        (self.folder / "file").touch()
        for directory in (self.folder / "file", self.folder / "file" / "below", "/proc"):
            self.assert_refused(self.launch(CASES / "channel.prm", output=directory),
                                "Output directory", str(directory))

    def test_unreadable_files(self):
        (self.folder / "loop.prm").write_text("include loop.prm")
        for name, cause in (("absent.prm", "No such file"), (".", "directory"),
                            ("loop.prm", "includes itself")):
            self.assert_refused(self.launch(self.folder / name), cause)

    def test_bad_options(self):
        self.assert_refused(self.launch(CASES / "channel.prm", "--valdate"), "'--validate'")
        self.assert_refused(self.launch(CASES / "channel.prm", settings=["Fluid/Density=-1"]),
                            "--set: Fluid/Density")

    def test_earlier_results_survive(self):
        before = self.solve("channel.prm").summary
        run = self.launch(CASES / "channel.prm", settings=["Output/Probes=9, 9"])
        self.assertEqual(run.status, 2)
        self.assertEqual(run.summary, before)


class NoConvergence(ProgramTest):
    def test_walls_too_weak(self):
        run = self.launch(CASES / "channel.prm", settings=[
            "Boundaries/left/Pressure=8", "Boundaries/top/Slip coefficient=inf",
            "Boundaries/bottom/Slip coefficient=inf"])
        self.assert_stopped(run, "no steady flow")

    def test_last_converged_density_is_kept(self):
        coarse = ["Geometry/Cells across=2", "Solver/Linear solver=direct"]
        run = self.launch(CASES / "knee_pipe.prm", settings=[*coarse, "Fluid/Density=1e9"])
        self.assert_stopped(run, "on the way to density 1e+09")
        kept = run.summary
        self.assertGreater(kept["final"]["density"], 100)
        self.assertIn(f"density {kept['final']['density']:g}", run.messages[0])

        again = self.solve("knee_pipe.prm", *coarse, f"Fluid/Density={kept['final']['density']}")
        self.assert_close(kept["boundaries"]["outlet"]["flux"],
                          again.summary["boundaries"]["outlet"]["flux"], 1e-6)

    def test_failed_write_is_reported(self):
        self.solve("channel.prm")
        (self.folder / "output" / "wall.csv.part").mkdir()
        run = self.launch(CASES / "channel.prm")
        self.assertEqual(run.status, 1)
        self.assertEqual(len(run.messages), 1, run.stderr)
        self.assertIn("wall.csv", run.messages[0])
        self.assertFalse((run.output / "summary.json").exists())


if __name__ == "__main__":
    unittest.main()
