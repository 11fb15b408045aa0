#include "support/cases.h"
#include "support/errors.h"

namespace slipflow::internal
{
namespace
{
/// The flow u = slip + shear · y − y²/2 in driven_channel(), for threshold walls.
struct ChannelFlow
{
  /// The top's speed u(1) must equal γ (1 − shear − σ₂)₊. Their difference grows with the shear.
  ChannelFlow(const double bottom_threshold, const double top_threshold, const double coefficient)
  {
    double low = 0;
    double high = 1;
    for (unsigned int bisection = 0; bisection < 60; ++bisection)
    {
      shear = (low + high) / 2;
      slip = coefficient * std::max(shear - bottom_threshold, 0.);
      top_slip = coefficient * std::max(1 - shear - top_threshold, 0.);
      (slip + shear - 0.5 < top_slip ? low : high) = shear;
    }
  }

  double flux() const { return slip + shear / 2 - 1. / 6; }

  ExactFlow field() const
  {
    return {[flow = *this](Complex /*x*/, const Complex y) {
              return std::array<Complex, 2>{flow.slip + flow.shear * y - y * y / 2., 0};
            },
            [](const double x, double /*y*/) { return 4 - x; }};
  }

  double shear = 0;
  double slip = 0;
  double top_slip = 0;
};

void expect_flow(const FlowState<2> &state, const ChannelFlow &exact)
{
  const FlowErrors errors = errors_of(state, exact.field());
  EXPECT_LE(errors.velocity, 1e-8);
  EXPECT_LE(errors.pressure, 1e-8);
  EXPECT_LE(errors.stress, 1e-8);
}

void expect_channel(const Keys &keys, const ChannelFlow &exact)
{
  const Solved<2> run(keys);
  expect_flow(run.simulation.state(), exact);
  EXPECT_NEAR(run["boundaries/right/flux"], exact.flux(), 1e-8);
  EXPECT_NEAR(run["boundaries/bottom/force/0"], 4 * exact.shear, 1e-8);
  EXPECT_NEAR(run["boundaries/bottom/max_slip_speed"], exact.slip, 1e-8);
  EXPECT_EQ(run["boundaries/bottom/slip_fraction"], exact.slip > 1e-12 ? 1 : 0);
  EXPECT_EQ(run["boundaries/top/slip_fraction"], exact.top_slip > 1e-12 ? 1 : 0);
}

Keys channel_with(const double bottom, const double top, const double coefficient = 1)
{
  return driven_channel(4) + threshold_wall("bottom", bottom, coefficient) +
         threshold_wall("top", top, coefficient);
}
} // namespace

TEST(Channel, SweepOfThresholds)
{
  for (const Keys &solver : all_solvers())
    for (const double bottom : {0., 0.2, 0.4, 0.6, 0.8, 1.})
      for (const double top : {0., 0.2, 0.4, 0.6, 0.8, 1.})
      {
        SCOPED_TRACE(formatted("%s, thresholds %g and %g", solver[0].c_str(), bottom, top));
        expect_channel(channel_with(bottom, top) + solver, {bottom, top, 1});
      }
}

TEST(Channel, AnyDegreePenaltyDensityAndStart)
{
  for (const char *change :
       {"Discretization/Degree=3", "Discretization/Degree=6", "Discretization/Nitsche penalty=0.1",
        "Discretization/Nitsche penalty=1000", "Fluid/Density=30", "Geometry/Cells across=1",
        "Continuation/Initial regularization=0", "Continuation/Initial regularization=10",
        "Solver/Tolerance=1e-30"})
  {
    SCOPED_TRACE(change);
    expect_channel(channel_with(0.8, 0.2, 3) + Keys{change}, {0.8, 0.2, 3});
  }
}

TEST(Channel, StressExactlyAtTheThresholdSticks)
{
  expect_channel(channel_with(0.5, 0.5), {0.5, 0.5, 1});
}

TEST(Channel, TrescaWallsCloseToTheirLimit)
{
  // The top bears 0.3 and leaves 0.7 to the bottom.
  for (const Keys &solver : all_solvers())
  {
    const Solved<2> run(channel_with(0.7001, 0.3, std::numeric_limits<double>::infinity()) +
                        solver);
    EXPECT_NEAR(run["boundaries/right/flux"], 0.35 - 1. / 6, 1e-8);
  }
}

TEST(Channel, TrescaWallsPastTheirLimitHaveNoSteadyFlow)
{
  for (const Keys &solver : all_solvers())
    for (const double bottom : {0.2, 0.69})
    {
      const Attempt<2> run(channel_with(bottom, 0.3, std::numeric_limits<double>::infinity()) +
                           solver);
      EXPECT_NE(run.failure.find("no steady flow"), std::string::npos) << run.failure;
      // What remains is the flow between walls that stick.
      EXPECT_NEAR(run["boundaries/right/flux"], 1. / 12, 1e-8);
    }
}

TEST(Channel, AmbientPressureCostsNoAccuracy)
{
  const Solved<2> run(channel_with(0.8, 0.2) + pressure_on("left", 1e5 + 4) +
                      pressure_on("right", 1e5) + Keys{"Solver/Linear solver=iterative"});
  EXPECT_NEAR(run["boundaries/right/flux"], 19. / 120, 1e-8);
}

TEST(Channel, VerySlipperyWalls)
{
  for (const Keys &solver : all_solvers())
  {
    const Solved<2> run(channel_with(0.1, 0.1, 1e6) + solver);
    EXPECT_NEAR(run["boundaries/right/flux"] / (0.4e6 + 1. / 12), 1, 1e-6);
  }
}

TEST(Channel, LengthCostsTheIterativeSolverLittle)
{
  const auto iterations = [](const double length)
  {
    const Solved<2> run(channel_with(0.8, 0.2) + box("0, 0", formatted("%g, 1", length), 4) +
                        pressure_on("left", length) + Keys{"Solver/Linear solver=iterative"});
    EXPECT_NEAR(run["boundaries/right/flux"], 19. / 120, 1e-8);
    return run["linear_iterations"];
  };
  EXPECT_LE(iterations(200), 2 * iterations(10));
}

TEST(Channel, EachKindOfEnd)
{
  const Keys walls = box("0, 0", "4, 1", 4) + Keys{"Fluid/Density=10"} +
                     threshold_wall("bottom", 0.8, 1) + threshold_wall("top", 0.2, 1);
  const Keys inflow = boundary("left", "velocity", {"Velocity=0.65*y - y^2/2; 0"});
  for (const Keys &ends : {inflow + boundary("right", "outflow"), inflow + pressure_on("right", 0),
                           boundary("left", "traction", {"Traction=4; y - 0.65"}) +
                               boundary("right", "traction", {"Traction=0; 0.65 - y"}),
                           inflow + boundary("right", "velocity", {"Velocity=0.65*y - y^2/2; 0"})})
  {
    SCOPED_TRACE(ends.back());
    expect_channel(walls + ends, {0.8, 0.2, 1});
  }
}

TEST(Channel, BodyForceAndGravityDriveLikePressure)
{
  for (const Keys &drive :
       {Keys{"Fluid/Body force=1; 0"}, Keys{"Fluid/Density=4", "Gravity=0.25; 0"}})
  {
    const Solved<2> run(channel_with(0.8, 0.2) + pressure_on("left", 0) + drive +
                        Keys{"Output/Probes=1, 0.5"});
    EXPECT_NEAR(run["boundaries/right/flux"], 19. / 120, 1e-8);
    EXPECT_NEAR(run["probes/0/pressure"], 0, 1e-8);
  }
}

TEST(Channel, CoefficientsVaryAlongTheWall)
{
  // For u = 1 + x y − y²/2, v = −y²/2 and p = −y, the bottom has the stress x and the slip 1.
  const std::string velocity = "Velocity=1 + x*y - y^2/2; -y^2/2";
  const Solved<2> run(box("1, 0", "3, 1", 4) + Keys{"Fluid/Body force=1; 0"} +
                      boundary("left", "velocity", {velocity}) +
                      boundary("right", "velocity", {velocity}) +
                      boundary("top", "velocity", {velocity}) +
                      wall("bottom", "threshold", {"Threshold=x/2", "Slip coefficient=2/x"}));
  const FlowErrors errors =
      errors_of(run.simulation.state(),
                {[](const Complex x, const Complex y) {
                   return std::array<Complex, 2>{1. + x * y - y * y / 2., -y * y / 2.};
                 },
                 [](double /*x*/, const double y) { return -y; }});
  EXPECT_LE(std::max({errors.velocity, errors.pressure, errors.stress}), 1e-8);
}

TEST(HangingNodes, KeepTheChannelExact)
{
  Meshed<2> mesh(channel_with(0.8, 0.2) + Keys{"Fluid/Density=5"});
  for (const auto &cell : mesh.triangulation.active_cell_iterators())
    if (cell->is_locally_owned() && cell->center()[0] < 3 * cell->center()[1])
      cell->set_refine_flag();
  mesh.triangulation.execute_coarsening_and_refinement();
  const Spaces<2> spaces(mesh.triangulation, 2);
  ASSERT_GT(Utilities::MPI::sum(spaces.constraints.n_constraints(), MPI_COMM_WORLD), 0U);

  for (const LinearMethod method :
       {LinearMethod::direct, LinearMethod::iterative, LinearMethod::matrix_free})
  {
    FlowVector solution = spaces.make_vector();
    const OperatingPoint point = solve_on(mesh.flow_case, spaces, method, solution);
    expect_flow(FlowState<2>{mesh.flow_case.model, spaces, solution, point}, {0.8, 0.2, 1});
  }
}
} // namespace slipflow::internal
