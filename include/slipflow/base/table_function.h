#pragma once

#include <slipflow/base/csv_file.h>

#include <memory>
#include <optional>

namespace slipflow::internal
{
/// A function of a CSV file: the last column is the value, and the others are a line or a full grid
/// of arguments. It is linear in each argument between the rows.
class TableFunction
{
public:
  static constexpr unsigned int most_arguments = 4;

  /// A periodic one repeats in each argument, from its first value to its last. Throws an
  /// InputError.
  TableFunction(std::string name, CsvFile file, bool is_periodic);

  unsigned int n_arguments() const { return ticks.size(); }

  /// For an argument outside the table, it is not a number, and `fault` says why.
  double value(const double *arguments, std::string &fault) const;

  /// A warning if the ends of a periodic line do not meet.
  std::optional<std::string> doubt() const;

  const std::string name;

private:
  void sort_into_grid();
  std::string range_fault(unsigned int argument, double value) const;

  CsvFile file;
  bool is_periodic;
  /// For each argument, its values in rising order.
  std::vector<std::vector<double>> ticks;
  /// For each point of the grid, the row of the file. The last argument runs fastest.
  std::vector<std::size_t> rows;
};

using TableFunctions = std::vector<std::shared_ptr<const TableFunction>>;
} // namespace slipflow::internal
