#include "support/interface_runs.h"

#include <random>

// In a developed flow the balance of forces fixes the stress, so the flow rate is one integral of
// the rheology, plus the slip. That must hold for any rheology, wall law, drive and units.
namespace slipflow::internal
{
namespace
{
class RandomFlow
{
public:
  explicit RandomFlow(const unsigned int seed)
      : generator(seed), radius(decades(-9, 5)), stress(decades(-6, 9)), rate(decades(-12, 7)),
        is_pipe(choice(2) == 0)
  {
    draw_fluid();
    // The mean speed is R ∫ s^m rate(s τ_w) ds, with m = 1 in a channel and 2 in a pipe.
    const QIterated<1> rule(QGauss<1>(3), 400);
    for (unsigned int q = 0; q < rule.size(); ++q)
      speed += rate * radius * rule.weight(q) * std::pow(rule.point(q)[0], is_pipe ? 2 : 1) *
               flow_curve(rule.point(q)[0]);
    draw_wall();
    draw_drive();
  }

  double flux() const { return speed * (is_pipe ? numbers::PI * radius * radius : radius); }

  Keys keys;
  bool is_unsteady = false;

private:
  /// From the generator's own numbers, which are the same in every standard library.
  double between(const double low, const double high)
  {
    return low + (high - low) * static_cast<double>(generator()) / 0x1p32;
  }
  double decades(const double low, const double high) { return std::pow(10., between(low, high)); }
  unsigned int choice(const unsigned int count) { return generator() % count; }

  void draw_fluid()
  {
    const double index = decades(-0.9, 0.25);
    const double plug = between(0.1, 0.9);
    const double knee = decades(-1, 0.3);
    const auto sheared = [=](const double share)
    { return share * std::pow(1 + std::pow(share / knee, 2), (1 / index - 1) / 2); };
    const std::array<std::pair<Keys, std::function<double(double)>>, 5> fluids{
        {{{key("Fluid/Viscosity", stress / rate)}, [](const double share) { return share; }},
         {power_law_fluid(stress / std::pow(rate, index), index),
          [=](const double share) { return std::pow(share, 1 / index); }},
         {bingham_fluid(plug * stress) + Keys{key("Fluid/Viscosity", (1 - plug) * stress / rate)},
          [=](const double share) { return std::max(share - plug, 0.) / (1 - plug); }},
         {paste(plug * stress, (1 - plug) * stress / std::pow(rate, index), index),
          [=](const double share)
          { return std::pow(std::max(share - plug, 0.) / (1 - plug), 1 / index); }},
         {in_section("Fluid",
                     {"Rheology=stress power law", key("Viscosity", sheared(1) * stress / rate),
                      key("Power index", index), key("Reference stress", knee * stress)}),
          [=](const double share) { return sheared(share) / sheared(1); }}}};
    std::tie(keys, flow_curve) = fluids[choice(fluids.size())];
  }

  void draw_wall()
  {
    const double slip = speed * decades(-2, 2);
    const double held = between(0.1, 0.9);
    const double exponent = decades(-0.5, 0.4);
    const std::array<std::pair<Keys, double>, 5> laws{
        {{wall("right", "no slip"), 0},
         {threshold_wall("right", stress / held, slip / stress), 0},
         {wall("right", "Navier", {key("Slip coefficient", slip / stress)}), slip},
         {threshold_wall("right", held * stress, slip / ((1 - held) * stress)), slip},
         {wall("right", "power law",
               {key("Friction", stress / std::pow(slip, exponent)), key("Exponent", exponent)}),
          slip}}};
    const auto &[law, own_slip] = laws[choice(laws.size())];
    keys = keys + law;
    speed += own_slip;
  }

  void draw_drive()
  {
    const double length = radius / 24;
    const double gradient = (is_pipe ? 2 : 1) * stress / radius;
    keys = keys + box("0, 0", round_trip_text(radius) + ", " + round_trip_text(length), 1) +
           boundary("left", is_pipe ? "axis" : "symmetry") +
           Keys{is_pipe ? "Axisymmetric=true" : "Axisymmetric=false", "Discretization/Degree=3"};
    const double ambient = choice(2) * 1e3 * stress;
    if (choice(2) == 0)
      keys =
          keys + pressure_on("bottom", ambient + gradient * length) + pressure_on("top", ambient);
    else
      keys = keys + periodic("bottom", "top") +
             Keys{"Fluid/Body force=0; " + round_trip_text(gradient)};
    is_unsteady = choice(3) == 0;
    // Without friction, the fluid would reach its speed in a thousandth of a step.
    if (is_unsteady)
      keys = keys + Keys{key("Fluid/Density", gradient / (speed * rate))} +
             until(6e3 / rate, 1e3 / rate);
  }

  std::mt19937 generator;
  double radius;
  /// Those at the wall.
  double stress;
  double rate;
  bool is_pipe;
  /// The shear rate for a shear stress, both over those at the wall.
  std::function<double(double)> flow_curve;
  double speed = 0;
};
} // namespace

TEST(RandomFlows, MeetTheirClosedFormsWithoutAWarning)
{
  for (unsigned int seed = 1; seed <= 120; ++seed)
  {
    const RandomFlow flow(seed);
    SCOPED_TRACE(formatted("seed %u: ", seed) + listed(flow.keys));
    const Json summary =
        flow.is_unsteady ? steps_of<2>(flow.keys).back() : Solved<2>(flow.keys).summary;
    EXPECT_NEAR(number_in(summary, "boundaries/top/flux") / flow.flux(), 1, 1e-2);
    EXPECT_EQ(warnings_in(summary), "");
  }
}
} // namespace slipflow::internal
