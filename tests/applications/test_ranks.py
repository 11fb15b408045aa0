"""The number of ranks changes no result."""

import unittest

from harness import ProgramTest, leaves


class Ranks(ProgramTest):
    def assert_same_on_all_ranks(self, case, *settings):
        results = []
        for solver in ("direct", "iterative"):
            for ranks in (1, 2, 3):
                run = self.solve(case, f"Solver/Linear solver={solver}", *settings, ranks=ranks)
                summary = run.summary
                self.assertEqual(summary["ranks"], ranks)
                fluxes = [boundary["flux"] for boundary in summary["boundaries"].values()]
                self.assertGreater(max(fluxes), 0.01)
                self.assertAlmostEqual(sum(fluxes), 0, delta=1e-10)

                numbers = leaves({key: summary[key] for key in
                                  ("cells", "unknowns", "max_speed", "boundaries", "probes")})
                rows = run.table("wall.csv")
                numbers["wall rows"] = len(rows)
                if "arc_length" in rows[0]:
                    numbers |= leaves([[float(row["x"]), float(row["wall_stress"])]
                                       for row in rows])
                results.append(numbers)

        for result in results[1:]:
            self.assertEqual(result.keys(), results[0].keys())
            for path, value in result.items():
                self.assertAlmostEqual(value, results[0][path], delta=1e-7, msg=path)

    def test_planar_knee(self):
        self.assert_same_on_all_ranks("knee_pipe.prm", "Geometry/Cells across=8",
                                      "Output/Probes=0, -1.5; -1.5, 0; -0.6, -0.8")

    def test_round_knee(self):
        self.assert_same_on_all_ranks("knee_pipe_3d.prm", "Geometry/Cells across=3",
                                      "Fluid/Density=50", "Output/Probes=0, -1.5, 0")

    def test_ranks_without_a_cell(self):
        self.assert_same_on_all_ranks("channel.prm", "Geometry/Cells across=1", "Fluid/Density=3",
                                      "Geometry/Upper corner=1, 1", "Output/Probes=0.5, 1")


if __name__ == "__main__":
    unittest.main()
