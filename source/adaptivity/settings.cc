#include <slipflow/adaptivity/settings.h>

namespace slipflow::internal
{
void AdaptivitySettings::read(Section &section, const GoalNames &names)
{
  unsigned int strategy_index = 0;
  section.read(
      [&](ParameterHandler &prm)
      {
        add_choice(prm, "Strategy", strategy_index, {"none", "h", "p", "hp"}, "none",
                   "Whether to adapt the size of the cells (h), their degree (p), or both.");
        prm.declare_entry("Goal", "", checked_by_action(goal_forms),
                          "The number whose error counts. Without one, that of the whole flow.");
        prm.add_action("Goal", [&](const std::string &text) { goal = parse_goal(text, names); });
        prm.add_parameter("Tolerance", tolerance,
                          "Stop once the estimated relative error is below this; 0 for never. In "
                          "time, refine above it; 0 then means 1e-3.",
                          number_that("a number that is 0 or more, and below 1",
                                      [](const double value) { return value >= 0 && value < 1; }));
      });
  strategy = static_cast<Strategy>(strategy_index);
  max_degree = names.dimension == 2 ? 8 : 6;
  if (tolerance == 0)
    cycles = std::min(cycles, 5U);
  section.read(
      [&](ParameterHandler &prm)
      {
        prm.add_parameter(
            "Cycles", cycles,
            "Stop after solving on this many meshes. The default is 30 with a "
            "Tolerance, and 5 without. In time, a cell is halved less often than this.",
            whole_number(1));
        prm.add_parameter("Maximum unknowns", max_unknowns,
                          "Stop rather than take more, in velocity and pressure together.",
                          positive);
        prm.add_parameter("Maximum degree", max_degree,
                          "No cell's degree is raised above this. The default is 6 in 3D.",
                          whole_number(2, 12));
        prm.add_parameter(
            "Steps", interval,
            "In time, the steps from one estimate and change of the mesh to the next.",
            whole_number(1));
      });
  section.finish();
}
} // namespace slipflow::internal
