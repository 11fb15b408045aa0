#include "support/cases.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include <iostream>

namespace slipflow::internal
{
namespace
{
Keys adaptive(const std::string &strategy, const Keys &keys)
{
  return in_section("Adaptivity", Keys{"Strategy=" + strategy} + keys);
}

/// Solve, and call `visit` with the state and the summary of each cycle.
void for_each_cycle(const FlowCase<2> &flow_case,
                    const std::function<void(const FlowState<2> &, const Json &)> &visit)
{
  Log log(MPI_COMM_WORLD, nullptr);
  SteadySimulation<2> simulation(flow_case, MPI_COMM_WORLD, log);
  Observer<2> observer;
  observer.add_row = [&](const Json &summary) { visit(simulation.state(), summary); };
  EXPECT_EQ(simulation.solve(observer).failure, "");
}

/// The estimate over the true error, for the last cycles.
void expect_fair_goal_estimates(const Keys &keys, const double exact, const std::size_t cycles)
{
  std::vector<double> ratios;
  for_each_cycle(
      case_of<2>(keys),
      [&](const FlowState<2> &state, const Json &summary)
      {
        const double error = std::abs(summary["goal"]["value"].get<double>() / exact - 1);
        ratios.push_back(summary["goal"]["estimated_relative_error"].get<double>() / error);
        std::cout << formatted("%6.0f unknowns: error %.1e, estimate / error %.2f\n",
                               1. * state.spaces.dof_handler.n_dofs(), error, ratios.back());
      });
  ASSERT_GE(ratios.size(), cycles);
  for (std::size_t i = ratios.size() - cycles; i < ratios.size(); ++i)
    EXPECT_LE(std::abs(std::log(ratios[i])), std::log(3.)) << "cycle " << i + 1;
}

/// Stokes flow around the re-entrant corner of an L, with the velocity r^λ f(φ), where the walls
/// are at φ = 0 and 3π/2, and sin(3πλ/2) = λ.
class CornerFlow
{
public:
  static constexpr double lambda = 0.54448373678246393;

  CornerFlow()
  {
    velocity.parse(formula());
    GridGenerator::subdivided_hyper_L(mesh, {2, 2}, {-1, -1}, {1, 1}, {1, 1});
    // That leaves out the third quadrant, and the flow the fourth.
    GridTools::rotate(numbers::PI_2, mesh);
    mesh.refine_global(1);
  }

  FlowCase<2> flow_case(const Keys &keys) const
  {
    Section root = section_of(Keys{"Fluid/Viscosity=1"} + keys +
                              boundary("0", "velocity", {"Velocity=" + formula()}));
    return FlowCase<2>(root, MPI_COMM_WORLD, GivenMesh<2>(mesh, {}));
  }

  /// Of the strain, relative.
  double error(const FlowState<2> &state) const
  {
    double squared_error = 0;
    double squared_norm = 0;
    for_each_cell(state, Cells::all,
                  [&](const CellFlow<2> &flow)
                  {
                    const LineBases line(flow.degree(), QGauss<1>(12));
                    for (const FlowPoint &point : flow.at(TensorQuadrature<2>(line)))
                    {
                      const Tensor<2, 3> exact =
                          in_dimension<3>(gradient({point.position[0], point.position[1]}));
                      squared_error +=
                          point.weight *
                          std::pow(symmetrize(point.velocity_gradient - exact).norm(), 2);
                      squared_norm += point.weight * std::pow(symmetrize(exact).norm(), 2);
                    }
                  });
    return std::sqrt(squared_error / squared_norm);
  }

private:
  static std::string formula()
  {
    const std::string angle = "(atan2(-x - y, y - x) + 3*pi/4)";
    const auto wave = [&](const double factor, const char *function, const double frequency)
    { return formatted("+ (%.17g)*%s(%.17g*%s)", factor, function, frequency, angle.c_str()); };
    // The stream function is r^(1 + λ) ψ(φ).
    const double c = std::cos(1.5 * numbers::PI * lambda);
    const double plus = 1 + lambda;
    const double minus = 1 - lambda;
    const std::string psi = "(0" + wave(c / plus, "sin", plus) + wave(-1, "cos", plus) +
                            wave(-c / minus, "sin", minus) + wave(1, "cos", minus) + ")";
    const std::string slope = "(0" + wave(c, "cos", plus) + wave(plus, "sin", plus) +
                              wave(-c, "cos", minus) + wave(-minus, "sin", minus) + ")";
    const std::string scale = formatted("(x^2 + y^2)^(%.17g)", -minus / 2);
    return formatted("%s*(%.17g*y*%s + x*%s); %s*(y*%s - %.17g*x*%s)", scale.c_str(), plus,
                     psi.c_str(), slope.c_str(), scale.c_str(), slope.c_str(), plus, psi.c_str());
  }

  Tensor<2, 2> gradient(const Point<2> &position) const
  {
    Tensor<2, 2> transposed;
    for (unsigned int i = 0; i < 2; ++i)
    {
      const Point<3> step = 1e-5 * position.norm() * Point<3>::unit_vector(i);
      transposed[i] = in_dimension<2>(velocity.vector(in_space(position) + step) -
                                      velocity.vector(Point<3>(in_space(position) - step))) /
                      (2 * step.norm());
    }
    return transpose(transposed);
  }

  Formula velocity{2};
  parallel::distributed::Triangulation<2> mesh{MPI_COMM_WORLD};
};

} // namespace

TEST(CornerAdaptivity, HpConvergesExponentially)
{
  const CornerFlow corner;
  // The cube root of the unknowns, and the logarithm of the error.
  std::vector<std::pair<double, double>> curve;
  for_each_cycle(corner.flow_case(adaptive("hp", {"Tolerance=1e-4", "Cycles=40"})),
                 [&](const FlowState<2> &state, const Json &summary)
                 {
                   const double error = corner.error(state);
                   const double unknowns = state.spaces.dof_handler.n_dofs();
                   const double ratio =
                       summary["adaptivity"]["estimated_relative_error"].get<double>() / error;
                   std::cout << formatted("%6.0f unknowns: error %.2e, estimate / error %.2f\n",
                                          unknowns, error, ratio);
                   EXPECT_LE(std::abs(std::log(ratio)), std::log(3.));
                   curve.emplace_back(std::cbrt(unknowns), std::log(error));
                 });
  // The error is exp(−b N^(1/3)). For any power of N, b would fall by the factor by which that
  // root grows, which is about 2.
  const auto rate = [&](const std::size_t from, const std::size_t to)
  { return (curve[from].second - curve[to].second) / (curve[to].first - curve[from].first); };
  const std::size_t last = curve.size() - 1;
  std::cout << formatted("b: %.2f, then %.2f\n", rate(last / 3, 2 * last / 3),
                         rate(2 * last / 3, last));
  EXPECT_GE(rate(2 * last / 3, last), 0.8 * rate(last / 3, 2 * last / 3));
  EXPECT_LE(curve.back().second, std::log(2e-4));
}

TEST(CornerAdaptivity, HRecoversTheOrderOfASmoothFlow)
{
  const CornerFlow corner;
  std::vector<std::pair<double, double>> curve;
  for_each_cycle(corner.flow_case(adaptive("h", {"Cycles=12"})),
                 [&](const FlowState<2> &state, const Json & /*summary*/)
                 {
                   EXPECT_EQ(state.spaces.degree_range(), std::pair(2U, 2U));
                   curve.emplace_back(state.spaces.dof_handler.n_dofs(), corner.error(state));
                 });
  // 1/N for degree 2; uniform meshes give N^(−0.27).
  EXPECT_GE(std::log(curve[7].second / curve[11].second) /
                std::log(curve[11].first / curve[7].first),
            0.9);
}

TEST(GoalEstimates, FluxOfTheKnee)
{
  // The reference has eight digits, so the error must stay above 1e-7.
  expect_fair_goal_estimates(knee_flow(2) + adaptive("hp", {"Goal=flux outlet", "Tolerance=5e-7"}),
                             0.08950442, 4);
}

TEST(GoalEstimates, DragOfTheCylinder)
{
  expect_fair_goal_estimates(cylinder_flow(4) +
                                 adaptive("hp", {"Goal=force cylinder x", "Tolerance=2e-7"}),
                             5.57953523384 / 500, 3);
}

TEST(GoalEstimates, Probes)
{
  // The stream function sin(2x) exp(2y) + x³ y has the pressure 3x² − 3y², whose mean is zero.
  Keys keys = box("0, 0", "1, 1", 3) + Keys{"Output/Probes=0.1, 0.1; 0.43, 0.71"};
  for (const char *side : {"left", "right", "bottom", "top"})
    keys = keys + boundary(side, "velocity",
                           {"Velocity=2*sin(2*x)*exp(2*y) + x^3; -2*cos(2*x)*exp(2*y) - 3*x^2*y"});
  const double x = 0.43;
  const double y = 0.71;
  for (const Keys &solver : all_solvers())
  {
    expect_fair_goal_estimates(keys + solver +
                                   adaptive("h", {"Goal=probe 1 velocity x", "Cycles=1"}),
                               2 * std::sin(2 * x) * std::exp(2 * y) + x * x * x, 1);
    expect_fair_goal_estimates(keys + solver + adaptive("p", {"Goal=probe 1 pressure", "Cycles=4"}),
                               3 * x * x - 3 * y * y, 4);
  }
}

TEST(Adaptivity, IterationsStayNearThoseOfAUniformMesh)
{
  for (const double density : {0., 200.})
  {
    const Keys fluid{key("Fluid/Density", density)};
    const Solved<2> uniform(knee_flow(16) + fluid);
    const Solved<2> adapted(knee_flow(4) + fluid +
                            adaptive("hp", {"Goal=flux outlet", "Tolerance=3e-8"}));
    EXPECT_GE(adapted["degrees/max"], 5);
    for (const LinearMethod method : {LinearMethod::matrix_free, LinearMethod::iterative})
    {
      const double usual = iterations_at(uniform.simulation.state(), method);
      const double own = iterations_at(adapted.simulation.state(), method);
      std::cout << formatted(
          "density %g, %s: %g iterations on the uniform mesh, %g on the hp mesh\n", density,
          describe(method, {}).c_str(), usual, own);
      EXPECT_LE(own, 2 * usual);
    }
  }
}

TEST(Adaptivity, NewtonStartsFromTheLastMesh)
{
  unsigned int steps = 0;
  for_each_cycle(
      case_of<2>(knee_flow(4) + Keys{"Fluid/Density=200"} + adaptive("hp", {"Cycles=6"})),
      [&](const FlowState<2> & /*state*/, const Json &summary)
      {
        const unsigned int before = std::exchange(steps, summary["newton_steps"]);
        EXPECT_TRUE(before == 0 ? steps > 10 : steps - before <= 5) << steps - before;
      });
}

TEST(Adaptivity, CoarsensWhereNothingHappens)
{
  // Beyond a few widths from the plug inflow, the flow is a parabola.
  parallel::distributed::Triangulation<2> mesh(MPI_COMM_WORLD);
  GridGenerator::subdivided_hyper_rectangle(mesh, {8, 1}, {0, 0}, {8, 1}, true);
  mesh.refine_global(2);
  Section root =
      section_of(Keys{"Fluid/Viscosity=1", "Discretization/Degree=3"} +
                 boundary("0", "velocity", {"Velocity=30*y^2*(1 - y)^2; 0"}) + pressure_on("1", 0) +
                 wall("2", "no slip") + wall("3", "no slip") + adaptive("hp", {"Cycles=4"}));
  std::pair<int, unsigned int> at_outlet;
  for_each_cycle(FlowCase<2>(root, MPI_COMM_WORLD, GivenMesh<2>(mesh, {})),
                 [&](const FlowState<2> &state, const Json &summary)
                 {
                   const auto cell = locate_points<2>({{7.9, 0.4}}, state.spaces.dof_handler,
                                                      state.spaces.mappings)[0]
                                         .places[0]
                                         .cell;
                   at_outlet = {cell->level(), cell->get_fe().degree};
                   EXPECT_NEAR(summary["boundaries"]["1"]["flux"].get<double>(), 1, 1e-10);
                 });
  EXPECT_EQ(at_outlet, std::pair(0, 2U));
  EXPECT_EQ(mesh.n_global_active_cells(), 128U);
}

TEST(Adaptivity, ServesRheologies)
{
  // The plug's edge lies inside cells. The flux is (1 − 3s + 4s³)/12 for the yield stress s.
  const Solved<2> run(box("0, 0", "1, 1", 2) + pressure_on("left", 1) + pressure_on("right", 0) +
                      wall("bottom", "no slip") + wall("top", "no slip") +
                      Keys{"Fluid/Rheology=Bingham", "Fluid/Yield stress=0.2"} +
                      adaptive("hp", {"Goal=flux right", "Tolerance=3e-4"}));
  EXPECT_NEAR(run["boundaries/right/flux"] / 0.036, 1, 3 * 3e-4);
}
} // namespace slipflow::internal
