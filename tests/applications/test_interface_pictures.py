"""What the pictures of two fluids and of droplets show."""

import os
import sys
import unittest

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from harness import ROOT, ProgramTest

sys.path.insert(0, str(ROOT / "contrib"))
from slipflow_plot.cut import Grid  # noqa: E402
from slipflow_plot.droplet import draw_droplet  # noqa: E402
from slipflow_plot.figure import draw_field  # noqa: E402
from slipflow_plot.mirror import chosen_mirrors  # noqa: E402
from slipflow_plot.results import read_results  # noqa: E402
from slipflow_plot.shapes import read_scene  # noqa: E402
from slipflow_plot.streamlines import rasterized  # noqa: E402
from slipflow_plot.symmetry import Plane  # noqa: E402
from slipflow_plot.two_phase import FLUIDS, draw_two_phase  # noqa: E402

ONE_STEP = ["Adaptivity/Strategy=none", "Time/Step=1e-4", "Time/End=1e-4"]
CHANNEL = """
set Dimension = 2
subsection Geometry
  set Shape = box
  set Lower corner = 0, 0
  set Upper corner = 2, 1
  set Cells across = 4
end
subsection Fluid
  set Viscosity = 1
end
subsection Surrounding fluid
  set Viscosity = 1
end
subsection Interface
  set Level set = sqrt((x - 1.8)^2 + (y - 1)^2) - 0.4
  set Surface tension = 0.1
end
subsection Boundaries
  subsection left
    set Type = velocity
    set Velocity = 1 + y * (2 - y); 0
  end
  subsection right
    set Type = outflow
  end
  subsection bottom
    set Type = velocity
    set Velocity = 1; 0
  end
  subsection top
    set Type = symmetry
  end
end
subsection Time
  set End = 0.6
  set Step = 0.05
end
"""


def rectangle(width, height):
    points = np.array([[0, 0, 0], [width, 0, 0], [width, height, 0], [0, height, 0]], dtype=float)
    return Grid(points, np.array([[0, 1, 2], [0, 2, 3]]), {"pressure": np.arange(4.0)})


def pixels_of(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[::-1] / 255


def colour_at(axes, point):
    column, row = axes.transData.transform(point).astype(int)
    return to_hex(pixels_of(axes.figure)[row, column])


class Geometry(unittest.TestCase):
    def test_colour_bars_keep_their_size(self):
        for size in ((1, 20), (1, 1), (20, 1)):
            figure = Figure(figsize=(5, 5), layout="tight")
            axes = figure.add_subplot()
            draw_field(axes, rectangle(*size), "pressure", "Pressure", "coolwarm")
            pixels_of(figure)
            bar = axes.child_axes[0]
            self.assertAlmostEqual(bar.bbox.width / figure.dpi, 0.14)
            self.assertGreater(bar.bbox.height / figure.dpi, 0.89)
            self.assertGreater(bar.bbox.x0, axes.bbox.x1)
            self.assertLess(bar.get_tightbbox(figure.canvas.get_renderer()).x1, figure.bbox.x1)

    def test_of_parallel_planes_the_one_at_the_interface_mirrors(self):
        left, right = Plane(0, 0), Plane(0, 4)
        for ends, expected in (((0, 1), [left]), ((2, 3.9), [right]), ((0, 4), [left]),
                               ((1, 3), [])):
            interface = np.column_stack([ends, (0, 0)])
            self.assertEqual(chosen_mirrors([right, left], rectangle(4, 1), interface), expected)


class Pictures(ProgramTest):
    program = os.environ["SLIPFLOW_TWO_PHASE"]
    ranks = 1

    def assert_is_a_whole_sessile_drop(self, run):
        results = read_results(run.output)
        scene = read_scene(run.output, results)
        outline = scene.shapes[0][1][:, :, 0]
        np.testing.assert_allclose([outline.min(), outline.max()], [-1.5e-3, 1.5e-3], rtol=0.02)
        u, v = rasterized(scene.triangles, ["velocity/0", "velocity/1"]).data.values()
        self.assertGreater(np.abs(u).max(), 1e-4)
        np.testing.assert_allclose(u[:, ::-1], -u, atol=1e-7)
        np.testing.assert_allclose(v[:, ::-1], v, atol=1e-7)

        shapes, speed, *_ = draw_two_phase(run.output, results).axes
        np.testing.assert_allclose(shapes.get_xlim(), [-4e-3, 4e-3], rtol=1e-6)
        self.assertEqual(colour_at(shapes, (-5e-4, 5e-4)), FLUIDS["Fluid"])
        self.assertEqual(colour_at(shapes, (-3e-3, 5e-4)), FLUIDS["Surrounding fluid"])
        self.assertTrue(speed.patches, "no arrows")

    def test_mirror_about_the_axis(self):
        self.assert_is_a_whole_sessile_drop(self.solve("two_phase/sessile_58.prm", *ONE_STEP))

    def test_mirror_of_a_quarter(self):
        self.assert_is_a_whole_sessile_drop(
            self.solve("two_phase/sessile_58_3d.prm", *ONE_STEP, "Geometry/Cells across=4"))

    def test_spurious_currents_are_no_flow(self):
        run = self.solve("two_phase/sessile_58.prm", "Adaptivity/Cycles=2", "Time/Step=0.002",
                         "Time/End=0.02", "Gravity=0, 0", "Contact line/Equilibrium angle=90")
        speed = draw_two_phase(run.output, read_results(run.output)).axes[1]
        self.assertIn("At rest", speed.get_title())
        self.assertFalse(speed.patches)
        self.assertGreater(speed.collections[0].get_clim()[1], 100 * run.summary["max_speed"])

    def test_a_drop_leaves_along_a_plane_of_symmetry(self):
        # The bottom has the plane's area, and no flow crosses it either.
        run = self.solve(self.write_case(CHANNEL))
        results = read_results(run.output)
        scene = read_scene(run.output, results)
        self.assertEqual(scene.mirrors, [Plane(1, 1)])
        self.assertEqual(len(scene.shapes[-1][1]), 0)
        shapes = draw_two_phase(run.output, results).axes[0]
        self.assertEqual(shapes.get_ylim(), (0, 2))
        self.assertEqual(colour_at(shapes, (1, 1.5)), FLUIDS["Surrounding fluid"])

        # As from an earlier release, and without the case.
        (run.output / "parameters.prm").unlink()
        results = read_results(run.output)
        results.series = {name: values for name, values in results.series.items()
                          if not name.startswith(("drops/", "interface/"))}
        self.assertEqual(draw_two_phase(run.output, results).axes[0].get_ylim(), (0, 1))

    def test_an_axisymmetric_droplet_is_whole(self):
        self.program = os.environ["SLIPFLOW_DROPLET"]
        run = self.solve("droplet_spreading.prm", "Droplet/Cells across=4", "Time/End=0.1")
        for axes in draw_droplet(run.output, read_results(run.output)).axes[:3]:
            left, right = axes.get_xlim()
            self.assertAlmostEqual(left, -right)
            self.assertGreater(right, 1)


if __name__ == "__main__":
    unittest.main()
