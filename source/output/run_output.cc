#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/output/fields.h>
#include <slipflow/output/files.h>
#include <slipflow/output/run_output.h>
#include <slipflow/output/walls.h>
#include <slipflow/output/zero_level.h>

#include <deal.II/base/data_out_base.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

namespace slipflow::internal
{
namespace
{
constexpr const char *summary_file = "summary.json";
constexpr const char *statistics_file = "statistics.csv";

std::string numbered_file(const std::string &name, const std::size_t index)
{
  return formatted("%s-%05zu.vtu", name.c_str(), index);
}
} // namespace

void RunOutput::restore(const Json &earlier, const std::string_view earlier_rows)
{
  is_restored = true;
  earlier.at("columns").get_to(columns);
  earlier.at("times").get_to(times);
  series = earlier.value("series", series);
  if (is_root(communicator))
    table = earlier_rows;
}

void RunOutput::begin(const std::string &parameters, Log &log)
{
  prepare_directory(directory, communicator);
  // Lest they pass for the results of a run that fails.
  if (is_root(communicator))
    for (const char *file : {summary_file, statistics_file})
      std::filesystem::remove(directory / file);
  log.open(directory / "log.txt", is_restored);
  write_text(directory / "parameters.prm", parameters, communicator);
  if (!columns.empty())
    write_table();
  for (const std::string &name : series)
    if (!times.empty())
      write_series(name);
}

void RunOutput::write_table() const
{
  std::string header;
  for (const std::string &column : columns)
    header += csv_cell(column.substr(1)) + ',';
  header.back() = '\n';
  write_text(directory / statistics_file, header + table, communicator);
}

void RunOutput::add_row(const Json &summary)
{
  // Postprocessors need not agree on all ranks, and the root's counts.
  const Json leaves = summary.flatten();
  std::vector<std::string> added;
  for (const auto &[pointer, value] : leaves.items())
    if ((value.is_number() || value.is_boolean()) &&
        std::count(columns.begin(), columns.end(), pointer) == 0)
      added.push_back(pointer);
  added = Utilities::MPI::broadcast(communicator, added);
  columns.insert(columns.end(), added.begin(), added.end());

  std::string row;
  for (const std::string &column : columns)
  {
    const Json value = leaves.value(column, Json());
    if (value.is_boolean())
      row += value.get<bool>() ? '1' : '0';
    else if (value.is_number())
      row += value.dump();
    row += ',';
  }
  row.back() = '\n';
  if (!added.empty())
    boost::replace_all(table, "\n", std::string(added.size(), ',') + '\n');
  if (is_root(communicator))
    table += row;
  if (added.empty())
    append_text(directory / statistics_file, row, communicator);
  else
    write_table();
}

void RunOutput::write_series(const std::string &name) const
{
  std::vector<std::pair<double, std::string>> files;
  for (std::size_t index = 0; index < times.size(); ++index)
    files.emplace_back(times[index], numbered_file(name, index));
  std::ostringstream record;
  DataOutBase::write_pvd_record(record, files);
  write_text(directory / (name + ".pvd"), record.str(), communicator);
}

template <int dim>
void RunOutput::add_fields(const FlowState<dim> &state, const Vector<double> &indicators,
                           const double time)
{
  if (!times.empty() && times.back() == time)
    return;
  write_fields(state, indicators, directory / numbered_file("solution", times.size()));
  write_walls(state, directory / numbered_file("wall", times.size()), directory / "wall.csv");
  if (state.model.has_free_surface() || state.model.surrounding)
  {
    series = {"solution", "wall", "interface"};
    (state.model.surrounding
         ? write_zero_level<dim>
         : write_interface<dim>)(state, directory / numbered_file("interface", times.size()));
  }
  times.push_back(time);
  for (const std::string &name : series)
    write_series(name);
}

void RunOutput::finish(const Json &summary)
{
  if (columns.empty())
    add_row(summary);
  // What is left of a longer, earlier run.
  for (const std::string &name : series)
    for (std::size_t index = times.size();
         is_root(communicator) && std::filesystem::remove(directory / numbered_file(name, index));)
      ++index;
  write_text(directory / summary_file,
             summary.dump(2, ' ', false, Json::error_handler_t::replace) + '\n', communicator);
}

template void RunOutput::add_fields(const FlowState<2> &, const Vector<double> &, double);
template void RunOutput::add_fields(const FlowState<3> &, const Vector<double> &, double);
} // namespace slipflow::internal
