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

#include <unordered_map>

namespace slipflow::internal
{
namespace
{
constexpr const char *summary_file = "summary.json";
constexpr const char *statistics_file = "statistics.csv";

std::string numbered_file(const std::string &name, const std::size_t index,
                          const char *suffix = "vtu")
{
  return formatted("%s-%05zu.%s", name.c_str(), index, suffix);
}

/// Add the numbers within a value with their JSON pointers, in order. Json::flatten() takes a time
/// that is quadratic in their count.
void add_numbers(const Json &value, const std::string &pointer,
                 std::vector<std::pair<std::string, std::string>> &numbers)
{
  if (value.is_boolean())
    numbers.emplace_back(pointer, value.get<bool>() ? "1" : "0");
  else if (value.is_number())
    numbers.emplace_back(pointer, value.dump());
  else if (value.is_structured())
    for (const auto &[key, member] : value.items())
      add_numbers(member,
                  pointer + '/' +
                      (value.is_array() ? key
                                        : boost::replace_all_copy(
                                              boost::replace_all_copy(key, "~", "~0"), "/", "~1")),
                  numbers);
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
  if (!header.empty())
    header.back() = '\n';
  write_text(directory / statistics_file, header + table, communicator);
}

std::string RunOutput::make_row(const Json &summary)
{
  std::vector<std::pair<std::string, std::string>> numbers;
  add_numbers(summary, "", numbers);
  const std::size_t n_known = columns.size();
  std::vector<std::string_view> cells(n_known);
  // As a rule, the numbers come in the order of the columns.
  std::unordered_map<std::string_view, std::size_t> indices;
  columns.reserve(n_known + numbers.size());
  std::size_t next = 0;
  for (const auto &[pointer, text] : numbers)
  {
    if (next >= n_known || columns[next] != pointer)
    {
      for (std::size_t i = indices.size(); i < n_known; ++i)
        indices[columns[i]] = i;
      const auto known = indices.find(pointer);
      next = known != indices.end() ? known->second : columns.size();
    }
    if (next == columns.size())
    {
      columns.push_back(pointer);
      cells.emplace_back();
    }
    cells[next++] = text;
  }
  std::string row;
  for (const std::string_view cell : cells)
    row.append(cell) += ',';
  row.back() = '\n';
  return row;
}

void RunOutput::add_row(const Json &summary)
{
  // Postprocessors need not agree on all ranks, and the root's counts.
  const std::size_t n_known = columns.size();
  const std::string row = is_root(communicator) ? make_row(summary) : "";
  if (columns.size() > n_known)
    boost::replace_all(table, "\n", std::string(columns.size() - n_known, ',') + '\n');
  table += row;
  if (holds_on_root(columns.size() == n_known, communicator))
    append_text(directory / statistics_file, row, communicator);
  else
    write_table();
}

void RunOutput::write_line(const std::string &name, const std::string &text) const
{
  write_text(directory / (name + ".csv"), text, communicator);
  write_text(directory / numbered_file(name, times.size(), "csv"), text, communicator);
  // What is left of a longer, earlier run.
  for (std::size_t index = times.size() + 1;
       is_root(communicator) &&
       std::filesystem::remove(directory / numbered_file(name, index, "csv"));)
    ++index;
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
                           const double time, const std::vector<SampleLine> &lines)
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
  for (const SampleLine &line : lines)
    write_line("line-" + line.name, line_table(state, line));
  times.push_back(time);
  for (const std::string &name : series)
    write_series(name);
}

void RunOutput::finish(const Json &summary)
{
  if (holds_on_root(columns.empty(), communicator))
    add_row(summary);
  // What is left of a longer, earlier run.
  for (const std::string &name : series)
    for (std::size_t index = times.size();
         is_root(communicator) && std::filesystem::remove(directory / numbered_file(name, index));)
      ++index;
  write_text(directory / summary_file,
             summary.dump(2, ' ', false, Json::error_handler_t::replace) + '\n', communicator);
}

template void RunOutput::add_fields(const FlowState<2> &, const Vector<double> &, double,
                                    const std::vector<SampleLine> &);
template void RunOutput::add_fields(const FlowState<3> &, const Vector<double> &, double,
                                    const std::vector<SampleLine> &);
} // namespace slipflow::internal
