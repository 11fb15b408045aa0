#include <slipflow/base/patterns.h>
#include <slipflow/simulation/flow_case.h>

namespace slipflow::internal
{
void SolverSettings::read(Section &solver, Section &continuation)
{
  unsigned int method = 0;
  unsigned int matrix_free = 1;
  unsigned int coarse_first = 1;
  solver.read(
      [&](ParameterHandler &prm)
      {
        add_choice(prm, "Linear solver", method, {"auto", "iterative", "direct"}, "auto",
                   "Block-preconditioned GMRES, or MUMPS; auto takes MUMPS for small systems, and "
                   "for mid-sized ones on which GMRES proves slow.");
        add_choice(prm, "Matrix-free", matrix_free, {"false", "true"}, "true",
                   "Whether the iterative solver does without a stored Jacobian.");
        prm.add_parameter("Tolerance", tolerance,
                          "The final residual, relative to that of the fluid at rest.",
                          number_that("a number above 0 and below 1",
                                      [](const double value) { return value > 0 && value < 1; }));
      });
  solver.finish();
  allows_matrix_free = matrix_free == 1;
  if (method > 0)
    linear_method = method == 1 ? LinearMethod::iterative : LinearMethod::direct;

  continuation.read(
      [&](ParameterHandler &prm)
      {
        add_choice(prm, "Coarse meshes first", coarse_first, {"false", "true"}, "true",
                   "Whether to run the continuation on a coarser mesh, and refine from its flow.");
        prm.add_parameter("Initial regularization", initial_regularization,
                          "The smoothing of thresholds and rheologies in the first solve.",
                          non_negative);
        prm.add_parameter("Final regularization", final_regularization,
                          "Their smoothing in the result. 0 asks for the exact laws, or for a "
                          "fluid with a yield stress the least that converges.",
                          non_negative);
      });
  continuation.finish();
  starts_coarse = coarse_first == 1;
  initial_regularization = std::max(initial_regularization, final_regularization);
}

unsigned int read_dimension(Section &root, const std::string &default_value)
{
  return 2 + root.choose("Dimension", {"2", "3"}, "The number of space dimensions.", default_value);
}

template <int dim>
FlowCase<dim>::FlowCase(Section &root, const std::optional<GivenMesh<dim>> &given_mesh)
    : given_mesh(given_mesh)
{
  model.read_gravity(root);
  std::string directory = "output";
  root.read(
      [&](ParameterHandler &prm)
      {
        prm.add_parameter(
            "Output directory", directory, "Where results go, relative to the working directory.",
            DescribedPattern("a path", [](const std::string &path) { return !path.empty(); }));
      });
  output_directory = directory;

  // All subsections first: a misspelt one explains why the right one lacks its keys.
  Section *geometry_section = given_mesh ? nullptr : &root.subsection("Geometry");
  Section &fluid = root.subsection("Fluid");
  Section &discretization = root.subsection("Discretization");
  Section &boundaries = root.subsection("Boundaries");
  Section &solver_section = root.subsection("Solver");
  Section &continuation = root.subsection("Continuation");
  Section &adaptivity_section = root.subsection("Adaptivity");
  Section &output = root.subsection("Output");
  root.finish();

  if (!given_mesh)
    geometry.read(*geometry_section);
  model.read_fluid(fluid);
  model.read_discretization(discretization);
  model.read_boundaries(boundaries,
                        given_mesh ? given_mesh->boundary_names : geometry.boundary_names());
  solver.read(solver_section, continuation);
  output.read([&](ParameterHandler &prm)
              { add_points(prm, "Probes", probes, "Points at which the flow is reported."); });
  postprocessors = output.read_plugins<Postprocessor<dim>>("Postprocessors",
                                                           "What else to compute for the summary.");
  output.finish();
  adaptivity.read(adaptivity_section, {dim, model.boundary_names(), probes.size()});
}

template struct FlowCase<2>;
template struct FlowCase<3>;
} // namespace slipflow::internal
