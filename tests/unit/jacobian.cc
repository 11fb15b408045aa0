#include "support/cases.h"

#include <random>

namespace slipflow::internal
{
namespace
{
FlowVector random_vector(FlowVector vector, std::mt19937 &generator)
{
  for (unsigned int block = 0; block < vector.n_blocks(); ++block)
    for (double &entry : vector.block(block))
      if (block != global_block)
        entry = std::uniform_real_distribution(-1., 1.)(generator);
  return vector;
}

template <int dim>
double share_of_slipping_points(const FlowState<dim> &state)
{
  double slipping = 0;
  double all = 0;
  for_each_boundary_point(state,
                          [&](const BoundaryPoint &point)
                          {
                            slipping += point.is_slipping() && point.threshold > 0 ? 1 : 0;
                            all += point.law != nullptr && point.threshold > 0 ? 1 : 0;
                          });
  return Utilities::MPI::sum(slipping, MPI_COMM_WORLD) / Utilities::MPI::sum(all, MPI_COMM_WORLD);
}

/// The Jacobian's product with `direction`, by differences of the residual.
template <int dim>
FlowVector difference_quotient(FlowSystem<dim> &system, const FlowVector &solution,
                               const FlowVector &direction)
{
  FlowVector quotient = zero_like(solution);
  for (const double step : {1e-6, -1e-6})
  {
    FlowVector moved = solution;
    moved.add(step, direction);
    system.unknowns.distribute(moved);
    FlowVector residual = zero_like(solution);
    system.evaluate(residual, moved);
    quotient.add(0.5 / step, residual);
  }
  return quotient;
}

/// The product with the Jacobian, and that with multigrid's velocity block if the system has no
/// matrix.
template <int dim>
std::array<FlowVector, 2> products(FlowSystem<dim> &system, const FlowVector &solution,
                                   const bool transposed, const FlowVector &vector)
{
  EXPECT_TRUE(transposed ? system.linearize_transposed(solution) : system.linearize(solution));
  std::array results{zero_like(solution), zero_like(solution)};
  system.linearized().apply_jacobian(results[0], vector);
  if (const MatrixFreeOperator *jacobian = system.linearized().matrix_free)
    jacobian->apply_velocity_block(results[1].block(velocity_block), vector.block(velocity_block));
  return results;
}

double distance(FlowVector first, const FlowVector &second)
{
  first -= second;
  return first.l2_norm() / second.l2_norm();
}

/// The stored and the matrix-free form, and their transposes, at a random state in which some of
/// the wall sticks and some slips.
template <int dim>
void expect_exact_jacobian(const FlowModel &model, const Spaces<dim> &spaces,
                           const double density = 13)
{
  FlowSystem<dim> stored(model, spaces, LinearMethod::direct);
  FlowSystem<dim> matrix_free(model, spaces, LinearMethod::matrix_free);
  stored.linearization.kind = matrix_free.linearization.kind = Linearization::exact;
  std::mt19937 generator(1 + Utilities::MPI::this_mpi_process(MPI_COMM_WORLD));
  const auto random_direction = [&]
  {
    FlowVector direction = random_vector(spaces.make_vector(), generator);
    spaces.constraints.set_zero(direction);
    return direction;
  };

  for (const double regularization : {0., 0.1})
  {
    SCOPED_TRACE(regularization);
    stored.operating_point = {
        density, regularization, 10, false, 0.7, model.is_newtonian() ? 0. : 3.};
    stored.operating_point.mass = regularization * density * 5;
    matrix_free.operating_point = stored.operating_point;
    FlowVector solution = random_vector(spaces.make_vector(), generator);
    spaces.constraints.distribute(solution);
    EXPECT_NEAR(share_of_slipping_points(stored.state(solution)), 0.5, 0.45);

    const FlowVector direction = random_direction();
    const std::array forward = products(matrix_free, solution, false, direction);
    EXPECT_LE(distance(difference_quotient(stored, solution, direction), forward[0]), 1e-8);
    EXPECT_LE(distance(products(stored, solution, false, direction)[0], forward[0]), 1e-13);

    const FlowVector test = random_direction();
    const std::array backward = products(matrix_free, solution, true, test);
    EXPECT_LE(distance(products(stored, solution, true, test)[0], backward[0]), 1e-13);
    for (const unsigned int form : {0, 1})
      EXPECT_NEAR(backward[form] * direction, test * forward[form],
                  1e-13 * forward[form].l2_norm() * test.l2_norm());
  }
}

template <int dim>
void expect_exact_jacobian(const Keys &keys)
{
  const Meshed<dim> mesh(keys + Keys{"Fluid/Viscosity=0.7"});
  expect_exact_jacobian(mesh.flow_case.model,
                        Spaces<dim>(mesh.triangulation, mesh.flow_case.model.degree,
                                    mesh.flow_case.model.n_components));
}

/// The products with a polymer, and the direct solver's matrix, at a random state. Some cells are
/// split, and in the plane some have a raised degree.
template <int dim>
void expect_exact_elastic_jacobian(const Keys &keys)
{
  const Meshed<dim> mesh(Keys{"Fluid/Viscosity=0.3"} + keys);
  const FlowModel &model = mesh.flow_case.model;
  const Elements<dim> elements(2, 3, model.n_components, 0, model.n_polymer_components());
  auto flow = std::make_unique<MeshedFlow<dim>>();
  flow->spaces = std::make_unique<Spaces<dim>>(mesh.triangulation, elements,
                                               [](const CellId &) { return 2U; });
  flow->solution = flow->spaces->make_vector();
  CellChanges changes;
  for (const auto &cell : mesh.triangulation.active_cell_iterators())
    if (cell->is_locally_owned() && cell->center()[0] < 0.5 &&
        (dim == 2 || cell->center()[1] + cell->center()[dim - 1] < 1))
      changes[cell->id()] = cell->center()[1] < 0.5 ? CellChange::split : CellChange::raise;
  flow = changed_flow(*flow, changes, elements);
  const Spaces<dim> &spaces = *flow->spaces;

  FlowSystem<dim> system(model, spaces, LinearMethod::direct);
  system.linearization.kind = Linearization::exact;
  system.operating_point = {
      13, 0.1, 10, false, model.rheology->viscosity, model.is_newtonian() ? 0. : 3.};
  system.operating_point.elasticity = 0.8;
  std::mt19937 generator(1 + Utilities::MPI::this_mpi_process(MPI_COMM_WORLD));
  std::array<FlowVector, 3> vectors;
  for (FlowVector &vector : vectors)
    spaces.constraints.set_zero(vector = random_vector(spaces.make_vector(), generator));
  auto &[solution, direction, test] = vectors;
  solution.block(polymer_block) *= 0.3;
  system.unknowns.distribute(solution);

  FlowVector forward = spaces.make_vector();
  FlowVector backward = spaces.make_vector();
  FlowVector step = spaces.make_vector();
  ASSERT_TRUE(system.linearize(solution));
  system.linearized().elastic->apply(forward, direction);
  const FlowVector quotient = difference_quotient(system, solution, direction);
  for (const unsigned int block : spaces.field_blocks())
  {
    FieldVector error = forward.block(block);
    error -= quotient.block(block);
    EXPECT_LE(error.l2_norm(), 1e-7 * forward.block(block).l2_norm()) << block;
  }
  EXPECT_LE(system.solve(step, forward, 1e-6), 1e-6);

  ASSERT_TRUE(system.linearize_transposed(solution));
  system.linearized().elastic->apply(backward, test);
  EXPECT_NEAR(backward * direction, test * forward, 1e-13 * forward.l2_norm() * test.l2_norm());
  EXPECT_LE(system.solve(step, backward, 1e-6), 1e-6);
  EXPECT_EQ(system.linear_iterations(), 2U);
}
} // namespace

TEST(Jacobian, OfAForceByThePolymer)
{
  const Meshed<2> mesh(
      box("0, 0", "1, 1", 2) + polymer("Giesekus", "0.7", "0.5", {"Mobility=0.3"}) +
      periodic("left", "right") + threshold_wall("bottom", 3, 1) + boundary("top", "outflow"));
  const FlowModel &model = mesh.flow_case.model;
  const Spaces<2> spaces(mesh.triangulation, Elements<2>(2, 2, 2, 0, 4),
                         [](const CellId &) { return 2; });
  std::mt19937 generator(1);
  const FlowVector solution = random_vector(spaces.make_vector(), generator);
  const FieldVector direction = random_vector(solution, generator).block(polymer_block);
  OperatingPoint point{0, 0.1, 1};
  point.elasticity = 1;
  for (const char *text : {"force bottom x", "force left y", "force top x"})
  {
    double slope = 0;
    double quotient = 0;
    for (const double step : {0., 1e-6, -1e-6})
    {
      FlowVector moved = solution;
      moved.block(polymer_block).add(step, direction);
      const FlowState<2> state{model, spaces, moved, point};
      const GoalFunctional<2> goal(*parse_goal(text, {2, 2, model.boundary_names(), 0}), {}, state);
      for_each_cell(state, Cells::all,
                    [&](const CellFlow<2> &flow)
                    {
                      Vector<double> derivative(flow.indices().size() + 4 * flow.interior.size());
                      const double value = goal.on_cell(flow, &derivative);
                      quotient += step != 0 ? value / (2 * step) : 0;
                      if (step == 0)
                        slope = std::inner_product(derivative.begin() + flow.indices().size(),
                                                   derivative.end(),
                                                   direction.begin() + flow.polymer.first, slope);
                    });
    }
    // The terms are of order 1, and may cancel.
    slope = Utilities::MPI::sum(slope, MPI_COMM_WORLD);
    EXPECT_NEAR(Utilities::MPI::sum(quotient, MPI_COMM_WORLD), slope, 1e-8) << text;
  }
}

TEST(Jacobian, OfEachPolymer)
{
  for (const Keys &fluid :
       {polymer("Oldroyd-B", "0.7", "0.5") + Keys{"Fluid/Viscosity=0"},
        polymer("Giesekus", "0.7, 0.2", "0.5, 0.1", {"Mobility=0.2, 0.4"}) +
            Keys{"Discretization/Stabilization=true"},
        polymer("PTT", "0.7", "0.5", {"Extensibility=0.2", "Form=exponential"}) +
            power_law_fluid(0.3, 0.7),
        polymer("FENE-P", "0.7", "0.5", {"Maximum extension=5"}),
        polymer("Saramito", "0.7", "0.5", {"Yield stress=0.2"})})
    expect_exact_elastic_jacobian<2>(box("0, 0", "1, 1.2", 2) + fluid + pressure_on("left", 1) +
                                     boundary("right", "outflow") + threshold_wall("bottom", 4, 1) +
                                     boundary("top", "velocity", {"Velocity=0.5; -1"}));
}

TEST(Jacobian, OfAPolymerWithSwirlAndInSpace)
{
  const Keys fluid = polymer("Giesekus", "0.7", "0.5", {"Mobility=0.3"});
  expect_exact_elastic_jacobian<2>(
      box("0, 0", "1, 1.2", 2) + fluid + Keys{"Axisymmetric=true", "Swirl=true"} +
      boundary("left", "axis") + threshold_wall("right", 4, 1, {"Wall velocity=0; 0; 1"}) +
      pressure_on("bottom", 1) + boundary("top", "outflow"));
  expect_exact_elastic_jacobian<3>(
      box("0, 0, 0", "1, 1.2, 1.4", 2) + fluid + periodic("left", "right") +
      wall("bottom", "Coulomb", {"Threshold=4", "Friction coefficient=0.4"}) +
      threshold_wall("back", 4, 0.1) + boundary("top", "outflow") +
      boundary("front", "traction", {"Traction=x; y; z"}));
}

TEST(Jacobian, OfALumpedModelWithBackflow)
{
  const Meshed<2> mesh(box("0, 0", "2, 1", 2) + channel_walls("no slip") +
                       boundary("left", "Windkessel", {"Resistance=3"}) +
                       boundary("right", "Windkessel", {"Resistance=40", "Distal resistance=2"}));
  const Spaces<2> spaces(mesh.triangulation, Elements<2>(2, 2, 2, 2),
                         [](const CellId &) { return 2; });
  FlowSystem<2> system(mesh.flow_case.model, spaces, LinearMethod::direct);
  system.operating_point.density = 13;
  std::mt19937 generator(1 + Utilities::MPI::this_mpi_process(MPI_COMM_WORLD));
  FlowVector solution = random_vector(spaces.make_vector(), generator);
  FlowVector direction = random_vector(spaces.make_vector(), generator);
  set_globals(solution, {1, -2});
  set_globals(direction, {0.5, 3});

  FlowVector product = products(system, solution, false, direction)[0];
  system.linearized().border.add_product(product, direction);
  const FlowVector quotient = difference_quotient(system, solution, direction);
  EXPECT_LE(distance(quotient, product), 1e-8);
  for (const unsigned int i : {0, 1})
    EXPECT_NEAR(globals_of(product)[i], globals_of(quotient)[i], 1e-8);
}

TEST(Jacobian, OnCurvedWalls)
{
  for (const double degree : {2., 3., 5.})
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

TEST(Jacobian, WithStabilizationAndPeriodicity)
{
  const Keys stabilized{"Discretization/Stabilization=true"};
  for (const double degree : {2., 3.})
    expect_exact_jacobian<2>(
        knee_flow(1) + stabilized + Keys{key("Discretization/Degree", degree)} +
        threshold_wall("inner wall", 8, 1) + threshold_wall("outer wall", 6, 2));
  expect_exact_jacobian<3>(box("0, 0, 0", "2, 2.4, 2.8", 2) + stabilized +
                           periodic("left", "right") + threshold_wall("bottom", 10, 1) +
                           threshold_wall("top", 8, 0.1) + boundary("back", "symmetry") +
                           boundary("front", "outflow"));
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

TEST(Jacobian, AboutAnAxis)
{
  for (const Keys &keys : {Keys{"Discretization/Stabilization=true"}, paste(2, 0.7, 0.7),
                           paste(0.2, 0.7, 0.5) + Keys{"Discretization/Stabilization=true"}})
    expect_exact_jacobian<2>(box("0, 0", "2, 2.4", 3) + keys + Keys{"Axisymmetric=true"} +
                             boundary("left", "axis") + threshold_wall("right", 8, 1) +
                             threshold_wall("bottom", 6, 2) + boundary("top", "outflow"));
}

TEST(Jacobian, WithSwirlDragAndAVaryingViscosity)
{
  for (const Keys &fluid : {Keys(), paste(0.2, 1, 0.5)})
  {
    const Meshed<2> mesh(
        box("0, 0", "2, 2.4", 3) + fluid +
        Keys{"Axisymmetric=true", "Swirl=true", "Discretization/Stabilization=true",
             "Fluid/Drag=20*y", "Fluid/Viscosity=1 + x*y/4"} +
        boundary("left", "axis") + threshold_wall("right", 10, 1, {"Wall velocity=0; 0; 1"}) +
        threshold_wall("bottom", 8, 2) + boundary("top", "outflow"));
    expect_exact_jacobian(mesh.flow_case.model, Spaces<2>(mesh.triangulation, 2, 3));
  }
}

TEST(Jacobian, OfAGoalOnTheBoundary)
{
  const Meshed<2> mesh(box("0, 0", "1, 1", 2) + paste(1, 1, 0.7) + periodic("left", "right") +
                       threshold_wall("bottom", 3, 1) + boundary("top", "outflow"));
  const FlowModel &model = mesh.flow_case.model;
  const Spaces<2> spaces(mesh.triangulation, 3);
  std::mt19937 generator(1);
  const FlowVector solution = random_vector(spaces.make_vector(), generator);
  const FlowVector direction = with_ghosts(random_vector(spaces.make_vector(), generator));
  for (const char *text :
       {"force bottom x", "force left y", "force top x", "torque bottom", "flux top"})
  {
    double slope = 0;
    double quotient = 0;
    for (const double step : {0., 1e-6, -1e-6})
    {
      FlowVector moved = solution;
      moved.add(step, direction);
      const FlowState<2> state{model, spaces, moved, {3, 0.1, 1, false, 1, 1}};
      const GoalFunctional<2> goal(*parse_goal(text, {2, 2, model.boundary_names(), 0}), {}, state);
      for_each_cell(state, Cells::all,
                    [&](const CellFlow<2> &flow)
                    {
                      Vector<double> derivative(flow.indices().size());
                      const double value = goal.on_cell(flow, &derivative);
                      quotient += step != 0 ? value / (2 * step) : 0;
                      for (unsigned int i = 0; step == 0 && i < derivative.size(); ++i)
                        slope += derivative[i] * direction(flow.indices()[i]);
                    });
    }
    slope = Utilities::MPI::sum(slope, MPI_COMM_WORLD);
    EXPECT_NEAR(Utilities::MPI::sum(quotient, MPI_COMM_WORLD), slope, 1e-6 * std::abs(slope))
        << text;
  }
}

TEST(Jacobian, GivesTheSmootherItsDiagonal)
{
  // On equal squares, the nodal blocks are diagonal, and leave nothing out.
  const Meshed<2> mesh(box("0, 0", "1, 1", 3) + periodic("left", "right") +
                       periodic("bottom", "top"));
  const Spaces<2> spaces(mesh.triangulation, 3);
  FlowSystem<2> stored(mesh.flow_case.model, spaces, LinearMethod::direct, true);
  FlowSystem<2> matrix_free(mesh.flow_case.model, spaces, LinearMethod::matrix_free, true);
  stored.operating_point.mass = matrix_free.operating_point.mass = 30;
  ASSERT_TRUE(stored.linearize(stored.rest()) && matrix_free.linearize(stored.rest()));

  FieldVector diagonal = spaces.make_field(spaces.shape(velocity_block));
  for (const types::global_dof_index row : diagonal.locally_owned_elements())
    diagonal(row) =
        stored.linearized().jacobian.block(velocity_block, velocity_block).diag_element(row);
  FieldVector ratios = zero_like(diagonal);
  matrix_free.linearized().matrix_free->relax(ratios, ratios, 0, 1, diagonal, nullptr);
  for (const types::global_dof_index row : diagonal.locally_owned_elements())
    if (!spaces.constraints.is_constrained(row))
    {
      EXPECT_NEAR(ratios(row), 1, 1e-12);
    }
}

TEST(Jacobian, ComesToRestAtTheDerivative)
{
  // Newton's matrix for a shear-thinning fluid remembers the last iterate.
  const Meshed<2> mesh(knee_flow(2) + paste(2, 0.7, 0.7));
  const Spaces<2> spaces(mesh.triangulation, 2);
  FlowSystem<2> system(mesh.flow_case.model, spaces, LinearMethod::matrix_free);
  system.operating_point = {0, 0.1, 10, false, 0.7, 3};
  std::mt19937 generator(1);
  const FlowVector solution = random_vector(spaces.make_vector(), generator);
  const FlowVector direction = random_vector(spaces.make_vector(), generator);
  const FlowVector derivative = difference_quotient(system, solution, direction);
  system.linearize(direction);
  EXPECT_GE(distance(products(system, solution, false, direction)[0], derivative), 1e-3);
  EXPECT_LE(distance(products(system, solution, false, direction)[0], derivative), 1e-8);
}

TEST(Jacobian, OnAnHpMeshWithHangingNodes)
{
  const Meshed<3> mesh(box("0, 0, 0", "1, 1.2, 1.4", 2) + Keys{"Fluid/Viscosity=0.7"} +
                       pressure_on("left", 1) + boundary("right", "outflow") +
                       threshold_wall("bottom", 40, 1) + threshold_wall("back", 30, 0.1) +
                       wall("top", "no slip") + wall("front", "free slip"));
  const Elements<3> elements(2, 3);
  auto flow = std::make_unique<MeshedFlow<3>>();
  flow->spaces =
      std::make_unique<Spaces<3>>(mesh.triangulation, elements, [](const CellId &) { return 2U; });
  flow->solution = flow->spaces->make_vector();
  CellChanges changes;
  for (const auto &cell : mesh.triangulation.active_cell_iterators())
    if (cell->is_locally_owned() && cell->center()[0] < 0.5)
      changes[cell->id()] =
          cell->center()[1] + cell->center()[2] < 0.8 ? CellChange::split : CellChange::raise;
  flow = changed_flow(*flow, changes, elements);
  ASSERT_EQ(flow->spaces->degree_range(), std::pair(2U, 3U));
  ASSERT_EQ(flow->spaces->triangulation.n_global_levels(), 2U);
  expect_exact_jacobian(mesh.flow_case.model, *flow->spaces);
}

TEST(Jacobian, OfStokesFlowFollowsItsWalls)
{
  // The matrix-free one keeps its bulk terms from one state to the next.
  const Meshed<3> mesh(
      knee(4) + pressure_on("inlet", 1) + boundary("outlet", "velocity", {"Velocity=1; 0; 0"}) +
      wall("wall", "Coulomb", {"Threshold=20", "Friction coefficient=0.4", "Slip coefficient=2"}));
  expect_exact_jacobian(mesh.flow_case.model, Spaces<3>(mesh.triangulation, 2), 0);
}
} // namespace slipflow::internal
