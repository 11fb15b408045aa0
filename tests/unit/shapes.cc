#include "support/cases.h"

#include <slipflow/fe/surface_point.h>
#include <slipflow/geometry/point_location.h>

namespace slipflow::internal
{
namespace
{
using numbers::PI;
using Areas = std::map<std::string, double>;

Keys with_outflows(const Keys &geometry, const Areas &areas)
{
  Keys keys = geometry;
  for (const auto &entry : areas)
    keys = keys + boundary(entry.first, "outflow");
  return keys;
}

/// Compare with the true shape at cell counts that give coarse meshes of each kind.
template <int dim>
void expect_shape(const Keys &geometry, const double volume, const Areas &areas)
{
  for (const double cells_across : {4., 5., 8.})
  {
    SCOPED_TRACE(key("Cells across", cells_across));
    const Meshed<dim> mesh(with_outflows(geometry, areas) +
                           Keys{key("Geometry/Cells across", cells_across)});
    EXPECT_EQ(mesh.flow_case.geometry.n_cells(), mesh.triangulation.n_global_active_cells());

    const Spaces<dim> spaces(mesh.triangulation, dim == 2 ? 4 : 2);
    const double tolerance = dim == 2 ? 1e-5 : 2e-3;
    Areas measured;
    double enclosed = 0;
    for_each_surface_point(spaces, spaces.mappings,
                           [&](const SurfacePoint &point)
                           {
                             const auto &boundaries = mesh.flow_case.model.boundaries;
                             measured[boundaries[point.boundary].name] += point.area;
                             enclosed += point.area * (point.position * point.normal) / dim;
                           });
    EXPECT_NEAR(enclosed, volume, tolerance * volume);
    for (const auto &[name, area] : areas)
      EXPECT_NEAR(measured[name], area, tolerance * area) << name;
  }
}

/// The largest ratio of a cell's length to its width, each between the middles of two faces.
template <int dim>
double worst_aspect(const Keys &geometry, const Areas &names)
{
  const Meshed<dim> mesh(with_outflows(geometry, names));
  double worst = 1;
  for (const auto &cell : mesh.triangulation.active_cell_iterators())
  {
    std::array<double, dim> extents{};
    for (unsigned int i = 0; i < dim; ++i)
      extents[i] = cell->face(2 * i)->center().distance(cell->face(2 * i + 1)->center());
    const auto [shortest, longest] = std::minmax_element(extents.begin(), extents.end());
    worst = std::max(worst, *longest / *shortest);
  }
  return worst;
}

const Areas planar_knee{
    {"inlet", 1}, {"outlet", 1}, {"inner wall", 2 + PI / 2}, {"outer wall", 2 + PI}};
const Areas round_knee{{"inlet", PI / 4}, {"outlet", PI / 4}, {"wall", PI *(2 + 0.75 * PI)}};
const Areas ring{{"inner wall", 2 * PI}, {"outer wall", 4 * PI}};
const Areas planar_benchmark{
    {"inlet", 0.41}, {"outlet", 0.41}, {"wall", 4.4}, {"cylinder", 0.1 * PI}};
} // namespace

TEST(Shapes, GradeTowardsWallsAndStretchAlongTheFlow)
{
  const Meshed<2> mesh(box("0, 0", "8, 1", 4) +
                       Keys{"Geometry/Wall grading=8", "Geometry/Stretch=4"} +
                       pressure_on("left", 1) + pressure_on("right", 0) +
                       wall("bottom", "no slip") + boundary("top", "symmetry"));
  EXPECT_EQ(mesh.flow_case.geometry.n_cells(), 8 * 4);
  // The heights are 1, 2, 4 and 8 fifteenths.
  for (const auto &cell : mesh.triangulation.active_cell_iterators())
  {
    EXPECT_NEAR(cell->extent_in_direction(0), 1, 1e-14);
    EXPECT_NEAR(cell->extent_in_direction(1), cell->vertex(0)[1] + 1. / 15, 1e-14);
  }

  const auto expect_graded = [](const Keys &geometry, const Areas &areas, const double volume)
  {
    Keys keys = geometry + Keys{"Geometry/Wall grading=20", "Geometry/Stretch=2"};
    for (const auto &entry : areas)
      keys =
          keys + (entry.first == "inlet" || entry.first == "outlet" ? pressure_on(entry.first, 0)
                                                                    : wall(entry.first, "no slip"));
    const Meshed<2> graded(keys);
    const Spaces<2> spaces(graded.triangulation, 4);
    double enclosed = 0;
    for_each_surface_point(spaces, spaces.mappings,
                           [&](const SurfacePoint &point)
                           { enclosed += point.area * (point.position * point.normal) / 2; });
    EXPECT_NEAR(enclosed, volume, 1e-5 * volume) << geometry[0];
    EXPECT_FALSE(spaces.has_folded_cells()) << geometry[0];
    EXPECT_LT(graded.flow_case.geometry.n_cells(),
              0.7 * case_of<2>(with_outflows(geometry, areas)).geometry.n_cells());
  };
  expect_graded(knee(8), planar_knee, 2 + 0.75 * PI);
  expect_graded(annulus(8), ring, 3 * PI);
  expect_graded(shape("channel with cylinder", 8), planar_benchmark, 2.2 * 0.41 - 0.0025 * PI);
}

TEST(Shapes, Box)
{
  expect_shape<2>(box("-1, 2", "2, 3", 4), 3,
                  {{"left", 1}, {"right", 1}, {"bottom", 3}, {"top", 3}});
  expect_shape<3>(
      box("0, 0, 0", "1, 2, 1.5", 4), 3,
      {{"left", 3}, {"right", 3}, {"bottom", 1.5}, {"top", 1.5}, {"back", 2}, {"front", 2}});
}

TEST(Shapes, Pipe)
{
  const Keys pipe = shape("pipe", 4, {"Radius=2e-6", "Length=5e-6"});
  expect_shape<2>(pipe, 20e-12, {{"inlet", 4e-6}, {"outlet", 4e-6}, {"wall", 10e-6}});
  expect_shape<3>(pipe, 20e-18 * PI,
                  {{"inlet", 4e-12 * PI}, {"outlet", 4e-12 * PI}, {"wall", 20e-12 * PI}});
}

TEST(Shapes, Annulus)
{
  expect_shape<2>(annulus(4), 3 * PI, ring);
  expect_shape<3>(annulus(4) + Keys{"Geometry/Outer radius=10"}, 4 * PI * 333,
                  {{"inner wall", 4 * PI}, {"outer wall", 400 * PI}});
}

TEST(Shapes, KneePipe)
{
  expect_shape<2>(knee(4), 2 + 0.75 * PI, planar_knee);
  expect_shape<3>(knee(4), PI / 4 * (2 + 0.75 * PI), round_knee);
  expect_shape<2>(
      knee(4) + Keys{"Geometry/Inlet length=0", "Geometry/Outlet length=3"}, 3 + 0.75 * PI,
      {{"inlet", 1}, {"outlet", 1}, {"inner wall", 3 + PI / 2}, {"outer wall", 3 + PI}});
}

TEST(Shapes, ChannelWithCylinder)
{
  const Keys benchmark = shape("channel with cylinder", 4);
  const double hole = PI * 0.05 * 0.05;
  expect_shape<2>(benchmark, 2.2 * 0.41 - hole, planar_benchmark);
  expect_shape<3>(benchmark, (2.5 * 0.41 - hole) * 0.41,
                  {{"inlet", 0.41 * 0.41},
                   {"outlet", 0.41 * 0.41},
                   {"wall", 4 * 2.5 * 0.41 - 2 * hole},
                   {"cylinder", 0.1 * PI * 0.41}});
}

TEST(Shapes, CellsAreAtMostTwiceAsLongAsWide)
{
  for (const unsigned int cells_across : {3, 4, 5, 6, 7, 8, 10, 12, 16})
  {
    SCOPED_TRACE(cells_across);
    EXPECT_LE(worst_aspect<2>(knee(cells_across), planar_knee), 2);
    EXPECT_LE(worst_aspect<3>(knee(cells_across), round_knee), 2);
    EXPECT_LE(worst_aspect<2>(annulus(cells_across), ring), 2);
    EXPECT_LE(worst_aspect<2>(shape("channel with cylinder", cells_across), planar_benchmark), 2);
  }
}

TEST(Shapes, CellsThatFoldOverAreRefused)
{
  const Keys wide = with_outflows(annulus(1), ring) + Keys{"Geometry/Outer radius=100"};
  EXPECT_THROW(Attempt<2>{wide}, InputError);
  EXPECT_NO_THROW(Solved<2>(wide + Keys{"Geometry/Cells across=4"}));
}

TEST(Shapes, PointsOnACurvedWallAreFoundAndThoseBeyondAreNot)
{
  const Meshed<2> mesh(with_outflows(annulus(2), ring));
  const Spaces<2> spaces(mesh.triangulation, 2);
  for (const auto &[radius, inside] :
       std::vector<std::pair<double, bool>>{{0.99, false}, {1, true}, {2, true}, {2.01, false}})
    for (unsigned int i = 0; i < 50; ++i)
    {
      const std::vector<Point<2>> point{{radius * std::cos(i), radius * std::sin(i)}};
      if (inside)
        EXPECT_GT(locate_points(point, spaces.dof_handler, spaces.mappings)[0].n_places, 0U);
      else
        EXPECT_THROW(locate_probes(point, spaces.dof_handler, spaces.mappings), InputError);
    }
}
} // namespace slipflow::internal
