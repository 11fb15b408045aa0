#include "support/interface_runs.h"

#include <slipflow/two_phase/cut_terms.h>
#include <slipflow/two_phase/frontal_solver.h>
#include <slipflow/two_phase/level_set_smoothing.h>
#include <slipflow/two_phase/outflow_pressures.h>
#include <slipflow/two_phase/phase_measures.h>
#include <slipflow/two_phase/regions.h>
#include <slipflow/two_phase/reinitialization.h>

namespace slipflow::internal
{
namespace
{
/// A level set on a mesh, with no flow.
template <int dim>
struct Divided
{
  Divided(const Keys &keys, const std::string &formula)
      : root(section_of(Keys{"Fluid/Viscosity=1", "Surrounding fluid/Viscosity=0.1",
                             "Interface/Surface tension=1", "Time/End=1",
                             "Interface/Level set=" + formula} +
                        keys)),
        flow_case(root, MPI_COMM_WORLD, {}, Program::two_phase), triangulation(MPI_COMM_WORLD)
  {
    flow_case.geometry.build(triangulation);
    mesh.emplace(flow_case.model, spaces.emplace(triangulation, flow_case.model.degree));
    level_set = mesh->make_level_set();
    for (unsigned int node = 0; node < level_set.locally_owned_size(); ++node)
      level_set.local_element(node) =
          flow_case.two_phase->level_set.value(in_space(mesh->position(node)));
  }

  bool dissolve_specks()
  {
    const CutMesh<dim> cut(*mesh, level_set);
    InterfaceSamples<dim> samples(cut, InterfaceSamples<dim>::interface);
    return internal::dissolve_specks(level_set, cut, samples);
  }

  Json droplet() const { return measures()["droplet"]; }

  Json measures() const
  {
    const CutMesh<dim> cut(*mesh, level_set);
    const FieldVector no_kink = spaces->make_field({pressure_block, dim});
    return measure_phases(cut, Regions<dim>(cut, level_set), spaces->make_vector(),
                          {&level_set, nullptr, &no_kink, &level_set},
                          flow_case.two_phase->capillarity, 0);
  }

  Section root;
  FlowCase<dim> flow_case;
  parallel::distributed::Triangulation<dim> triangulation;
  std::optional<Spaces<dim>> spaces;
  std::optional<PhaseMesh<dim>> mesh;
  FieldVector level_set;
};

Keys with_walls(Keys keys, const std::vector<std::string> &names)
{
  for (const std::string &name : names)
    keys = keys + wall(name, "Navier", {"Slip coefficient=1"});
  return keys;
}

Keys tank(const unsigned int cells_across)
{
  return with_walls(box("-2, 0", "2, 2", cells_across), {"left", "right", "bottom", "top"});
}

/// The largest difference between a cut cell's Jacobian and that by differences, over its largest
/// entry.
template <int dim>
double jacobian_error(const CutTerms<dim> &terms, const Unknowns<dim> &unknowns,
                      FlowVector solution)
{
  Linearization linearization;
  const Coupling coupling = terms.differentiate(unknowns.split(solution), linearization).at(0);
  const auto entry = [&](FlowVector &vector, const unsigned int i) -> double &
  {
    const unsigned int n_velocities = coupling.indices[velocity_block].size();
    const unsigned int block = i < n_velocities ? velocity_block : pressure_block;
    return vector.block(block).local_element(coupling.indices[block][i - block * n_velocities]);
  };
  const auto shift = [&](const unsigned int j, const double change)
  {
    entry(solution, j) += change;
    FlowVector residual = unknowns.make_vector();
    terms.add_residual(unknowns.split(solution), residual);
    return residual;
  };
  const FullMatrix<double> &jacobian = coupling.entries;
  double error = 0;
  for (unsigned int j = 0; j < jacobian.n(); ++j)
  {
    FlowVector difference = shift(j, 1e-6);
    difference -= shift(j, -2e-6);
    shift(j, 1e-6);
    for (unsigned int i = 0; i < jacobian.m(); ++i)
      error = std::max(error, std::abs(entry(difference, i) / 2e-6 - jacobian(i, j)));
  }
  return error / jacobian.linfty_norm();
}
} // namespace

TEST(CutCells, MeasureACapOnEachFaceOfACube)
{
  // The unit sphere, with its centre half a radius behind the face and off the face's diagonal.
  const Keys cube = with_walls(box("0, 0, 0", "3, 3, 3", 12),
                               {"left", "right", "bottom", "top", "back", "front"});
  for (const char *formula : {"(x + 0.5)^2 + (y - 1.1)^2 + (z - 1.7)^2 - 1",
                              "(x - 1.1)^2 + (y + 0.5)^2 + (z - 1.7)^2 - 1",
                              "(x - 1.1)^2 + (y - 1.7)^2 + (z - 3.5)^2 - 1"})
  {
    const Json droplet = Divided<3>(cube, formula).droplet();
    EXPECT_NEAR(droplet["volume"], 5 * numbers::PI / 24, 1e-4) << formula;
    EXPECT_NEAR(droplet["contact_radius"], cosine(30), 1e-5) << formula;
    EXPECT_NEAR(droplet["advancing_angle"], 60, 1e-8) << formula;
    EXPECT_NEAR(droplet["receding_angle"], 60, 1e-8) << formula;
    // With Young's angle at 90 degrees, this is the area.
    EXPECT_NEAR(droplet["energy"], numbers::PI, 1e-4) << formula;
  }
}

TEST(CutCells, MeasureALevelInACone)
{
  const Keys cone = shape("cone", 8, {"Opening angle=60", "Height=2", "Tip height=1"});
  const double volume = numbers::PI / 9 * (std::pow(1.6, 3) - 1);
  const std::vector<std::string> ends{"bottom", "top", "wall"};
  const Keys half = with_walls(cone, ends) + Keys{"Geometry/Part=half"};
  const Keys quarter = half + Keys{"Geometry/Part=quarter"} + boundary("left", "symmetry") +
                       boundary("back", "symmetry");
  for (const auto &[share, droplet] : std::vector<std::pair<double, Json>>{
           {1, Divided<2>(half + boundary("left", "axis") + Keys{"Axisymmetric=true"}, "y - 1.6")
                   .droplet()},
           {1, Divided<3>(with_walls(cone, ends), "y - 1.6").droplet()},
           {0.5, Divided<3>(half + boundary("left", "symmetry"), "y - 1.6").droplet()},
           {0.25, Divided<3>(quarter, "y - 1.6").droplet()}})
  {
    EXPECT_NEAR(droplet["volume"], share * volume, 1e-4) << share;
    EXPECT_NEAR(droplet["contact_angle"], 60, 0.01) << share;
  }
}

TEST(Regions, AreListedByVolumeWithTheInterfacesBounds)
{
  // A ring around a bubble, a half disc on the wall, and a disc.
  const Json measures =
      Divided<2>(tank(24),
                 "min(abs(sqrt((x + 1)^2 + (y - 1)^2) - 0.5) - 0.2, "
                 "min(sqrt((x - 1.2)^2 + y^2) - 0.6, sqrt((x - 0.6)^2 + (y - 1.4)^2) - 0.3))")
          .measures();
  const Json &drops = measures["drops"];
  ASSERT_EQ(drops.size(), 3);
  const std::array<std::array<double, 3>, 3> expected{
      {{0.4, -1, 1}, {0.18, 1.2, 0.8 / numbers::PI}, {0.09, 0.6, 1.4}}};
  for (unsigned int drop = 0; drop < 3; ++drop)
  {
    EXPECT_NEAR(drops[drop]["volume"], numbers::PI * expected[drop][0], 1e-4) << drop;
    for (const unsigned int d : {0, 1})
      EXPECT_NEAR(drops[drop]["centroid"][d], expected[drop][1 + d], 1e-4) << drop;
  }
  EXPECT_NEAR(measures["interface"]["lower"][0], -1.7, 1e-4);
  EXPECT_NEAR(measures["interface"]["lower"][1], 0, 1e-12);
  EXPECT_NEAR(measures["interface"]["upper"][0], 1.8, 1e-4);
  EXPECT_NEAR(measures["interface"]["upper"][1], 1.7, 1e-4);
}

TEST(CutCells, HaveTheJacobianOfTheirResidual)
{
  const Keys fluids = Keys{"Fluid/Density=3", "Surrounding fluid/Density=1", "Gravity=0, -2",
                           "Contact line/Friction=0.1", "Contact line/Microscopic length=1e-3"} +
                      box("0, 0", "1, 1", 1) + threshold_wall("bottom", 0.3, 2);
  for (const Keys &keys :
       {pressure_on("left", 1) + boundary("right", "outflow") +
            boundary("top", "traction", {"Traction=1; x"}),
        Keys{"Axisymmetric=true"} + boundary("left", "axis") +
            boundary("right", "velocity", {"Velocity=-1; y"}) + boundary("top", "symmetry")})
  {
    for (const bool is_thinning : {false, true})
    {
      const Divided<2> divided(fluids + keys + (is_thinning ? paste(0.1, 1, 0.6) : Keys()),
                               "x - 0.3 - 0.4*y^2");
      const CutMesh<2> cut(*divided.mesh, divided.level_set);
      const Unknowns<2> unknowns(*divided.spaces, 2);
      FlowVector solution = unknowns.make_vector();
      for (unsigned int i = 0; i < solution.size(); ++i)
        solution(i) = 0.1 * std::sin(2. * i);
      const FieldVector reference = with_ghosts(solution.block(velocity_block));
      const WallStates none;
      const BdfHistory history({10, -10}, {&reference}, {&none});

      // SUPG acts on a part of each fluid.
      FluidPoints points{OperatingPoint{300}, OperatingPoint{20}};
      points[0].mass = 30;
      points[0].rate_scale = is_thinning ? 1 : 0;
      points[0].regularization = 1e-2;
      points[1].mass = 10;
      points[1].viscosity = 0.1;
      set_outflow_pressures(cut, points);
      const PhaseStep<2> step{cut, *divided.flow_case.two_phase, points, reference, 0.1, false};
      EXPECT_LE(jacobian_error(CutTerms<2>(step, unknowns, points, history), unknowns, solution),
                1e-8)
          << keys[0] << is_thinning;
    }
  }
}

TEST(Reinitialization, GivesTheDistanceAndKeepsTheLineAndItsAngle)
{
  for (const double angle : {30., 90., 150.})
  {
    Divided<2> divided(tank(16),
                       formatted("(x^2 + (y + %.17g)^2 - 1) * (2 + sin(x))", cosine(angle)));
    const Json before = divided.droplet();
    for (unsigned int round = 0; round < 10; ++round)
    {
      const CutMesh<2> cut(*divided.mesh, divided.level_set);
      reinitialize(divided.level_set, cut, {cut, InterfaceSamples<2>::interface}, 1);
    }
    const Json after = divided.droplet();
    EXPECT_NEAR(after["contact_radius"], before["contact_radius"], 2e-4) << angle;
    EXPECT_NEAR(after["contact_angle"], angle, 0.3) << angle;
    EXPECT_NEAR(after["volume"], before["volume"], 2e-5) << angle;
    for (unsigned int node = 0; node < divided.level_set.size(); ++node)
      if (const double exact = divided.mesh->position(node).distance({0, -cosine(angle)}) - 1;
          std::abs(exact) < 0.06)
      {
        EXPECT_NEAR(divided.level_set(node), exact, 2e-3) << angle;
      }
  }
}

TEST(Reinitialization, DissolvesSpecksOfEitherFluid)
{
  // A bubble on the wall under the drop, and a droplet in the air.
  Divided<2> divided(tank(16), "min(max(sqrt(x^2 + y^2) - 1, 0.02 - sqrt(x^2 + y^2)), sqrt((x - "
                               "1.5)^2 + (y - 1)^2) - 0.02)");
  const auto dissolve = [&] { return divided.dissolve_specks(); };
  EXPECT_LT(divided.droplet()["contact_radius"], 0.5);
  EXPECT_TRUE(dissolve());
  EXPECT_NEAR(divided.droplet()["contact_radius"], 1, 1e-6);
  EXPECT_NEAR(divided.droplet()["energy"], numbers::PI, 1e-5);
  EXPECT_FALSE(dissolve());
}

TEST(Reinitialization, RupturesAThinFilmButSparesAGrazingDrop)
{
  // The nodes are 1/8 apart, and x = 1/8 is the middle of a cell.
  for (const auto &[formula, ruptures] : std::vector<std::pair<std::string, bool>>{
           {"0.02 - abs(x - 0.125)", true},
           {"0.04 - abs(x - 0.125)", false},
           {"sqrt((x - 0.125)^2 + (y - 1)^2) - 0.505", false}})
  {
    Divided<2> divided(tank(8), formula);
    EXPECT_EQ(rupture_films(divided.level_set, CutMesh<2>(*divided.mesh, divided.level_set)),
              ruptures)
        << formula;
    EXPECT_EQ(CutMesh<2>(*divided.mesh, divided.level_set).area == 0, ruptures) << formula;
  }
}

TEST(LevelSetSmoothing, RemovesRipplesWithoutShrinkingTheDrop)
{
  Divided<2> divided(tank(16), "sqrt(x^2 + y^2) - 1 + 0.005*cos(16*pi*x)*cos(16*pi*y)");
  const double diffusion = 0.1 / 64;
  const Json before = divided.droplet();
  smooth_level_set(divided.level_set, NarrowBand<2>(*divided.mesh, divided.level_set), diffusion,
                   {});
  const Json after = divided.droplet();
  const auto excess_length = [](const Json &droplet)
  {
    return droplet["energy"].get<double>() -
           std::sqrt(2 * numbers::PI * droplet["volume"].get<double>());
  };
  EXPECT_LE(excess_length(after), 0.1 * excess_length(before));

  Divided<2> smooth(tank(16), "sqrt(x^2 + y^2) - 1");
  smooth_level_set(smooth.level_set, NarrowBand<2>(*smooth.mesh, smooth.level_set), diffusion, {});
  // Without the correction, it would lose π times the diffusion.
  EXPECT_NEAR(smooth.droplet()["volume"], numbers::PI_2, 0.1 * numbers::PI * diffusion);
}

TEST(LevelSetSmoothing, TurnsTheInterfaceTowardsTheGivenAngle)
{
  // The change is −cosine · l · exp(−y / l), for the diffusion l².
  Divided<2> divided(tank(16), "x - 0.03");
  WallCosines cosines;
  for (const PhaseCell<2> &cell : divided.mesh->cells)
    cosines[{cell.iterator->active_cell_index(), 2}] = cosine(70);
  smooth_level_set(divided.level_set, NarrowBand<2>(*divided.mesh, divided.level_set), 0.25 * 0.25,
                   cosines);
  const Json droplet = divided.droplet();
  EXPECT_NEAR(droplet["receding_angle"], 90 - std::atan(cosine(70)) * 180 / numbers::PI, 0.5);
  EXPECT_NEAR(droplet["volume"], 2 * 2.03 + cosine(70) * 0.25 * 0.25, 1e-4);
}

TEST(FrontalSolver, SolvesAnUnsymmetricSaddlePointSystem)
{
  // A chain of elements, each with a multiplier, its two ends and its middle.
  constexpr int n = 23;
  const auto exact = [](const int unknown) { return std::sin(1. + unknown); };
  std::vector<ElementMatrix> elements;
  std::vector<double> vector(3 * n + 1);
  for (int e = 0; e < n; ++e)
  {
    const ElementMatrix &element = elements.emplace_back(
        ElementMatrix{{0, -1. * e, 0},
                      {3 * e + 1, 3 * e, 3 * e + 2, 3 * e + 3},
                      {0, 1, 2, -1, 1, 4. + e, 1, 0, 2, -1, 6, 0.5, -1, 1, 0, 5}});
    for (unsigned int entry = 0; entry < 16; ++entry)
      vector[element.unknowns[entry % 4]] +=
          element.values[entry] * exact(element.unknowns[entry / 4]);
  }
  std::vector<bool> is_kept(vector.size());
  is_kept[0] = true;
  FrontalSolver solver;
  const ElementMatrix complement = solver.factorize(elements, is_kept).value_or(ElementMatrix());
  ASSERT_EQ(complement.unknowns, std::vector<int>{0});
  solver.eliminate_forward(vector);
  vector[0] /= complement.values[0];
  solver.substitute_back(vector);
  for (int unknown = 0; unknown <= 3 * n; ++unknown)
    EXPECT_NEAR(vector[unknown], exact(unknown), 1e-12) << unknown;

  EXPECT_FALSE(solver.factorize({{{}, {0, 1}, {1, 2, 2, 4}}}, {false, false}).has_value());
}

TEST(CoxCorrection, FollowsTheCubeLawWithinItsLimits)
{
  const CoxCorrection cox{1e-6};
  const ContactLinePoint point{{}, 0, 2, 0.7};
  const auto angle_at = [&](const double speed)
  { return std::acos(std::cos(0.7) - cox.force(0.5 * speed, speed, point, 3, 0.01) / 2); };
  for (const double speed : {-1e-3, 1e-4, 5e-3})
    EXPECT_NEAR(std::pow(angle_at(speed), 3),
                std::pow(std::acos(std::cos(0.7) - speed / 4), 3) + 9 * 1.5 * speed * std::log(1e4),
                1e-12);
  EXPECT_NEAR(angle_at(0.1), 0.7 + numbers::PI / 5, 1e-12);
  EXPECT_NEAR(angle_at(-0.1), 0.7 - numbers::PI / 5, 1e-12);
  // Where the law alone takes the angle farther, it stands alone.
  EXPECT_NEAR(cox.force(2, 4, point, 3, 0.01), 2, 1e-12);
  const CoxCorrection cautious{1e-6, 1e-3};
  EXPECT_EQ(cautious.force(0, 0.01, point, 3, 0.01), cautious.force(0, 1, point, 3, 0.01));
}
} // namespace slipflow::internal
