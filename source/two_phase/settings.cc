#include <slipflow/two_phase/settings.h>

namespace slipflow::internal
{
void TwoPhaseSettings::read(Section &interface, Section &line)
{
  interface.read(
      [&](dealii::ParameterHandler &prm)
      {
        level_set.add_parameter(
            prm, "Level set",
            "At the time 0, Fluid fills its negative side, and Surrounding fluid the rest.",
            required);
        prm.add_parameter("Smoothing", smoothing,
                          "The level set's diffusivity, in units of the interface's speed times "
                          "the width of a cell.",
                          number_that("a number from 0 to 1",
                                      [](const double value) { return value >= 0 && value <= 1; }));
      });
  cox.read(line);
  capillarity.equilibrium_angle.parse("90");
  capillarity.read(interface, line, false);
}

void TwoPhaseSettings::read_adaptivity(Section &section)
{
  section.read(
      [&](dealii::ParameterHandler &prm)
      {
        prm.add_parameter("Extra line levels", extra_line_levels,
                          "Cells at the contact line are halved this much more often than those at "
                          "the interface.",
                          whole_number(0, 10));
      });
}
} // namespace slipflow::internal
