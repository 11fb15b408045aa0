#include <slipflow/base/patterns.h>
#include <slipflow/base/tables.h>
#include <slipflow/drivers/flow_case.h>
#include <slipflow/drivers/input_doubts.h>
#include <slipflow/geometry/element_mesh.h>
#include <slipflow/two_phase/phase_mesh.h>

#include <deal.II/base/quadrature_lib.h>

namespace slipflow::internal
{
namespace
{
std::string hint_on_names(const std::vector<std::string> &names)
{
  return (names.back() == untagged_boundary
              ? " '" + untagged_boundary +
                    "' has the untagged faces, which are in no physical group."
              : "") +
         " --validate shows where each lies.";
}

void require_end(const TimeSettings &time, const std::string &subject)
{
  if (!time.is_unsteady())
    throw InputError("Time/End",
                     "missing. " + subject +
                         " is followed in time: add 'set End = ...' with a number above 0.");
}
} // namespace

void SolverSettings::read(Section &solver, Section &continuation)
{
  unsigned int method = 0;
  unsigned int preconditioner = 0;
  unsigned int matrix_free = 1;
  unsigned int coarse_first = 1;
  solver.read(
      [&](ParameterHandler &prm)
      {
        add_choice(prm, "Linear solver", method, {"auto", "iterative", "direct"}, "auto",
                   "Preconditioned GMRES, or MUMPS; auto takes MUMPS for small systems, and for "
                   "mid-sized ones on which GMRES proves slow.");
        add_choice(
            prm, "Preconditioner", preconditioner, {"auto", "block", "coupled"}, "auto",
            "A block triangle, or multigrid on velocity and pressure together; auto starts with "
            "the first, and changes over if that proves slow. Two fluids have only the first.");
        add_choice(prm, "Matrix-free", matrix_free, {"false", "true"}, "true",
                   "Whether the iterative solver does without a stored Jacobian. With two fluids "
                   "it always does.");
        prm.add_parameter("Tolerance", tolerance,
                          "The final residual, relative to the flow, or to that of the fluid at "
                          "rest if that is less.",
                          number_that("a number above 0 and below 1",
                                      [](const double value) { return value > 0 && value < 1; }));
      });
  solver.finish();
  allows_matrix_free = matrix_free == 1;
  coupled_multigrid =
      std::array{Changeover::when_slow, Changeover::never, Changeover::always}[preconditioner];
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
        prm.add_parameter(
            "Final regularization", final_regularization,
            "Their smoothing in the result. 0 asks for the exact laws, or for a rheology that "
            "needs smoothing, so little that the flow no longer changes.",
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
FlowCase<dim>::FlowCase(Section &root, MPI_Comm communicator,
                        const std::optional<GivenMesh<dim>> &given_mesh, const Program program)
    : given_mesh(given_mesh)
{
  const Tables tables(root.subsection("Tables"));
  has_tables = !tables.is_empty();
  model.read_top_level(root);
  std::string directory = "output";
  root.read(
      [&](ParameterHandler &prm)
      {
        prm.add_parameter(
            "Output directory", directory, "Where results go, relative to the working directory.",
            DescribedPattern("a path", [](const std::string &path) { return !path.empty(); }));
      });
  output_directory = directory;

  declare_subsections(root, program);
  Section &boundaries = root.subsection("Boundaries");
  Section &output = root.subsection("Output");
  const bool is_droplet = program == Program::droplet;
  if (program != Program::flow && model.has_swirl())
    throw InputError("Swirl", "an interface has no swirl. Remove this key, or solve in 3D.");
  if (program != Program::flow && model.radial != 0)
    throw InputError("Axis",
                     "with an interface, the axis is y. Exchange x and y, and remove this key.");
  if (is_droplet)
    read_droplet(root);
  else if (!given_mesh)
    geometry.read(root.subsection("Geometry"), boundary_requests(boundaries), communicator);
  const auto samples = [this] { return sample_points(); };
  if (program == Program::flow)
    model.polymer.read(root.subsection("Polymer"));
  model.read_fluid(root.subsection("Fluid"), samples);
  if (program == Program::two_phase)
    read_two_phase(root);
  time.read(root.subsection("Time"), output);
  model.read_discretization(root.subsection("Discretization"), time.is_unsteady());
  std::vector<std::string> names =
      given_mesh ? given_mesh->boundary_names : geometry.coarse->boundary_names();
  names.resize(is_droplet ? 1 : names.size());
  model.read_boundaries(boundaries, names, geometry.is_from_file ? hint_on_names(names) : "");
  if (is_droplet)
  {
    Cap<dim>::add_boundaries(model);
    // The forces on a pinned line are differences of large numbers.
    solver.tolerance = 1e-9;
  }
  solver.read(root.subsection("Solver"), root.subsection("Continuation"));
  read_output(output, program);
  adaptivity.read(root.subsection("Adaptivity"),
                  {dim, model.n_components, model.boundary_names(), probes.size()});
  if (program == Program::flow)
    sweep.read(root.subsection("Sweep"));
  checkpoints.read(root.subsection("Checkpoints"));
  find_periods();
  check_interface_program(program);
  if (is_droplet)
    check_droplet();
  if (two_phase)
  {
    model.read_surrounding(root.subsection("Surrounding fluid"), samples);
    check_two_phase();
  }
  else if (time.is_unsteady())
    check_time_stepping();
  check_goal();
  choose_regularization_aim();
  warnings = formula_doubts(root);
  for (std::string &doubt : tables.doubts())
    warnings.push_back(std::move(doubt));
  if (geometry.is_from_file)
  {
    const MeshQuality quality = geometry.coarse->quality();
    for (std::string &doubt : mesh_doubts(quality, model))
      warnings.push_back(std::move(doubt));
    geometry_error = wall_shape_error(quality, model);
  }
}

template <int dim>
void FlowCase<dim>::read_output(Section &output, const Program program)
{
  output.read(
      [&](ParameterHandler &prm)
      {
        add_points(prm, "Probes", probes, "Points at which the flow is reported.");
        if (program != Program::droplet)
          prm.add_parameter("Average from", average_from,
                            "The time from which the walls' stress and slip are averaged.",
                            non_negative);
      });
  postprocessors = output.read_plugins<Postprocessor<dim>>("Postprocessors",
                                                           "What else to compute for the summary.");
  lines = read_lines<dim>(output.subsection("Lines"));
  output.finish();
  if (average_from > 0 && average_from >= time.end)
    throw InputError(
        "Output/Average from",
        time.is_unsteady()
            ? formatted("%g leaves nothing to average. Expected less than the End, %g.",
                        average_from, time.end)
            : "a steady flow has no time. Give Time/End, or remove this key.");
}

template <int dim>
void FlowCase<dim>::check_interface_program(const Program program) const
{
  if (program == Program::flow)
    return;
  for (const auto &[name, condition, gradient, angle] : model.boundaries)
    if (condition->flow_rate() != nullptr || condition->lumped_model() != nullptr)
      throw InputError("Boundaries/" + name + (condition->is_periodic() ? "/Flow rate" : "/Type"),
                       "flow rates and lumped models are for one fluid. With an interface, give a "
                       "velocity, a normal speed, a pressure or a Body force.");
    else if (angle != 0)
      throw InputError("Boundaries/" + name + "/Partner",
                       "this is a turned copy, and an interface repeats only under a shift. Mesh "
                       "the whole domain, or cut it by planes of symmetry.");
}

template <int dim>
void FlowCase<dim>::check_goal() const
{
  if (!model.is_axisymmetric || !adaptivity.goal)
    return;
  const Goal &goal = *adaptivity.goal;
  if (goal.kind == Goal::Kind::force && goal.component != model.axial())
    throw InputError(
        "Adaptivity/Goal",
        formatted("forces across the axis cancel around it. Ask for the force along %c.",
                  "xy"[model.axial()]));
  if (goal.kind == Goal::Kind::torque && !model.has_swirl())
    throw InputError("Adaptivity/Goal", "without Swirl there is no torque about the axis. Set "
                                        "Swirl = true, or choose another goal.");
  if (goal.kind == Goal::Kind::pressure && model.boundaries[goal.index].condition->is_axis())
    throw InputError("Adaptivity/Goal",
                     "the axis has no area, and so no mean pressure. Use a probe.");
}

template <int dim>
void FlowCase<dim>::choose_regularization_aim()
{
  double &aim = solver.regularization_aim;
  // A whole run has some tens of times the error of one step.
  if (time.is_unsteady())
    aim = time.step > 0 ? 2e-4 : std::min(20 * time.tolerance, 2e-4);
  if (adaptivity.tolerance > 0)
    aim = std::min(aim, 0.1 * adaptivity.tolerance);
  // Round-off in the strain would hide a smaller resting rate.
  aim = std::max(aim, 1e-8);
}

template <int dim>
void FlowCase<dim>::declare_subsections(Section &root, const Program program) const
{
  const std::vector<std::string> given = root.subsection_names();
  for (const auto &[owner, own_name] :
       {std::pair(Program::droplet, "Droplet"), {Program::two_phase, "Surrounding fluid"}})
    if (owner != program && std::any_of(given.begin(), given.end(),
                                        [own_name = own_name](const std::string &name)
                                        { return same_name(name, own_name); }))
      throw InputError(own_name,
                       "this is a case for the program " + name_of(owner) + ". Run that.");

  if (program != Program::flow &&
      std::any_of(given.begin(), given.end(),
                  [](const std::string &name) { return same_name(name, "Polymer"); }))
    throw InputError("Polymer", "a fluid with an interface cannot be elastic. Remove this "
                                "subsection, and add its Viscosity to that of the Fluid.");
  if (!given_mesh)
    root.subsection(program == Program::droplet ? "Droplet" : "Geometry");
  root.subsection("Fluid");
  if (program == Program::flow)
    root.subsection("Polymer");
  if (program == Program::two_phase)
    root.subsection("Surrounding fluid");
  if (program != Program::flow)
    for (const char *name : {"Interface", "Contact line"})
      root.subsection(name);
  for (const char *name :
       {"Discretization", "Boundaries", "Solver", "Continuation", "Adaptivity", "Time"})
    root.subsection(name);
  if (program == Program::flow)
    root.subsection("Sweep");
  for (const char *name : {"Output", "Checkpoints"})
    root.subsection(name);
  root.finish();
}

template <int dim>
void FlowCase<dim>::read_two_phase(Section &root)
{
  two_phase.emplace().read(root.subsection("Interface"), root.subsection("Contact line"));
  two_phase->read_adaptivity(root.subsection("Adaptivity"));
  // The interface's errors in space are far above these.
  solver.tolerance = 1e-4;
  time.tolerance = 1e-4;
  adaptivity.cycles = 3;
}

template <int dim>
void FlowCase<dim>::check_two_phase() const
{
  require_end(time, "An interface");
  if (model.degree > highest_two_phase_degree)
    throw InputError("Discretization/Degree",
                     formatted("%u is too high for cut cells. Expected at most %u.", model.degree,
                               highest_two_phase_degree));
  if (solver.coupled_multigrid == Changeover::always)
    throw InputError("Solver/Preconditioner", "the coupled multigrid has one pressure at a node, "
                                              "and two fluids need two. Expected auto or block.");
  if (adaptivity.changes_degrees())
    throw InputError("Adaptivity/Strategy", "cut cells keep their degree. Expected none or h.");
  if (adaptivity.goal || adaptivity.tolerance > 0)
    throw InputError(
        adaptivity.goal ? "Adaptivity/Goal" : "Adaptivity/Tolerance",
        "the mesh follows the interface, and no error is estimated. Remove this, and give Cycles.");
  if (two_phase->extra_line_levels > 0 && adaptivity.strategy == Strategy::none)
    throw InputError("Adaptivity/Extra line levels", "this needs 'set Strategy = h'.");
}

template <int dim>
void FlowCase<dim>::read_droplet(Section &root)
{
  droplet.emplace();
  droplet->cap.read(root.subsection("Droplet"));
  droplet->capillarity.read(root.subsection("Interface"), root.subsection("Contact line"));
  root.subsection("Time").read(
      [&](ParameterHandler &prm)
      {
        add_optional(prm, "Steady tolerance", droplet->steady_tolerance,
                     "For a droplet: stop when t * abs(dq/dt) / abs(q) is below this, for its "
                     "radius, height and velocity q.");
      });
  geometry.set(droplet->cap.chart(model.is_axisymmetric), droplet->cap.cells_across,
               "Droplet/Cells across");
}

template <int dim>
void FlowCase<dim>::check_droplet() const
{
  require_end(time, "A droplet");
  if (adaptivity.changes_degrees())
    throw InputError("Adaptivity/Strategy", "a moving mesh keeps its degree. Expected none or h.");
}

template <int dim>
std::vector<Point<3>> FlowCase<dim>::sample_points() const
{
  Triangulation<dim> own;
  if (!given_mesh)
    geometry.coarse->fill(own, {});
  const Triangulation<dim> &mesh =
      given_mesh ? static_cast<const Triangulation<dim> &>(given_mesh->triangulation) : own;
  const QIterated<dim> rule(QMidpoint<1>(), mesh.n_cells(0) < 1000 ? 4 : 1);
  std::vector<Point<3>> points;
  for (const auto &cell : mesh.cell_iterators_on_level(0))
    for (const Point<dim> &unit_point : rule.get_points())
    {
      Point<dim> point;
      for (const unsigned int corner : cell->vertex_indices())
        point +=
            GeometryInfo<dim>::d_linear_shape_function(unit_point, corner) * cell->vertex(corner);
      points.push_back(in_space(droplet ? droplet->cap.place(point) : point));
    }
  return points;
}

template <int dim>
void FlowCase<dim>::find_periods()
{
  const std::vector<std::pair<unsigned int, unsigned int>> pairs = model.periodic_pairs();
  Triangulation<dim> coarse;
  std::vector<types::boundary_id> ids(model.boundaries.size());
  std::iota(ids.begin(), ids.end(), 0);
  std::set<types::boundary_id> joined;
  if (given_mesh)
  {
    ids = boundary_ids_of(given_mesh->triangulation);
    for (const auto &[own, other] : given_mesh->triangulation.get_periodic_face_map())
      joined.insert(own.first->face(own.second)->boundary_id());
    for (unsigned int i = 0; i < ids.size(); ++i)
      if (model.boundaries[i].condition->is_periodic() != (joined.count(ids[i]) > 0))
        throw InputError("Boundaries/" + model.boundaries[i].name + "/Type",
                         "must be periodic if, and only if, add_periodicity() has joined this "
                         "boundary of the triangulation.");
  }
  else if (!pairs.empty())
  {
    geometry.periodic_pairs.assign(pairs.begin(), pairs.end());
    geometry.coarse->fill(coarse, geometry.periodic_pairs);
  }

  std::vector<PeriodicMap> periods;
  for (const auto &[first, second] : pairs)
  {
    const BoundaryPair pair(ids[first], ids[second]);
    within_section("Boundaries/" + model.boundaries[first].name + "/Partner",
                   [&]
                   {
                     periods.push_back(given_mesh
                                           ? period_between<dim>(given_mesh->triangulation, pair)
                                           : period_between(coarse, pair));
                   });
  }
  model.set_periods(periods);
  if (model.turn && model.polymer.is_present())
    throw InputError("Polymer",
                     "a periodic partner is a turned copy, and a polymer repeats only under a "
                     "shift. Mesh the whole domain, or cut it by planes of symmetry.");
}

template <int dim>
void FlowCase<dim>::check_time_stepping()
{
  if (sweep.is_on())
    throw InputError("Sweep/Key",
                     "a sweep is over steady flows. Remove Time/End, or let the key depend on t.");
  if (adaptivity.goal)
    throw InputError("Adaptivity/Goal", "a goal's error is estimated for steady flows only. Remove "
                                        "it, and Tolerance bounds that of the whole flow.");
  if (adaptivity.strategy == Strategy::none)
    return;
  if (time.step == 0 && adaptivity.interval <= StepControl::n_levels)
    throw InputError("Adaptivity/Steps", "the error in time is known only from the fourth step on "
                                         "a mesh. Give 4 or more, or a fixed Time/Step.");
  if (adaptivity.tolerance == 0)
    adaptivity.tolerance = 1e-3;
}

template struct FlowCase<2>;
template struct FlowCase<3>;
} // namespace slipflow::internal
