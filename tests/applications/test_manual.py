"""What the manual shows and promises."""

import math
import re
import shlex
import unittest

from harness import ROOT, ProgramTest

DOCS = ROOT / "docs"


def code_blocks(page, language):
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", (DOCS / page).read_text(), re.S | re.M)
    return [text for own, text in blocks if own == language]


class FirstFlow(ProgramTest):
    poiseuille = math.pi * 1e-12 * 4000 / (8 * 2 * 0.02)
    slip = math.pi * 1e-6 * 0.008

    def run_command(self, index):
        words = shlex.split(code_blocks("first_flow.md", "sh")[index].replace("\\\n", ""))
        run = self.solve(self.write_case(code_blocks("first_flow.md", "")[0]), *words[3::2])
        self.assertEqual(run.summary["warnings"], [])
        return run

    def assert_stated(self, flux):
        self.assertIn(f"{flux * 1e8:.5f}e-8", (DOCS / "first_flow.md").read_text())

    def test_newtonian_gel(self):
        run = self.run_command(0)
        self.assert_close(run.flux("top"), self.poiseuille + self.slip, 1e-8)
        self.assert_close(run.summary["boundaries"]["right"]["max_slip_speed"], 0.008, 1e-8)
        self.assert_stated(self.poiseuille + self.slip)

    def test_flow_curve(self):
        fluxes = self.run_command(1).column("boundaries/top/flux")
        for pressure, flux in zip(range(400, 4801, 400), fluxes, strict=True):
            self.assert_close(flux, self.poiseuille * pressure / 4000
                              + self.slip * max(pressure - 2400, 0) / 1600, 1e-7)

    def test_yield_stress(self):
        flux = self.poiseuille * (1 - 0.4 + 0.3**4 / 3) + self.slip
        self.assert_close(self.run_command(2).flux("top"), flux, 1e-3)
        self.assert_stated(flux)


class Pages(unittest.TestCase):
    def test_the_guide_shows_the_real_term(self):
        source = ROOT / "include" / "slipflow" / "physics" / "terms" / "convection.h"
        self.assertIn(code_blocks("development.md", "cpp")[0], source.read_text())

    def test_the_lumped_model_is_the_example(self):
        source = ROOT / "contrib" / "examples" / "boundary_plugin" / "tank.cc"
        self.assertIn(code_blocks("extending.md", "cpp")[2], source.read_text())

    def test_links_lead_somewhere(self):
        for page in (*ROOT.glob("*.md"), *DOCS.glob("*.md")):
            for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page.name}: {path}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
                                           for heading in headings], page.name)


if __name__ == "__main__":
    unittest.main()
