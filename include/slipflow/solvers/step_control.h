#pragma once

#include <slipflow/base/section.h>

namespace slipflow::internal
{
/// The subsection Time, and the interval of the output.
struct TimeSettings
{
  void read(Section &section, Section &output);

  bool is_unsteady() const { return end > 0; }

  /// Whether a step from `from` to `to` reaches a time for output.
  bool passes_output_time(double from, double to) const;

  double end = 0;
  /// 0 if the error controls it.
  double step = 0;
  double tolerance = 1e-5;
  double longest_step = 0;
  double output_interval = 0;
};

/// Chooses the steps of BDF2. They land on each multiple of a fixed step, or else on the times for
/// output, and at most double from one to the next.
class StepControl
{
public:
  /// The levels that a prediction of second order needs.
  static constexpr unsigned int n_levels = 3;

  struct State
  {
    /// The times of the last levels, the latest first.
    std::vector<double> times{0};
    /// How many of these lie on one smooth curve. An initial flow need not, nor one from another
    /// mesh.
    unsigned int n_smooth = 0;
    /// For the next step. 0 for the first.
    double proposal = 0;
    /// The largest so far, to which errors are relative.
    double speed = 0;
    /// The largest pressure of a lumped model so far, to which its errors are relative.
    double pressure = 0;
    /// The same for the root mean square of a polymer's unknowns.
    double polymer = 0;
    unsigned int steps = 0;
    unsigned int rejected_steps = 0;
    unsigned int jumps_in_a_row = 0;
  };

  explicit StepControl(const TimeSettings &settings) : settings(settings) {}

  double time() const { return state.times[0]; }
  double next_time() const;
  double shortest_step() const;

  /// Make the next step shorter by this factor. False if it is the shortest already.
  bool shorten(double factor);

  /// Take the step to next_time(), or else shorten it. `deviation` is the distance of its flow from
  /// the one that the smooth levels predict, and `speed` is the flow's size in the same norm.
  /// Throws a ConvergenceError if even the shortest steps keep missing the tolerance.
  bool accept(double deviation, double speed);

  State state;
  /// Let steps grow by only the root of the usual factor. The error of a linearly implicit step
  /// jumps when that is longer than the last.
  bool grows_slowly = false;

private:
  double local_error(double deviation) const;

  const TimeSettings &settings;
};
} // namespace slipflow::internal
