#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace slipflow::internal
{
/// The numbers of a CSV file, as a spreadsheet or an instrument saves them. Cells are separated by
/// commas, semicolons, tabs or blanks, and may be quoted. Decimals have a point or a comma. Text
/// may stand above the numbers, and blank rows and lines that begin with '#' anywhere.
///
/// All refusals are InputErrors with the file and the line.
class CsvFile
{
public:
  static constexpr std::size_t most_bytes = 16 << 20;

  explicit CsvFile(const std::filesystem::path &file);

  /// From a file's bytes. Messages call it `name`.
  CsvFile(const std::string &bytes, std::string name);

  std::size_t n_rows() const { return lines.size(); }

  /// The index of the one column that has `word` in its heading, in any letter case.
  std::size_t column_with(const std::string &word) const;

  /// Refuse a column unless it rises strictly.
  void require_rising(std::size_t column) const;

  /// "beat.csv, line 7"
  std::string place_of(std::size_t row) const;

  [[noreturn]] void refuse(std::size_t row, const std::string &problem) const;

  /// There are at least two columns and two rows.
  std::vector<std::vector<double>> columns;

private:
  std::string name;
  /// The rows of text above the numbers that have a cell for each column: names, units or a title.
  std::vector<std::vector<std::string>> headers;
  /// For each row, its line in the file.
  std::vector<std::size_t> lines;
};
} // namespace slipflow::internal
