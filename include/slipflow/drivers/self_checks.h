#pragma once

#include <slipflow/laws/slip_length.h>
#include <slipflow/output/summary.h>
#include <slipflow/physics/model.h>

#include <string>

namespace slipflow::internal
{
/// What a run has found out about its own answer. In time, each is the worst so far.
struct SelfChecks
{
  /// Add `checks` to a summary, and the doubts to its `warnings`, each with its remedy.
  void add_to(Json &summary) const;

  /// Add this rank's part of the contact line, in a step of this length. Collective.
  void add(const LineResolution &line, double step, MPI_Comm communicator);

  /// Look for a wall that slips faster than its law is known, among the `boundaries` of a summary.
  void note_slip_speeds(const FlowModel &model, const Json &boundaries);

  double mass_imbalance = 0;
  double force_imbalance = 0;
  double regularization_error = 0;
  double cell_reynolds_number = 0;
  double missed_wall_friction = 0;
  /// This error is that of the last flow only, since any flow that starts or stops has thin layers
  /// for a while.
  double yield_surface_error = 0;

  /// As the function of that name, for the last flow.
  double stress_jump = 0;
  /// The integrals of LineResolution over the time.
  double line_travel = 0;
  double line_weighted_share = 0;
  /// The names of FlowSurvey::tilted_boundary and of Creep::yielding_wall, or empty.
  std::string tilted_boundary;
  std::string yielding_wall;
  /// The first wall that note_slip_speeds() has found, or empty.
  std::string extrapolated_wall;
};
} // namespace slipflow::internal
