#include <slipflow/base/text.h>
#include <slipflow/drivers/self_checks.h>

#include <deal.II/base/mpi.h>

namespace slipflow::internal
{
namespace
{
/// A number of the summary's `checks`, and the warning for a value above the limit.
struct CheckLimit
{
  const char *name;
  double limit;
  /// The factor from the number to that in the text.
  double unit;
  const char *warning;
};

constexpr std::array check_limits{
    CheckLimit{
        "mass_imbalance", 1e-3, 100,
        "Mass is not conserved: the fluxes through the boundaries fail to balance by %.2g %% of "
        "what passes. Lower Solver/Tolerance."},
    CheckLimit{
        "force_imbalance", 1e-2, 100,
        "The forces on the fluid fail to balance by %.2g %% of the viscous and inertial ones. "
        "Lower Solver/Tolerance."},
    CheckLimit{
        "regularization_error", 1e-3, 100,
        "The regularization changes the flow by about %.2g %%. Lower Continuation/Final "
        "regularization, or leave it out. If it is left out, a smaller one did not converge: try "
        "the direct Linear solver."},
    CheckLimit{
        "cell_reynolds_number", 12, 1,
        "The cell Reynolds number reaches %.3g, so the mesh does not resolve the layers of the "
        "flow. Raise Geometry/Refinements or Discretization/Degree, or use Adaptivity."},
    CheckLimit{
        "yield_surface_error", 0.1, 100,
        "The cells do not resolve the layers in which the stress passes the yield stress, and "
        "misjudge the flow by about %.2g %%. Raise Geometry/Refinements, or use Adaptivity."},
    CheckLimit{
        "stress_jump", 0.05, 100,
        "The polymer's stress jumps by about %.2g %% between cells, so the mesh does not resolve "
        "its layers. Raise Geometry/Refinements or Discretization/Degree, or use Adaptivity."},
    CheckLimit{"missed_wall_friction", 0.1, 100,
               "The cells at the walls do not resolve the layer of width sqrt(viscosity / Drag), "
               "and miss about %.2g %% of the wall stress. Where that or the slip matters, raise "
               "Geometry/Refinements, or use Adaptivity."},
    CheckLimit{
        "missed_line_friction", 0.1, 100,
        "The cells at the contact line do not resolve the slip length. They miss about %.2g %% of "
        "the friction, so the line is too fast. Lower Droplet/Smallest cell; or for two fluids "
        "raise Adaptivity/Extra line levels, or give Contact line/Microscopic length."},
    CheckLimit{
        "volume_correction", 1e-2, 100,
        "The volume correction has reached %.2g %% of the volume, and is no longer small. Take "
        "finer cells at the interface, or lower Time/Step or Time/Tolerance."}};

std::string remedy_for_stop(const std::string &cause)
{
  if (cause == "geometry")
    return "The mesh file knows its curved walls no better. Give a finer mesh, or the .geo script.";
  if (cause == "Strategy" || cause == "nothing to refine")
    return "Set Adaptivity/Strategy to hp, or start from a finer mesh.";
  if (cause == "memory")
    return "Use more nodes.";
  return "Raise Adaptivity/" + cause + ".";
}

void add_tolerance_warnings(const Json &summary, Json &warnings)
{
  if (const Json cycles = summary.value("adaptivity", Json::object());
      !cycles.value("tolerance_reached", true) && cycles.contains("estimated_relative_error") &&
      cycles.value("stopped_by", "") != "failure")
    warnings.push_back(
        formatted("Adaptivity/Tolerance %g was not reached: the estimated error is %.2g. ",
                  cycles["tolerance"].get<double>(),
                  cycles["estimated_relative_error"].get<double>()) +
        (cycles.contains("cycle")
             ? remedy_for_stop(cycles.value("stopped_by", "Cycles"))
             : "Raise Adaptivity/Cycles or Maximum unknowns, or start from a finer mesh."));
  if (!summary.value("time_stepping", Json::object()).value("steady", true))
    warnings.push_back("Time/Steady tolerance was not reached, so the droplet is still changing. "
                       "Raise Time/End.");
}
} // namespace

void SelfChecks::add(const LineResolution &line, const double step, MPI_Comm communicator)
{
  line_travel += step * Utilities::MPI::sum(line.travel, communicator);
  line_weighted_share += step * Utilities::MPI::sum(line.weighted_share, communicator);
}

void SelfChecks::note_slip_speeds(const FlowModel &model, const Json &boundaries)
{
  for (const FlowModel::Boundary &own : model.boundaries)
    if (extrapolated_wall.empty() && own.condition->is_wall() &&
        boundaries[own.name].value("max_slip_speed", 0.) >
            (1 + 1e-3) * own.condition->law()->largest_known_slip())
      extrapolated_wall = own.name;
}

void SelfChecks::add_to(Json &summary) const
{
  Json checks{{"mass_imbalance", mass_imbalance},
              {"force_imbalance", force_imbalance},
              {"regularization_error", regularization_error},
              {"cell_reynolds_number", cell_reynolds_number},
              {"yield_surface_error", yield_surface_error},
              {"missed_wall_friction", missed_wall_friction}};
  if (summary.contains("polymer"))
    checks["stress_jump"] = stress_jump;
  if (summary.contains("droplet"))
  {
    checks["missed_line_friction"] = line_travel > 0 ? line_weighted_share / line_travel : 0;
    checks["volume_correction"] = std::abs(summary["droplet"]["volume_drift"].get<double>());
  }
  summary["checks"] = checks;

  Json &warnings = summary["warnings"];
  for (const CheckLimit &check : check_limits)
    if (const double value = checks.value(check.name, 0.); !(value <= check.limit))
      warnings.push_back(formatted(check.warning, check.unit * value));
  if (!tilted_boundary.empty())
    warnings.push_back(
        "The pressure is uniform on the boundary '" + tilted_boundary +
        "', although Gravity or a Body force acts along it, which drives a flow in and out there. "
        "Give its Pressure the hydrostatic part, or use the Type outflow with Gravity.");
  if (!yielding_wall.empty())
    warnings.push_back("The fluid is reported at rest, but the stress on the wall '" +
                       yielding_wall +
                       "' passes the yield stress. A layer thinner than the cells may flow. Raise "
                       "Geometry/Refinements, or use Adaptivity.");
  if (!extrapolated_wall.empty())
    warnings.push_back("The wall '" + extrapolated_wall +
                       "' slips faster than the table of its law reaches, so its stress is "
                       "extrapolated. Extend the File up to its max_slip_speed.");
  add_tolerance_warnings(summary, warnings);
}
} // namespace slipflow::internal
