// A case that is set up in C++, on a triangulation of the program's own: fluid between two circles,
// of which the inner one turns and lets the fluid slip.
#include <slipflow/slipflow.h>

#include <deal.II/grid/grid_generator.h>

#include <iostream>

namespace
{
void make_mesh(dealii::Triangulation<2> &mesh)
{
  // The last argument gives the inner circle the boundary id 0, and the outer one 1.
  dealii::GridGenerator::hyper_shell(mesh, {}, 1, 2, 12, true);
  mesh.refine_global(2);
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->is_locally_owned() && cell->center().norm() < 1.5)
      cell->set_refine_flag();
  mesh.execute_coarsening_and_refinement();
}

void run()
{
  dealii::parallel::distributed::Triangulation<2> mesh(MPI_COMM_WORLD);
  make_mesh(mesh);

  slipflow::Parameters parameters{{"Boundaries/rotor/Type", "wall"},
                                  {"Boundaries/rotor/Wall velocity", "-y; x"},
                                  {"Boundaries/rotor/Law", "threshold"},
                                  {"Boundaries/stator/Type", "wall"},
                                  {"Boundaries/stator/Law", "no slip"}};
  parameters.set("Boundaries/rotor/Threshold", 1).set("Boundaries/rotor/Slip coefficient", 0.5);
  parameters.set("Fluid/Viscosity", 1).set("Discretization/Degree", 3);

  slipflow::SteadyFlow<2> flow(parameters, mesh, {{0, "rotor"}, {1, "stator"}});
  flow.solve(&std::cout);
  flow.write("output");

  const slipflow::Solution<2> solution = flow.solution();
  const double speed = solution.at({{1.5, 0}})[0].velocity.norm();
  const double slip = flow.summary("boundaries/rotor/max_slip_speed");
  const double torque = solution.integrate(
      "stator", [](const slipflow::BoundaryValues<2> &point)
      { return point.position[0] * point.force[1] - point.position[1] * point.force[0]; });

  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    std::cout << "speed at radius 1.5: " << speed << "\nslip on the rotor: " << slip
              << "\ntorque on the stator: " << torque << '\n';
}
} // namespace

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  try
  {
    run();
    return 0;
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
