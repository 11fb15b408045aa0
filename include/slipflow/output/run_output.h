#pragma once

#include <slipflow/base/log.h>
#include <slipflow/output/lines.h>
#include <slipflow/output/summary.h>
#include <slipflow/physics/cell_flow.h>

namespace slipflow::internal
{
/// The files of a run in its directory, but for checkpoints. All functions are collective.
class RunOutput
{
public:
  RunOutput(std::filesystem::path directory, MPI_Comm communicator)
      : directory(std::move(directory)), communicator(communicator)
  {
  }

  /// Go on from an earlier run's progress() and rows(). Call it before begin().
  void restore(const Json &earlier, std::string_view earlier_rows);

  /// Make the directory ready, and write the parameters. The log goes there from now.
  void begin(const std::string &parameters, Log &log);

  /// Add the numbers of a summary to statistics.csv.
  void add_row(const Json &summary);

  /// Add the fields, the walls and the lines to their series, unless those already reach `time`.
  template <int dim>
  void add_fields(const FlowState<dim> &state, const Vector<double> &indicators, double time,
                  const std::vector<SampleLine> &lines);

  /// Write summary.json, and a row for it if there is none at all.
  void finish(const Json &summary);

  Json progress() const { return {{"columns", columns}, {"times", times}, {"series", series}}; }
  /// The rows of statistics.csv. Only the root rank has them.
  const std::string &rows() const { return table; }

private:
  void write_line(const std::string &name, const std::string &text) const;
  /// It adds the columns that are new.
  std::string make_row(const Json &summary);
  void write_table() const;
  void write_series(const std::string &name) const;

  std::filesystem::path directory;
  MPI_Comm communicator;
  bool is_restored = false;
  /// Pointers into a summary. Only the root rank has all.
  std::vector<std::string> columns;
  std::string table;
  std::vector<double> times;
  /// The names of the series, which have a file for each of the times.
  std::vector<std::string> series{"solution", "wall"};
};
} // namespace slipflow::internal
