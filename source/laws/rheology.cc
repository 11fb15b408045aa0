#include <slipflow/base/text.h>
#include <slipflow/laws/rheology.h>
#include <slipflow/laws/roots.h>

namespace slipflow::internal
{
Shear RelationRheology::shear(const double rate) const
{
  // Most relations are linear in the stress, and the second step only confirms the first.
  double stress = viscosity * rate;
  for (unsigned int iteration = 0; iteration < 4; ++iteration)
  {
    const RelationValue g = linearize_relation(rate, stress);
    const double next = stress - g.value / g.by_stress;
    if (!(next > 0 && std::isfinite(next) && std::isfinite(g.by_stress)))
      break;
    if (std::abs(next - stress) <= 1e-10 * next)
      return {next, -g.by_speed / g.by_stress};
    stress = next;
  }

  stress = search_stress(rate, stress);
  const RelationValue g = linearize_relation(rate, stress);
  return {stress, -g.by_speed / g.by_stress};
}

double RelationRheology::search_stress(const double rate, const double guess) const
{
  const auto value = [&](const double stress) { return linearize_relation(rate, stress).value; };
  std::array<Sample, 2> last;
  last.fill({guess, value(guess)});
  bool undefined = std::isnan(last[0].value);
  for (unsigned int widening = 0; widening < 100; ++widening)
    for (const unsigned int side : {0, 1})
    {
      const double stress = last[side].at * (side == 0 ? 0.25 : 4);
      const Sample next{stress, value(stress)};
      const Sample before = std::exchange(last[side], next);
      if (enclose_root(before, next))
        if (const double root = enclosed_root(value, before, next); root > 0)
          return root;
      undefined &= std::isnan(next.value);
    }
  throw LawError(formatted(undefined ? "is not a number for the shear rate %.4g"
                                     : "has no root with a stress above 0 for the shear rate %.4g",
                           rate));
}
} // namespace slipflow::internal
