#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/output/files.h>
#include <slipflow/output/summary.h>

namespace slipflow::internal
{
namespace
{
constexpr const char *summary_file = "summary.json";
constexpr const char *statistics_file = "statistics.csv";

/// The columns are those of the first summary.
std::string statistics_table(const std::vector<Json> &summaries)
{
  std::string text;
  std::vector<Json::json_pointer> columns;
  const Json leaves = summaries.front().flatten();
  for (const auto &[pointer, value] : leaves.items())
    if (value.is_number() || value.is_boolean())
    {
      text += csv_cell(pointer.substr(1)) + ',';
      columns.emplace_back(pointer);
    }
  text.back() = '\n';
  for (const Json &summary : summaries)
  {
    for (const Json::json_pointer &column : columns)
      if (summary.contains(column))
      {
        const Json &value = summary.at(column);
        text += (value.is_boolean() ? std::to_string(int(value.get<bool>())) : value.dump()) + ',';
      }
      else
        text += ',';
    text.back() = '\n';
  }
  return text;
}

/// How the adaptive cycles ended.
std::string adaptivity_text(const Json &cycles)
{
  if (!cycles.contains("estimated_relative_error"))
    return "";
  const std::string cause = cycles["stopped_by"];
  std::string text = formatted("\nThe estimated relative error is %.2g after %u cycle(s).",
                               cycles["estimated_relative_error"].get<double>(),
                               cycles["cycle"].get<unsigned int>());
  if (cycles.contains("tolerance"))
    text += formatted(" The tolerance %g was %s.", cycles["tolerance"].get<double>(),
                      cycles["tolerance_reached"].get<bool>() ? "reached" : "NOT reached");
  return text + " Stopped by: " + cause + ".\n";
}

std::string vector_text(const Json &vector)
{
  std::string text;
  for (const double component : vector)
    text += formatted("%15.7g", component);
  return text;
}
} // namespace

void write_summary(const Json &summary, const std::filesystem::path &directory,
                   MPI_Comm communicator)
{

  write_text(directory / summary_file, summary.dump(2) + '\n', communicator);
}

void write_statistics(const std::vector<Json> &summaries, const std::filesystem::path &directory,
                      MPI_Comm communicator)
{
  write_text(directory / statistics_file, statistics_table(summaries), communicator);
}

void remove_summary(const std::filesystem::path &directory, MPI_Comm communicator)
{
  if (is_root(communicator))
    for (const char *file : {summary_file, statistics_file})
      std::filesystem::remove(directory / file);
}

std::string closing_table(const Json &summary)
{
  const Json &boundaries = summary["boundaries"];
  std::string text = formatted("%-12s%15s", "boundary", "outward flux");
  for (std::size_t i = 0; i < boundaries.front()["force"].size(); ++i)
    text += formatted("%14s%c", "force ", "xyz"[i]);
  text += formatted("%15s%15s\n", "slip fraction", "max slip speed");

  for (const auto &[name, boundary] : boundaries.items())
  {
    text += formatted("%-12s%15.8g", name.c_str(), boundary["flux"].get<double>()) +
            vector_text(boundary["force"]);
    if (boundary.contains("slip_fraction"))
      text += formatted("%15.4f%15.6g", boundary["slip_fraction"].get<double>(),
                        boundary["max_slip_speed"].get<double>());
    text += '\n';
  }

  const Json &probes = summary["probes"];
  if (!probes.empty())
    text += formatted("\n%-12s%15s%15s\n", "probe", "pressure", "velocity");
  for (std::size_t i = 0; i < probes.size(); ++i)
    text += formatted("%-12zu%15.8g", i, probes[i]["pressure"].get<double>()) +
            vector_text(probes[i]["velocity"]) + '\n';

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
