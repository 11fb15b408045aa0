"""The files of a run, and the picture made from them."""

import subprocess
import sys
import unittest

import meshio
import numpy as np
from matplotlib.image import imread
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from harness import CASES, ROOT, ProgramTest, leaves

sys.path.insert(0, str(ROOT / "contrib"))
from slipflow_plot.cross_section import mean_velocity  # noqa: E402
from slipflow_plot.results import read_results  # noqa: E402
from slipflow_plot.streamlines import rasterized  # noqa: E402
from slipflow_plot.vtu import read_grid  # noqa: E402


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def area_of(triangles):
    first, second, third = triangles.points[triangles.cells].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / 2


class Files(ProgramTest):
    def test_fields_hold_the_closed_form(self):
        run = self.solve("channel.prm", ranks=3)
        grid = read_grid(run.output / "solution.pvd", ["velocity", "pressure", "stress"])
        x, y, _ = grid.points.T
        self.assertEqual(len(grid.cells), 4 * run.summary["cells"])
        np.testing.assert_allclose(grid.data["velocity"], 0.65 * y - y**2 / 2, atol=1e-6)
        np.testing.assert_allclose(grid.data["pressure"], 4 - x, atol=1e-6)
        np.testing.assert_allclose(grid.data["stress"], np.sqrt(2) * np.hypot(4 - x, 0.65 - y),
                                   atol=1e-6)

    def test_wall_files_hold_the_closed_form(self):
        run = self.solve("channel.prm", ranks=3)
        for name, stress, slip, threshold in (("bottom", 0.65, 0, 0.8), ("top", 0.35, 0.15, 0.2)):
            rows = [row for row in run.table("wall.csv") if row["boundary"] == name]
            x = column(rows, "x")
            self.assertTrue((np.diff(x) > 0).all())
            self.assertAlmostEqual(column(rows, "area").sum(), 4)
            for key, value in dict(arc_length=x, wall_stress=stress, wall_traction_x=stress,
                                   slip_velocity_x=slip, slip_speed=slip, slipping=slip > 0,
                                   threshold=threshold, normal_stress=x - 4).items():
                np.testing.assert_allclose(column(rows, key), value, atol=1e-8, err_msg=key)

        tiles = read_grid(run.output / "wall.pvd", ["slipping"])
        np.testing.assert_array_equal(tiles.data["slipping"], tiles.points[:, 1] > 0.5)
        self.assertAlmostEqual(np.ptp(tiles.points[tiles.cells, 0], axis=1).sum(), 8, places=5)

    def test_closed_and_divided_walls_are_in_order(self):
        rows = self.solve("cylinder.prm", "Geometry/Cells across=8", "Fluid/Density=0",
                          ranks=3).table("wall.csv")
        self.assertEqual({(row["boundary"], row["piece"]) for row in rows},
                         {("wall", "0"), ("wall", "1"), ("cylinder", "0")})
        ring = [row for row in rows if row["boundary"] == "cylinder"]
        angle = np.arctan2(column(ring, "y") - 0.2, column(ring, "x") - 0.2)
        self.assertTrue((np.diff(angle) > 0).all())
        np.testing.assert_allclose(column(ring, "arc_length"), 0.05 * (angle + np.pi), atol=1e-3)

    def test_statistics_repeat_the_summary_exactly(self):
        run = self.solve("channel.prm")
        row, = run.table("statistics.csv")
        self.assertEqual({path: float(value) for path, value in row.items()}, leaves(run.summary))
        self.assertEqual(run.summary["unknowns"],
                         {"velocity": 2 * 65 * 17, "pressure": 33 * 9, "stress": 256 * 27})

    def test_saved_parameters_repeat_the_run(self):
        # Only on one rank does a run repeat to the last bit.
        self.ranks = 1
        first = self.solve("knee_pipe_stokes.prm", "Geometry/Cells across=3")
        second = self.solve(first.output / "parameters.prm", output=self.folder / "second")
        self.assertEqual(second.summary["boundaries"], first.summary["boundaries"])

    def test_terminal_and_log(self):
        run = self.solve("channel.prm")
        for text in (run.stdout, (run.output / "log.txt").read_text()):
            for phrase in ("2210 velocity", "walls held", "slip fraction", "0.15833333"):
                self.assertIn(phrase, text)
        self.assertEqual(run.stdout.count("Converged"), 1)

    def test_options_that_solve_nothing(self):
        for option, phrase in (("--validate", "2210 velocity"), ("--help", "Usage"),
                               ("--print-parameters", "set Degree = 2"), ("--version", "deal.II")):
            run = self.launch(CASES / "channel.prm", option)
            self.assertEqual((run.status, run.stdout.count(phrase)), (0, 1), option)
            self.assertFalse(run.output.exists())


class OtherReaders(ProgramTest):
    def read_with_both(self, file):
        """meshio's mesh, and the cells' sizes by VTK, which must read the same."""
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(file))
        sizes = vtkCellSizeFilter()
        sizes.SetInputConnection(reader.GetOutputPort())
        sizes.Update()
        grid, mesh = sizes.GetOutput(), meshio.read(file)
        np.testing.assert_array_equal(vtk_to_numpy(grid.GetPoints().GetData()), mesh.points)
        np.testing.assert_array_equal(vtk_to_numpy(grid.GetCells().GetConnectivityArray()),
                                      mesh.cells[0].data.ravel())
        self.assertEqual(grid.GetPointData().GetNumberOfArrays(), len(mesh.point_data))
        for name, values in mesh.point_data.items():
            np.testing.assert_array_equal(vtk_to_numpy(grid.GetPointData().GetArray(name)), values)
        return mesh, sum(vtk_to_numpy(grid.GetCellData().GetArray(name))
                         for name in ("Length", "Area", "Volume"))

    def test_planar_files_of_several_blocks(self):
        run = self.solve("channel.prm", "Geometry/Cells across=33", ranks=3)
        mesh, areas = self.read_with_both(run.output / "solution-00000.vtu")
        self.assertEqual(len(areas), 4 * run.summary["cells"])
        self.assert_close(areas.sum(), 4, 1e-6)
        self.assertEqual(set(mesh.point_data["rank"]), {0, 1, 2})
        x, y, _ = mesh.points.T
        np.testing.assert_allclose(mesh.point_data["velocity"],
                                   np.outer(0.65 * y - y**2 / 2, [1, 0, 0]), atol=1e-6)
        np.testing.assert_allclose(mesh.point_data["stress"],
                                   np.outer(x - 4, [1, 0, 0, 0, 1, 0, 0, 0, 0])
                                   + np.outer(0.65 - y, [0, 1, 0, 1, 0, 0, 0, 0, 0]), atol=1e-6)
        self.assert_close(self.read_with_both(run.output / "wall-00000.vtu")[1].sum(), 8, 1e-6)

    def test_round_knee(self):
        run = self.solve("knee_pipe_3d.prm", "Geometry/Cells across=4", "Fluid/Density=0", ranks=3)
        length = 2 + 0.75 * np.pi
        for name, size in (("solution", np.pi / 4 * length), ("wall", np.pi * length)):
            sizes = self.read_with_both(run.output / f"{name}-00000.vtu")[1]
            self.assertGreater(sizes.min(), 0)
            # The pieces are flat, with 16 round the pipe.
            self.assert_close(sizes.sum(), size, 0.03)


class Picture(ProgramTest):
    def plot(self, directory):
        return subprocess.run([sys.executable, ROOT / "contrib" / "plot", directory],
                              capture_output=True, text=True, check=False)

    def assert_drawn(self, run):
        plot = self.plot(run.output)
        self.assertEqual((plot.returncode, plot.stderr), (0, ""))
        self.assertGreater(imread(run.output / "picture.png")[:, :, :3].std(), 0.1)

    def assert_knee_drawn(self, run):
        """The round knee's middle section is the planar knee."""
        self.assert_drawn(run)
        results = read_results(run.output)
        self.assert_close(area_of(results.triangles), 2 + 0.75 * np.pi, 2e-3)
        lengths = sorted(curve.arc_length[-1] for curve in results.wall_curves)
        np.testing.assert_allclose(lengths, [2 + np.pi / 2, 2 + np.pi], atol=0.07)

    def test_planar_knee(self):
        self.assert_knee_drawn(self.solve("knee_pipe_stokes.prm", "Geometry/Cells across=4"))

    def test_round_knee(self):
        run = self.solve("knee_pipe_3d.prm", "Geometry/Cells across=4", "Fluid/Density=0")
        self.assert_knee_drawn(run)
        section = read_results(run.output, np.array([-1.06, -1.06, 0])).section
        # The files show the circle with 16 sides.
        self.assert_close(area_of(section.triangles), 2 * np.sin(np.pi / 8), 2e-3)
        np.testing.assert_allclose(section.normal, [0.5**0.5, -0.5**0.5, 0], atol=0.05)
        raster = rasterized(section.triangles, ["velocity/2"])
        flux = np.nansum(raster.data["velocity/2"]) * np.diff(raster.x)[0] * np.diff(raster.y)[0]
        self.assert_close(flux, mean_velocity(section.triangles)[2] * area_of(section.triangles),
                          1e-3)

    def test_walls_without_a_threshold(self):
        self.assert_drawn(self.solve("cylinder.prm", "Geometry/Cells across=4", "Dimension=3",
                                     "Boundaries/inlet/Velocity=y*z; 0; 0", "Output/Probes=",
                                     "Discretization/Degree=2", "Fluid/Density=0"))

    def test_no_walls(self):
        case = self.folder / "case.prm"
        case.write_text("set Dimension = 2")
        self.assert_drawn(self.solve(
            case, "Geometry/Shape=annulus", "Geometry/Inner radius=1", "Geometry/Outer radius=2",
            "Geometry/Cells across=2", "Fluid/Viscosity=1", "Boundaries/inner wall/Type=velocity",
            "Boundaries/inner wall/Velocity=x; y", "Boundaries/outer wall/Type=outflow"))

    def test_time_series(self):
        run = self.solve("channel.prm", "Fluid/Density=1", "Time/End=0.2", "Time/Step=0.05",
                         "Output/Interval=0.1", "Geometry/Cells across=2")
        self.assert_drawn(run)
        np.testing.assert_allclose(read_results(run.output).series["final/time"],
                                   [0.05, 0.1, 0.15, 0.2])

    def test_sweep(self):
        self.assert_drawn(self.solve("flow_curve.prm", "Sweep/Values=3, 5"))

    def test_directory_without_results(self):
        plot = self.plot(self.folder)
        self.assertEqual(plot.returncode, 2)
        self.assertIn("summary.json", plot.stderr)


if __name__ == "__main__":
    unittest.main()
