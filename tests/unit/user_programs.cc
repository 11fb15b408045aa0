#include "support/cases.h"

#include <slipflow/slipflow.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>

#include <random>

namespace slipflow::internal
{
namespace
{
/// The channel of prm/channel.prm, with the boundary ids 3, 10, 17 and 24.
struct OwnChannel
{
  OwnChannel()
  {
    GridGenerator::subdivided_hyper_rectangle(mesh, {8, 2}, {0, 0}, {4, 1}, true);
    for (const auto &face : mesh.active_face_iterators())
      if (face->at_boundary())
        face->set_boundary_id(3 + 7 * face->boundary_id());
    for (const std::string &assignment : Keys{"Fluid/Viscosity=1"} + pressure_on("in", 4) +
                                             pressure_on("10", 0) + threshold_wall("17", 0.8, 1) +
                                             threshold_wall("lid", 0.2, 1))
      parameters.set(split(assignment, '=')[0], split(assignment, '=')[1]);
  }

  std::string refusal(const std::map<types::boundary_id, std::string> &own_names) const
  {
    try
    {
      const SteadyFlow<2> flow(parameters, mesh, own_names);
    }
    catch (const InputError &error)
    {
      return error.what();
    }
    return "accepted";
  }

  parallel::distributed::Triangulation<2> mesh{MPI_COMM_WORLD};
  std::map<types::boundary_id, std::string> names{{3, "in"}, {24, "lid"}};
  Parameters parameters;
};
} // namespace

TEST(SteadyFlow, OnAMeshWithAnyBoundaryIds)
{
  const OwnChannel channel;
  SteadyFlow<2> flow(channel.parameters, channel.mesh, channel.names);
  EXPECT_THROW(flow.solution(), std::logic_error);
  flow.solve();
  const Solution<2> solution = flow.solution();
  EXPECT_NEAR(solution.flux("10"), 19. / 120, 1e-10);
  EXPECT_NEAR(solution.force("17")[0], 4 * 0.65, 1e-9);
  EXPECT_EQ(flow.summary("boundaries/lid/slip_fraction"), 1);
  const FlowValues<2> point = solution.at({{1, 0.3}})[0];
  EXPECT_NEAR(point.velocity[0], 0.65 * 0.3 - 0.045, 1e-10);
  EXPECT_NEAR(point.pressure, 3, 1e-9);
  EXPECT_NEAR(point.stress[0][1], 0.35, 1e-9);
  EXPECT_NEAR(point.velocity_gradient[0][1], 0.35, 1e-9);
  EXPECT_NEAR(solution.unknowns().block(1).linfty_norm(), 4, 1e-9);
  EXPECT_EQ(solution.unknowns().size(), solution.dof_handler().n_dofs());

  EXPECT_THROW(solution.at({{5, 0}}), InputError);
  EXPECT_THROW(solution.flux("top"), InputError);
  EXPECT_THROW(flow.summary("boundaries/top/flux"), InputError);
}

TEST(SteadyFlow, RefusesWhatDoesNotFitTheMesh)
{
  OwnChannel channel;
  const auto expect_refusal = [](const std::string &message, const std::string &phrase)
  { EXPECT_NE(message.find(phrase), std::string::npos) << message; };
  expect_refusal(channel.refusal({{4, "in"}}), "boundary id 4");
  expect_refusal(channel.refusal({{3, "in"}, {24, "in"}}), "two boundary ids");
  expect_refusal(channel.refusal({{3, "in"}}), "Boundaries/lid: unknown boundary");
  channel.parameters.set("Dimension", 3);
  expect_refusal(channel.refusal(channel.names), "for 2 dimensions");
}

TEST(SteadyFlow, KeepsTheLastStateIfThereIsNoFlow)
{
  OwnChannel channel;
  channel.parameters.set("Boundaries/in/Pressure", 8);
  for (const char *name : {"17", "lid"})
    channel.parameters.set(formatted("Boundaries/%s/Slip coefficient", name), "inf");
  SteadyFlow<2> flow(channel.parameters, channel.mesh, channel.names);
  EXPECT_THROW(flow.solve(), ConvergenceError);
  EXPECT_EQ(flow.summary("converged"), 0);
  EXPECT_NEAR(flow.solution().flux("10"), 2. / 12, 1e-10);
}

TEST(NitscheWall, JacobianMatchesFiniteDifferences)
{
  Triangulation<3> mesh;
  GridGenerator::hyper_cube(mesh);
  const FESystem<3> element(FE_Q<3>(1), 1, FE_Q<3>(2), 3);
  FEFaceValues<3> face(element, QGauss<2>(3), NitscheWall<3>::update_flags);
  face.reinit(mesh.begin_active(), 2);

  NitscheWall<3> wall(
      make_wall_law({{"Law", "Coulomb"}, {"Friction coefficient", "0.5"}, {"Threshold", "20"}}),
      0.7);
  wall.pressure = FEValuesExtractors::Scalar(0);
  wall.velocity = FEValuesExtractors::Vector(1);
  wall.wall_velocity = [](const Point<3> &position) { return 0.3 * position; };
  wall.smoothing = 1;

  const unsigned int n = element.n_dofs_per_cell();
  std::mt19937 generator(3);
  Vector<double> solution(n);
  Vector<double> direction(n);
  for (Vector<double> *vector : {&solution, &direction})
    for (double &entry : *vector)
      entry = std::uniform_real_distribution(-1., 1.)(generator);

  FullMatrix<double> jacobian(n);
  Vector<double> error(n);
  wall.add_face_terms(face, solution, jacobian, error);
  jacobian.vmult(error, direction);
  const double size = error.l2_norm();
  for (const double step : {1e-6, -1e-6})
  {
    Vector<double> moved = solution;
    moved.add(step, direction);
    Vector<double> residual(n);
    wall.add_face_terms(face, moved, jacobian, residual);
    error.add(-0.5 / step, residual);
  }
  EXPECT_LE(error.l2_norm(), 1e-8 * size);
  EXPECT_THROW(wall.add_face_terms(face, Vector<double>(3), jacobian, error), InputError);
}
} // namespace slipflow::internal
