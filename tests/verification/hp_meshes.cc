#include "support/cases.h"

#include <deal.II/dofs/dof_tools.h>

#include <iostream>
#include <random>

namespace slipflow::internal
{
namespace
{
/// A flow on a mesh that is changed at random, in the same way on any number of ranks.
class RandomMesh
{
public:
  RandomMesh(const Keys &keys, const unsigned int highest_degree)
      : flow_case(case_of<3>(keys)), elements(flow_case.model.degree, highest_degree),
        flow(std::make_unique<MeshedFlow<3>>())
  {
    flow->own_mesh = std::make_unique<parallel::distributed::Triangulation<3>>(MPI_COMM_WORLD);
    flow_case.geometry.build(*flow->own_mesh);
    // With straight cells, a point is the same in any degree and on any level.
    flow->own_mesh->set_all_manifold_ids(numbers::flat_manifold_id);
    flow->spaces = std::make_unique<Spaces<3>>(
        *flow->own_mesh, elements, [&](const CellId &) { return flow_case.model.degree; });
    flow->solution = flow->spaces->make_vector();
  }

  void change(const unsigned int seed, const double share_to_split)
  {
    CellChanges changes;
    for (const auto &cell : flow->spaces->dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        const std::string name = cell->id().to_string() + std::to_string(seed);
        std::seed_seq sequence(name.begin(), name.end());
        std::mt19937 generator(sequence);
        const double draw = std::uniform_real_distribution<>()(generator);
        if (draw < share_to_split)
          changes[cell->id()] = CellChange::split;
        else if (draw < 0.5 && cell->active_fe_index() + 1 < elements.elements.size())
          changes[cell->id()] = CellChange::raise;
        else if (draw > 0.8 && cell->active_fe_index() > 0)
          changes[cell->id()] = CellChange::lower;
      }
    flow = changed_flow(*flow, changes, elements);
  }

  void merge_all()
  {
    CellChanges changes;
    for (const auto &cell : flow->spaces->dof_handler.active_cell_iterators())
      if (cell->is_locally_owned() && cell->level() > 0)
        changes[cell->id()] = CellChange::merge;
    flow = changed_flow(*flow, changes, elements);
  }

  void solve_from_rest(const LinearMethod method, const Changeover &changeover = {})
  {
    point = solve_on(flow_case, *flow->spaces, method, flow->solution, changeover);
  }

  /// In velocity and pressure, at the quadrature points.
  double
  largest_error(const std::function<std::pair<Tensor<1, 3>, double>(const Point<3> &)> &exact) const
  {
    double error = 0;
    for_each_cell(FlowState<3>{flow_case.model, *flow->spaces, flow->solution, point}, Cells::all,
                  [&](const CellFlow<3> &cell)
                  {
                    for (const FlowPoint &at : cell.interior)
                    {
                      const auto [velocity, pressure] = exact(at.position);
                      error = std::max({error, (at.velocity - velocity).norm(),
                                        std::abs(at.pressure() - pressure)});
                    }
                  });
    return Utilities::MPI::max(error, MPI_COMM_WORLD);
  }

  int largest_degree_jump() const
  {
    int jump = 0;
    for (const auto &cell : flow->spaces->dof_handler.active_cell_iterators())
      for (const unsigned int face : cell->face_indices())
        if (!cell->is_artificial() && !cell->at_boundary(face) &&
            cell->neighbor(face)->is_active() && !cell->neighbor(face)->is_artificial())
          jump =
              std::max(jump, std::abs(static_cast<int>(cell->active_fe_index()) -
                                      static_cast<int>(cell->neighbor(face)->active_fe_index())));
    return Utilities::MPI::max(jump, MPI_COMM_WORLD);
  }

  FlowCase<3> flow_case;
  Elements<3> elements;
  std::unique_ptr<MeshedFlow<3>> flow;
  OperatingPoint point;
};

/// A flow of degree 2 that slips on the bottom: there the stress is 1, and the slip 0.3.
Keys quadratic_flow()
{
  Keys keys = box("0, 0, 0", "1.5, 1, 1", 2) + threshold_wall("bottom", 0.4, 0.5) +
              Keys{"Solver/Tolerance=1e-15", "Fluid/Body force=-1; 1; -2"};
  for (const char *side : {"left", "right", "top", "back", "front"})
    keys =
        keys + boundary(side, "velocity", {"Velocity=0.18 + 0.6*y + y^2; 0; 0.24 + 0.8*y + y^2"});
  return keys;
}

Keys still_pipe()
{
  return shape("pipe", 2, {"Radius=1", "Length=1"}) + pressure_on("inlet", 0) +
         pressure_on("outlet", 0) + wall("wall", "no slip");
}

FlowVector random_function(const Spaces<3> &spaces)
{
  FlowVector function = spaces.make_vector();
  for (const types::global_dof_index index : function.locally_owned_elements())
    function(index) = std::sin(1e3 * index);
  spaces.constraints.distribute(function);
  return function;
}

/// The largest difference of a random function between points of the periodic boundaries and their
/// images.
double largest_seam_gap(const RandomMesh &mesh)
{
  const FlowModel &model = mesh.flow_case.model;
  const FlowVector function = random_function(*mesh.flow->spaces);
  std::vector<Point<3>> points;
  for (unsigned int d = 0; d < model.periods.size(); ++d)
    for (unsigned int i = 0; i < 40; ++i)
    {
      // The periods are along x, y and z in turn.
      const double size = model.periods.size() == 1 ? 0.7 : 1;
      Point<3> point(1.5 * std::fmod(0.1 + i * 0.618, 1.), size * std::fmod(0.1 + i * 0.414, 1.),
                     size * std::fmod(0.1 + i * 0.732, 1.));
      point[d] = 0;
      points.insert(points.end(), {point, point + model.periods[d]});
    }
  const FlowState<3> state{model, *mesh.flow->spaces, function, {}};
  const std::vector<FlowValues<3>> values = Solution<3>(state).at(points);
  double gap = 0;
  for (std::size_t i = 0; i < values.size(); i += 2)
    gap = std::max({gap, (values[i].velocity - values[i + 1].velocity).norm(),
                    std::abs(values[i].pressure - values[i + 1].pressure)});
  return gap;
}

/// The largest jump of a random function of the spaces, at one point of each face.
double largest_gap(const Spaces<3> &spaces)
{
  const FlowVector ghosted = spaces.with_ghost_cells(random_function(spaces));

  const auto value = [&](const CellIterator<3> &cell, const Point<3> &unit_point)
  {
    Vector<double> local(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_values(ghosted, local);
    double sum = 0;
    for (unsigned int i = 0; i < local.size(); ++i)
      sum += local[i] * cell->get_fe().shape_value(i, unit_point);
    return sum;
  };
  // A point of a face, from its weights on the face's vertices.
  const auto unit_point_in =
      [](const CellIterator<3> &cell, const auto &face, const Point<2> &on_face)
  {
    Point<3> point;
    for (const unsigned int corner : cell->vertex_indices())
      for (const unsigned int i : face->vertex_indices())
        if (cell->vertex_index(corner) == face->vertex_index(i))
          point += GeometryInfo<2>::d_linear_shape_function(on_face, i) *
                   GeometryInfo<3>::unit_cell_vertex(corner);
    return point;
  };

  // By the index of the smaller face.
  std::map<int, std::vector<double>> traces;
  const Point<2> sample(0.23, 0.61);
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    for (const auto &face : cell->face_iterators())
      if (!cell->is_artificial())
      {
        traces[face->index()].push_back(value(cell, unit_point_in(cell, face, sample)));
        for (unsigned int child = 0; child < face->n_children(); ++child)
          traces[face->child_index(child)].push_back(value(
              cell, unit_point_in(cell, face,
                                  GeometryInfo<2>::child_to_cell_coordinates(sample, child))));
      }
  double gap = 0;
  for (const auto &[face, values] : traces)
    gap = std::max(gap, std::abs(values.front() - values.back()));
  return Utilities::MPI::max(gap, MPI_COMM_WORLD);
}

std::pair<Tensor<1, 3>, double> quadratic_solution(const Point<3> &at)
{
  const double y = at[1];
  return {Point<3>(0.18 + 0.6 * y + y * y, 0, 0.24 + 0.8 * y + y * y), at[0] + y - 1.25};
}
} // namespace

TEST(RandomHpMeshes, ReproduceAPolynomialFlow)
{
  for (const unsigned int seed : {10, 20, 30})
  {
    SCOPED_TRACE("seed " + std::to_string(seed));
    RandomMesh mesh(quadratic_flow(), 4);
    mesh.solve_from_rest(LinearMethod::direct);
    mesh.change(seed, 0.2);
    mesh.change(seed + 1, 0.04);
    const Spaces<3> &spaces = *mesh.flow->spaces;
    EXPECT_EQ(spaces.degree_range(), std::pair(2U, 4U));
    EXPECT_GT(spaces.triangulation.n_global_levels(), 1U);
    EXPECT_EQ(mesh.largest_degree_jump(), 1);
    EXPECT_LE(mesh.largest_error(quadratic_solution), 1e-11) << "after the transfer";

    mesh.solve_from_rest(LinearMethod::direct);
    const double error = mesh.largest_error(quadratic_solution);
    if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
      std::cout << formatted("%.0f unknowns: error %.1e\n", 1. * spaces.dof_handler.n_dofs(),
                             error);
    EXPECT_LE(error, 1e-10);

    mesh.solve_from_rest(LinearMethod::matrix_free);
    EXPECT_LE(mesh.largest_error(quadratic_solution), 1e-9) << "matrix-free";
    if (seed != 10)
      continue;
    mesh.solve_from_rest(LinearMethod::matrix_free, {Changeover::always});
    EXPECT_LE(mesh.largest_error(quadratic_solution), 1e-9) << "coupled multigrid";
  }
}

TEST(RandomHpMeshes, AreContinuousAndShareTheWork)
{
  for (unsigned int seed = 100; seed < 200; seed += 10)
  {
    SCOPED_TRACE("seed " + std::to_string(seed));
    // The faces of a pipe's cells meet in several orientations.
    RandomMesh mesh(seed % 20 == 0 ? quadratic_flow() : still_pipe(), 5);
    for (unsigned int round = 0; round < 3; ++round)
      mesh.change(seed + round, (seed % 20 == 0 ? 0.3 : 0.1) / (1 + 4 * round));
    const Spaces<3> &spaces = *mesh.flow->spaces;
    EXPECT_EQ(mesh.largest_degree_jump(), 1);
    EXPECT_LE(largest_gap(spaces), 1e-10);
    IndexSet active;
    DoFTools::extract_locally_active_dofs(spaces.dof_handler, active);
    EXPECT_TRUE(spaces.constraints.is_consistent_in_parallel(
        Utilities::MPI::all_gather(MPI_COMM_WORLD, spaces.dof_handler.locally_owned_dofs()), active,
        MPI_COMM_WORLD));

    double work = 0;
    for (const auto &cell : spaces.dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        work += std::pow(cell->get_fe().n_dofs_per_cell(), 2);
    const auto shares = Utilities::MPI::min_max_avg(work, MPI_COMM_WORLD);
    // Siblings stay together.
    EXPECT_LE(shares.max - shares.avg,
              8 * std::pow(mesh.elements.elements[3].n_dofs_per_cell(), 2));
  }
}

TEST(PeriodicMeshes, AreContinuousAtTheSeams)
{
  const Keys cube = box("0, 0, 0", "1.5, 1, 1", 2) + periodic("left", "right") +
                    periodic("back", "front") + periodic("bottom", "top");
  const Keys pipe = shape("pipe", 2, {"Radius=1", "Length=1"}) + periodic("inlet", "outlet") +
                    wall("wall", "no slip");
  for (unsigned int seed = 0; seed < 80; seed += 10)
  {
    SCOPED_TRACE("seed " + std::to_string(seed));
    // The first two keep one degree.
    RandomMesh mesh(seed % 20 == 0 ? cube : pipe, seed < 20 ? 2 : 4);
    for (unsigned int round = 0; round < 2; ++round)
      mesh.change(seed + round, 0.2 / (1 + 3 * round));
    const Spaces<3> &spaces = *mesh.flow->spaces;
    unsigned int hanging_faces = 0;
    for (const auto &[own, other] : spaces.triangulation.get_periodic_face_map())
      hanging_faces += own.first->level() != other.first.first->level() ? 1 : 0;
    EXPECT_TRUE(Utilities::MPI::sum(hanging_faces, MPI_COMM_WORLD) > 0 || seed % 20 != 0);
    EXPECT_LE(largest_gap(spaces), 1e-10);
    EXPECT_LE(largest_seam_gap(mesh), 1e-9);
  }
}

TEST(PeriodicMeshes, ReproduceAFlowUnderGravity)
{
  // Half a channel: the wall has the stress 1, and slips at 0.3.
  RandomMesh mesh(box("0, 0, 0", "1.5, 1, 1", 2) + periodic("left", "right") +
                      periodic("back", "front") + threshold_wall("bottom", 0.4, 0.5) +
                      boundary("top", "symmetry") +
                      Keys{"Fluid/Density=2", "Gravity=0.3; -1; 0.4", "Solver/Tolerance=1e-13"},
                  3);
  mesh.change(5, 0.2);
  for (const auto &[method, coupled] : {std::pair(LinearMethod::direct, Changeover::never),
                                        std::pair(LinearMethod::matrix_free, Changeover::never),
                                        std::pair(LinearMethod::matrix_free, Changeover::always),
                                        std::pair(LinearMethod::iterative, Changeover::never)})
  {
    mesh.solve_from_rest(method, {coupled});
    EXPECT_LE(mesh.largest_error(
                  [](const Point<3> &at) {
                    return std::pair((0.3 + at[1] - at[1] * at[1] / 2) * Point<3>(0.6, 0, 0.8),
                                     1 - 2 * at[1]);
                  }),
              1e-9)
        << describe(method, {coupled});
  }
}

TEST(PeriodicMeshes, CarryTheWallsState)
{
  // The state is the position.
  const auto positions_on = [](const RandomMesh &mesh)
  {
    WallStates states;
    for_each_cell(FlowState<3>{mesh.flow_case.model, *mesh.flow->spaces, mesh.flow->solution, {}},
                  Cells::at_boundary,
                  [&](const CellFlow<3> &flow)
                  {
                    for (const BoundaryPoint &point : flow.boundary)
                    {
                      FaceStates &own = states[{flow.cell->id(), point.face}];
                      own.degree = flow.degree();
                      own.values.insert(own.values.end(),
                                        {point.position[0], point.position[1], point.position[2]});
                    }
                  });
    return states;
  };
  RandomMesh mesh(quadratic_flow(), 3);
  for (const bool merges : {false, true})
  {
    mesh.flow->wall_states = {positions_on(mesh)};
    if (merges)
      mesh.merge_all();
    else
      mesh.change(7, 0.3);
    const WallStates exact = positions_on(mesh);
    ASSERT_EQ(mesh.flow->wall_states[0].size(), exact.size());
    for (const auto &[place, states] : exact)
      for (std::size_t i = 0; i < states.values.size(); ++i)
        // Beyond the old face's outermost points, at 11.3 % of its width, the value stays theirs.
        ASSERT_NEAR(mesh.flow->wall_states[0].at(place).values.at(i), states.values[i],
                    0.057 * 0.5);
  }
  EXPECT_EQ(mesh.flow->own_mesh->n_global_levels(), 1U);
}

TEST(HighDegrees, FiveAndSixInSpace)
{
  Keys keys = box("0, 0, 0", "3, 1, 1", 1) +
              Keys{"Discretization/Degree=5", "Fluid/Body force=4*x^3 - 20*y^3; -20*z^3; -20*x^3"};
  for (const char *side : {"left", "right", "bottom", "top", "back", "front"})
    keys = keys + boundary(side, "velocity", {"Velocity=y^5; z^5; x^5"});
  RandomMesh mesh(keys, 6);
  const auto first = mesh.flow->spaces->dof_handler.begin_active();
  mesh.flow = changed_flow(*mesh.flow, {{first->id(), CellChange::raise}}, mesh.elements);
  EXPECT_EQ(mesh.flow->spaces->degree_range(), std::pair(5U, 6U));
  mesh.solve_from_rest(LinearMethod::direct);
  EXPECT_LE(mesh.largest_error(
                [](const Point<3> &at)
                {
                  return std::pair(
                      Point<3>(std::pow(at[1], 5), std::pow(at[2], 5), std::pow(at[0], 5)),
                      std::pow(at[0], 4) - 81. / 5);
                }),
            1e-8);
}
} // namespace slipflow::internal
