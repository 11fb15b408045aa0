#include "support/cases.h"

#include <random>

namespace slipflow::internal
{
namespace
{
FlowVector random_vector(FlowVector vector, std::mt19937 &generator)
{
  for (const unsigned int block : {velocity_block, pressure_block})
    for (double &entry : vector.block(block))
      entry = std::uniform_real_distribution(-1., 1.)(generator);
  return vector;
}

template <int dim>
double share_of_slipping_points(const FlowState<dim> &state)
{
  double slipping = 0;
  double all = 0;
  for_each_boundary_point(state,
                          [&](const BoundaryPoint<dim> &point)
                          {
                            slipping += point.is_slipping() && point.threshold > 0 ? 1 : 0;
                            all += point.law != nullptr && point.threshold > 0 ? 1 : 0;
                          });
  return Utilities::MPI::sum(slipping, MPI_COMM_WORLD) / Utilities::MPI::sum(all, MPI_COMM_WORLD);
}

/// At a random state, in which some of the wall sticks and some slips.
template <int dim>
void expect_exact_jacobian(const Keys &keys)
{
  const Meshed<dim> mesh(keys + Keys{"Fluid/Viscosity=0.7"});
  const Spaces<dim> spaces(mesh.triangulation, mesh.flow_case.model.degree);
  FlowSystem<dim> system(mesh.flow_case.model, spaces, LinearMethod::direct);
  std::mt19937 generator(1 + Utilities::MPI::this_mpi_process(MPI_COMM_WORLD));

  for (const double regularization : {0., 0.1})
  {
    system.operating_point = {
        13, regularization, 10, false, 0.7, mesh.flow_case.model.is_newtonian() ? 0. : 3.};
    const FlowVector solution = random_vector(spaces.make_vector(), generator);
    EXPECT_NEAR(share_of_slipping_points(system.state(solution)), 0.5, 0.45);
    // With a rheology, the matrix is the derivative once the iterates stand still.
    ASSERT_TRUE(system.linearize(solution) && system.linearize(solution));

    const FlowVector direction = random_vector(spaces.make_vector(), generator);
    FlowVector error = spaces.make_vector();
    system.linearized().apply_jacobian(error, direction);
    const double size = error.l2_norm();
    for (const double step : {1e-6, -1e-6})
    {
      FlowVector moved = solution;
      moved.add(step, direction);
      FlowVector residual = spaces.make_vector();
      system.evaluate(residual, moved);
      error.add(-0.5 / step, residual);
    }
    EXPECT_LE(error.l2_norm(), 1e-8 * size) << "regularization " << regularization;
  }
}
} // namespace

TEST(Jacobian, OnCurvedWalls)
{
  for (const double degree : {2., 3.})
    expect_exact_jacobian<2>(
        knee(2) + Keys{key("Discretization/Degree", degree)} +
        boundary("inlet", "velocity", {"Velocity=0.2; -1"}) + boundary("outlet", "outflow") +
        wall("inner wall", "threshold", {"Threshold=15 + x", "Slip coefficient=2 + y"}) +
        threshold_wall("outer wall", 12, std::numeric_limits<double>::infinity(),
                       {"Wall velocity=0.1*y; 0.3"}));
}

TEST(Jacobian, WhereWallsMeetInSpace)
{
  expect_exact_jacobian<3>(box("0, 0, 0", "1, 1.2, 1.4", 2) + pressure_on("left", 1) +
                           boundary("right", "outflow") + threshold_wall("bottom", 20, 1) +
                           threshold_wall("back", 15, 0.1, {"Wall velocity=1; 0; 0"}) +
                           threshold_wall("top", 18, std::numeric_limits<double>::infinity()) +
                           boundary("front", "traction", {"Traction=x; y; z"}));
}

TEST(Jacobian, OnARoundWallWithASmallPenalty)
{
  expect_exact_jacobian<3>(knee(3) + Keys{"Discretization/Nitsche penalty=0.5"} +
                           pressure_on("inlet", 1) + pressure_on("outlet", 0) +
                           threshold_wall("wall", 4, 3));
}

TEST(Jacobian, OfRheologiesAndImplicitWalls)
{
  for (const Keys &fluid :
       {Keys{"Rheology=Herschel-Bulkley", "Yield stress=2", "Power index=0.7"},
        Keys{"Rheology=stress power law", "Reference stress=5", "Power index=1.3"}})
    expect_exact_jacobian<3>(
        box("0, 0, 0", "1, 1.2, 1.4", 2) + in_section("Fluid", fluid) +
        boundary("right", "outflow") +
        wall("left", "Coulomb", {"Threshold=10", "Friction coefficient=0.4"}) +
        wall(
            "bottom", "slip weakening",
            {"Threshold=15", "Kinetic threshold=10", "Weakening speed=0.5", "Slip coefficient=1"}) +
        wall("top", "formula",
             {"Threshold=15", "Relation=stress - 15 - slip*(2 + tanh(normal_stress/9))"}) +
        wall("back", "anisotropic Navier",
             {"Groove direction=1; 2; x", "Slip coefficient along=1",
              "Slip coefficient across=0.1"}) +
        wall("front", "threshold", {"Threshold=20", "Slip coefficient=1"}));
}

TEST(Jacobian, WithoutAMatrixIsTheAssembledOne)
{
  const auto compare = [](const auto &mesh)
  {
    const Spaces spaces(mesh.triangulation, 2);
    std::mt19937 generator(1 + Utilities::MPI::this_mpi_process(MPI_COMM_WORLD));
    const FlowVector solution = random_vector(spaces.make_vector(), generator);
    const FlowVector direction = random_vector(spaces.make_vector(), generator);
    std::vector<FlowVector> products;
    for (const LinearMethod method : {LinearMethod::iterative, LinearMethod::matrix_free})
    {
      FlowSystem system(mesh.flow_case.model, spaces, method);
      EXPECT_NEAR(share_of_slipping_points(system.state(solution)), 0.5, 0.45);
      ASSERT_TRUE(system.linearize(solution));
      system.linearized().apply_jacobian(products.emplace_back(solution), direction);
    }
    products[1] -= products[0];
    EXPECT_LE(products[1].l2_norm(), 1e-13 * products[0].l2_norm());
  };
  const Keys coulomb{"Threshold=20", "Friction coefficient=0.4", "Slip coefficient=2"};
  compare(Meshed<2>(knee(3) + Keys{"Fluid/Viscosity=0.7"} +
                    boundary("inlet", "traction", {"Traction=1; 0"}) +
                    boundary("outlet", "outflow") + wall("inner wall", "Coulomb", coulomb) +
                    threshold_wall("outer wall", 15, 1)));
  compare(Meshed<3>(knee(4) + pressure_on("inlet", 1) +
                    boundary("outlet", "velocity", {"Velocity=1; 0; 0"}) +
                    wall("wall", "Coulomb", coulomb)));
}
} // namespace slipflow::internal
