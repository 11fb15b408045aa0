#include <slipflow/base/text.h>
#include <slipflow/laws/law_curve.h>
#include <slipflow/laws/wall_response.h>

namespace slipflow::internal
{
namespace
{
LawCurve::State state_at(const WallLaw &law, const WallPoint &point,
                         const Tensor<1, 3> &trial_stress)
{
  const Tensor<1, 3> slip =
      point.dimension == 3
          ? ask_law(law, trial_stress, point).slip
          : in_dimension<3>(ask_law(law, in_dimension<2>(trial_stress), point).slip);
  const Tensor<1, 3> stress = trial_stress - point.penalty * slip;
  if (slip * stress < -1e-10 * trial_stress.norm_square() / point.penalty)
    throw LawError(formatted("at %s, the wall law '%s' has negative dissipation: it gives the slip "
                             "%s against the stress %s",
                             point_text(point.position).c_str(), law.registered_name().c_str(),
                             point_text(slip).c_str(), point_text(stress).c_str()));
  return {slip.norm(), stress.norm()};
}

std::vector<LawCurve::Descent> descents_of(const std::vector<LawCurve::State> &states,
                                           const double penalty)
{
  std::vector<LawCurve::Descent> descents;
  for (std::size_t i = 1; i < states.size(); ++i)
  {
    const LawCurve::State &from = states[i - 1];
    const LawCurve::State &to = states[i];
    // The stress is a difference, z − r s.
    const double round_off = 1e-12 * (to.stress + penalty * to.slip);
    if (!(to.stress < from.stress - round_off && to.slip > from.slip))
      continue;
    if (descents.empty() || descents.back().to.slip != from.slip)
      descents.push_back({from, to, 0});
    descents.back().to = to;
    descents.back().steepness =
        std::max(descents.back().steepness, (from.stress - to.stress) / (to.slip - from.slip));
  }
  return descents;
}
} // namespace

LawCurve trace_law(const WallLaw &law, const WallPoint &point, const Tensor<1, 3> &direction,
                   const LawCurve::State &limits)
{
  LawCurve curve;
  curve.states.push_back({0, 0});
  const double threshold = law.threshold(point);
  if (threshold > 0)
    curve.states.push_back({0, std::min(threshold, limits.stress)});

  // The trial stress passes the threshold by 25 steps a decade.
  for (unsigned int step = 0; step < 1000; ++step)
  {
    const double excess = limits.stress * std::pow(10., step / 25. - 5);
    if (curve.states.back().stress >= limits.stress || curve.states.back().slip >= limits.slip ||
        excess > limits.stress + 2 * point.penalty * limits.slip)
      break;
    try
    {
      curve.states.push_back(state_at(law, point, (threshold + excess) * direction));
    }
    catch (const LawError &error)
    {
      if (curve.fault.empty())
        curve.fault = error.what();
    }
  }
  curve.descents = descents_of(curve.states, point.penalty);
  return curve;
}
} // namespace slipflow::internal
