"""Users' meshes, from the script to the picture."""

import math
import shutil
import unittest
from xml.etree import ElementTree

from harness import CASES, ROOT, ProgramTest, command


class MeshFiles(ProgramTest):
    def copy_pebble(self, folder, name="pebble"):
        """With another name for the obstacle."""
        folder.mkdir()
        script = (CASES / "pebble.geo").read_text().replace('"pebble"', f'"{name}"')
        (folder / "pebble.geo").write_text(script, encoding="utf-8")
        case = (CASES / "pebble.prm").read_text().replace(
            "subsection pebble", "subsection " + name.replace("#", "\\#"))
        (folder / "pebble.prm").write_text(case, encoding="utf-8")
        return folder / "pebble.prm"

    def test_worked_case(self):
        run = self.solve("pebble.prm")
        self.assert_close(run.flux("outlet"), 0.004 * 0.02 * 2 / 3, 1e-9)
        # Ramanujan's perimeter of an ellipse.
        pebble = run.summary["boundaries"]["pebble"]
        self.assert_close(pebble["area"], 1e-3 * math.pi * (36 - math.sqrt(28 * 20)), 1e-4)
        self.assertTrue(0.1 < pebble["slip_fraction"] < 0.9)

    def test_validate_lists_the_boundaries_even_without_conditions(self):
        valid = self.launch(CASES / "pebble.prm", "--validate")
        self.assertEqual(valid.status, 0, valid.stderr)
        for phrase in ("unknowns:", "memory:", "cell quality:", "The case is valid."):
            self.assertIn(phrase, valid.stdout)

        script = (CASES / "pebble.geo").read_text().replace('Physical Curve("outlet")', "a()")
        (self.folder / "pebble.geo").write_text(script)
        text = (CASES / "pebble.prm").read_text().partition("subsection Boundaries")[0]
        run = self.launch(self.write_case(text), "--validate")
        self.assert_refused(run, "no condition", "inlet, sides, pebble, 0", "untagged")
        self.assertRegex(run.stdout, r"\n  0 +\d+ +0.02 +\(0.06, 0\) to \(0.06, 0.02\)")

    def test_bad_mesh_is_refused_once(self):
        (self.folder / "cut.msh").write_text("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 2")
        run = self.launch(CASES / "pebble.prm", settings=[f"Geometry/File={self.folder}/cut.msh"],
                          ranks=3)
        self.assert_refused(run, "cut.msh", "line 5", "$Nodes")

    def test_names_stay_text(self):
        name = "=A1+<b>&$x^$, é/~#"
        run = self.solve(self.copy_pebble(self.folder / "mes données", name),
                         "Sweep/Key=Fluid/Density", "Sweep/Values=0, 1d3")
        self.assertIn(name, run.summary["boundaries"])
        self.assertEqual({row["boundary"] for row in run.table("wall.csv")}, {"sides", "'" + name})
        self.assertEqual(len(run.column("boundaries/=A1+<b>&$x^$, é~1~0#/flux")), 2)
        ElementTree.parse(run.output / "wall-00000.vtu")
        self.assertIn("picture.png", command(ROOT / "contrib" / "plot", run.output))
        again = self.launch(run.output / "parameters.prm", "--validate")
        self.assertEqual(again.status, 0, again.stderr)

    def test_resume_follows_a_moved_file_but_not_a_changed_one(self):
        self.solve(self.copy_pebble(self.folder / "here"), "Time/Step=0.01", "Time/End=0.01",
                   "Checkpoints/Steps=1")
        case = shutil.move(self.folder / "here", self.folder / "there") / "pebble.prm"
        later = ["Time/Step=0.01", "Time/End=0.02"]
        run = self.launch(case, "--resume", settings=later, ranks=1)
        self.assertEqual(run.status, 0, run.stderr)
        self.assertEqual(run.column("final/time"), [0.01, 0.02])

        script = case.with_suffix(".geo")
        script.write_text(script.read_text().replace("Pi/6", "Pi/5"))
        run = self.launch(case, "--resume", settings=later)
        self.assertEqual(run.status, 2)
        self.assertIn("another coarse mesh", run.stderr)


if __name__ == "__main__":
    unittest.main()
