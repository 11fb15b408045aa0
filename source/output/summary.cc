#include <slipflow/base/text.h>
#include <slipflow/output/summary.h>

namespace slipflow::internal
{
namespace
{
/// How the adaptive cycles ended.
std::string adaptivity_text(const Json &cycles)
{
  if (!cycles.contains("estimated_relative_error"))
    return "";
  std::string text = formatted("\nThe estimated relative error is %.2g",
                               cycles["estimated_relative_error"].get<double>()) +
                     (cycles.contains("cycle")
                          ? formatted(" after %u cycle(s).", cycles["cycle"].get<unsigned int>())
                          : " in space.");
  if (cycles.contains("tolerance"))
    text += formatted(" The tolerance %g was %s.", cycles["tolerance"].get<double>(),
                      cycles["tolerance_reached"].get<bool>() ? "reached" : "NOT reached");
  if (cycles.contains("stopped_by"))
    text += " Stopped by: " + cycles["stopped_by"].get<std::string>() + ".";
  return text + '\n';
}

std::string vector_text(const Json &vector)
{
  std::string text;
  for (const double component : vector)
    text += formatted("%15.7g", component);
  return text;
}

std::string droplet_text(const Json &droplet)
{
  std::string text = "\n";
  for (const auto &[name, value] : droplet.items())
    text += formatted("droplet/%-19s", name.c_str()) + vector_text(value) + '\n';
  return text;
}
} // namespace

std::string closing_table(const Json &summary)
{
  const Json &boundaries = summary["boundaries"];
  std::string text = formatted("%-12s%15s%15s", "boundary", "outward flux", "mean pressure");
  for (std::size_t i = 0; i < boundaries.front()["force"].size(); ++i)
    text += formatted("%14s%c", "force ", "xyz"[i]);
  text += formatted("%15s%15s\n", "slip fraction", "max slip speed");

  for (const auto &[name, boundary] : boundaries.items())
  {
    text += formatted("%-12s%15.8g", name.c_str(), boundary["flux"].get<double>()) +
            (boundary.contains("mean_pressure")
                 ? formatted("%15.7g", boundary["mean_pressure"].get<double>())
                 : std::string(15, ' ')) +
            vector_text(boundary["force"]);
    if (boundary.contains("slip_fraction"))
      text += formatted("%15.4f%15.6g", boundary["slip_fraction"].get<double>(),
                        boundary["max_slip_speed"].get<double>());
    text += '\n';
  }

  for (const auto &[name, boundary] : boundaries.items())
    if (boundary.contains("pressure_drop"))
      text += formatted("The pressure drops by %.8g from %s to its partner.\n",
                        boundary["pressure_drop"].get<double>(), name.c_str());

  constexpr std::size_t most_probes = 100;
  const Json &probes = summary["probes"];
  if (!probes.empty())
    text += formatted("\n%-12s%15s%15s\n", "probe", "pressure", "velocity");
  for (std::size_t i = 0; i < std::min(probes.size(), most_probes); ++i)
    if (probes[i].contains("pressure"))
      text += formatted("%-12zu%15.8g", i, probes[i]["pressure"].get<double>()) +
              vector_text(probes[i]["velocity"]) + '\n';

  if (probes.size() > most_probes)
    text += formatted("summary.json has all %zu probes.\n", probes.size());
  if (summary.contains("droplet"))
    text += droplet_text(summary["droplet"]);
  if (summary.contains("postprocessors"))
  {
    text += '\n';
    for (const auto &[name, values] : summary["postprocessors"].items())
      for (const auto &[key, value] : values.items())
        text += formatted("%s/%s: %.8g\n", name.c_str(), key.c_str(), value.get<double>());
  }
  return summary.contains("adaptivity") ? text + adaptivity_text(summary["adaptivity"]) : text;
}
} // namespace slipflow::internal
