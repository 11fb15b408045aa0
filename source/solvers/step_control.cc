#include <slipflow/base/text.h>
#include <slipflow/solvers/step_control.h>
#include <slipflow/solvers/time_weights.h>

namespace slipflow::internal
{
namespace
{
/// Up to `time`, and allowing for round-off.
double whole_intervals(const double time, const double interval)
{
  return std::floor(time / interval + 1e-9);
}
} // namespace

void TimeSettings::read(Section &section, Section &output)
{
  section.read(
      [&](dealii::ParameterHandler &prm)
      {
        add_optional(prm, "End", end,
                     "The flow is followed from the time 0 to this. Without it, it is steady.");
        add_optional(prm, "Step", step,
                     "A fixed time step. Without it, Tolerance controls the steps.");
        prm.add_parameter("Tolerance", tolerance,
                          "The error of one step, relative to the largest mean speed so far.",
                          number_that("a number from 1e-9 to 0.1", [](const double value)
                                      { return value >= 1e-9 && value <= 0.1; }));
        add_optional(prm, "Maximum step", longest_step,
                     "No controlled step is longer. The default is End / 100.");
      });
  section.finish();
  output.read(
      [&](dealii::ParameterHandler &prm)
      {
        add_optional(prm, "Interval", output_interval,
                     "The time between two outputs of the fields. The default is End / 20.");
      });
  if (end == 0 && step > 0)
    throw InputError(
        "Time/End",
        "missing, although there is a Step. Add 'set End = ...' with a number above 0.");
  for (const auto &[key, value] : {std::pair("Time/Step", step),
                                   {"Time/Maximum step", longest_step},
                                   {"Output/Interval", output_interval}})
    if (value > 0 && value < 1e-7 * end)
      throw InputError(
          key, formatted("%g is too short. Expected at least 1e-7 times the End, %g.", value, end));
  longest_step = longest_step > 0 ? longest_step : end / 100;
  output_interval = output_interval > 0 ? output_interval : end / 20;
}

bool TimeSettings::passes_output_time(const double from, const double to) const
{
  return to == end || whole_intervals(to, output_interval) > whole_intervals(from, output_interval);
}

double StepControl::shortest_step() const
{
  return settings.step > 0 ? settings.step / 1024 : 1e-7 * settings.end;
}

double StepControl::next_time() const
{
  const bool is_fixed = settings.step > 0;
  const double spacing = is_fixed ? settings.step : settings.output_interval;
  double stop = (whole_intervals(time(), spacing) + 1) * spacing;
  if (stop > (1 - 1e-9) * settings.end)
    stop = settings.end;

  const double longest = is_fixed ? settings.step : settings.longest_step;
  const double first = is_fixed ? settings.step : shortest_step();
  const double length = state.proposal > 0 ? std::min(state.proposal, longest) : first;
  const double count = std::ceil((stop - time()) / length - 1e-6);
  return count > 1 ? time() + (stop - time()) / count : stop;
}

bool StepControl::shorten(const double factor)
{
  const double length = next_time() - time();
  if (length <= 1.01 * shortest_step())
    return false;
  state.proposal = std::max(factor * length, shortest_step());
  ++state.rejected_steps;
  return true;
}

double StepControl::local_error(const double deviation) const
{
  // The errors of the step and of the prediction are both multiples of the third derivative.
  const double end = next_time();
  const double lag = 1 / derivative_weights({end, state.times[0], state.times[1]})[0];
  return deviation > 0 ? deviation * lag / (lag + end - state.times[2]) / state.speed : 0;
}

bool StepControl::accept(const double deviation, const double speed)
{
  state.speed = std::max(state.speed, speed);
  double factor = settings.step > 0 ? 2 : 1;
  bool has_jumped = false;
  if (settings.step == 0 && state.n_smooth == n_levels)
  {
    const double error = local_error(deviation);
    // In whole powers of 2^(1/4), so that round-off and the number of ranks change no step.
    const double usual = 0.8 * std::cbrt(settings.tolerance / std::max(error, 1e-100));
    const double best =
        std::clamp(grows_slowly ? std::min(usual, std::sqrt(usual)) : usual, 0.2, 2.);
    factor = std::exp2(std::round(4 * std::log2(best)) / 4);
    if (error > settings.tolerance && shorten(factor))
      return false;
    // No step is short enough for a jump, so start anew behind it.
    has_jumped = error > settings.tolerance;
    state.jumps_in_a_row = has_jumped ? state.jumps_in_a_row + 1 : 0;
    if (state.jumps_in_a_row > 10)
      throw ConvergenceError(formatted(
          "steps of %g are still too long for the Tolerance of Time. Raise that, or give a Step.",
          shortest_step()));
  }

  const double end = next_time();
  state.proposal = std::max(factor * (end - time()), shortest_step());
  state.times.insert(state.times.begin(), end);
  state.times.resize(std::min<std::size_t>(state.times.size(), n_levels));
  state.n_smooth = has_jumped ? 0 : std::min(state.n_smooth + 1, n_levels);
  ++state.steps;
  return true;
}
} // namespace slipflow::internal
