#include <slipflow/base/csv_file.h>
#include <slipflow/base/encoding.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

namespace slipflow::internal
{
namespace
{
struct CsvRow
{
  std::size_t line;
  std::vector<std::string> cells;
};

[[noreturn]] void refuse_line(const std::string &file, const std::size_t line,
                              const std::string &problem)
{
  throw InputError(formatted("%s, line %zu: ", file.c_str(), line) + problem);
}

/// With the blank as the separator, a run of blanks is one. Empty cells at the end are left out.
std::vector<std::string> cells_of(const std::string_view line, const char separator)
{
  std::vector<std::string> cells(1);
  bool is_quoted = false;
  for (const char letter : line)
    if (letter == '"')
      is_quoted = !is_quoted;
    else if (letter != separator || is_quoted)
      cells.back() += letter;
    else if (separator != ' ' || !cells.back().empty())
      cells.emplace_back();
  for (std::string &cell : cells)
    boost::trim_if(cell, boost::is_any_of(" \t"));
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  return cells;
}

std::optional<double> number_in(std::string cell)
{
  if (cell.empty() || cell.back() == ',')
    return {};
  std::replace(cell.begin(), cell.end(), ',', '.');
  std::replace_if(cell.begin(), cell.end(), boost::is_any_of("dD"), 'e');
  const char *const end = cell.data() + cell.size();
  const bool has_plus = cell.size() > 1 && cell[0] == '+' && cell[1] != '-';
  double value = 0;
  const auto [rest, error] = std::from_chars(cell.data() + (has_plus ? 1 : 0), end, value);
  return error == std::errc() && rest == end && std::isfinite(value) ? std::optional(value)
                                                                     : std::nullopt;
}

std::size_t count_numbers(const std::vector<std::string> &cells)
{
  return std::count_if(cells.begin(), cells.end(),
                       [](const std::string &cell) { return number_in(cell).has_value(); });
}

/// A spreadsheet's error, such as #N/A or #VALUE!, is no comment: its row would be lost.
bool is_comment(const std::string_view line)
{
  const std::string_view word = line.substr(0, line.find_first_of(",; \t"));
  return line[0] == '#' && word != "#N/A" && word != "#NV" &&
         (word.size() < 4 || (word.back() != '!' && word.back() != '?') || word[1] < 'A' ||
          word[1] > 'Z');
}

/// The lines of a text, with comments as empty ones.
std::vector<std::string_view> lines_of(const std::string_view text)
{
  std::vector<std::string_view> lines;
  for (std::size_t begin = 0; begin < text.size();)
  {
    const std::size_t end = std::min(text.find('\n', begin), text.size());
    const std::string_view line = text.substr(begin, end - begin);
    const std::size_t first = line.find_first_not_of(" \t");
    lines.push_back(first == std::string_view::npos || is_comment(line.substr(first)) ? "" : line);
    begin = end + 1;
  }
  return lines;
}

/// The separator of the last line that has two numbers. A comma counts only after the others, since
/// it may be a decimal one.
char separator_of(const std::vector<std::string_view> &lines)
{
  for (auto line = lines.rbegin(); line != lines.rend(); ++line)
  {
    for (const char separator : {';', '\t'})
      if (count_numbers(cells_of(*line, separator)) >= 2)
        return separator;
    // "0, 1" has two numbers either way, and "0,5 1,5" only between blanks.
    const std::vector<std::string> at_commas = cells_of(*line, ',');
    const bool has_two = count_numbers(at_commas) >= 2;
    if (has_two && count_numbers(at_commas) == at_commas.size())
      return ',';
    if (count_numbers(cells_of(*line, ' ')) >= 2)
      return ' ';
    if (has_two)
      return ',';
  }
  return ',';
}

/// For each column, whether it holds remarks, or is empty and lies before the numbers.
std::vector<bool> columns_to_ignore(const std::vector<CsvRow> &rows)
{
  std::vector<bool> has_text;
  std::vector<bool> has_digits;
  for (const CsvRow &row : rows)
  {
    const std::size_t size = count_numbers(row.cells) >= 2 ? row.cells.size() : 0;
    has_text.resize(std::max(has_text.size(), size));
    has_digits.resize(has_text.size());
    for (std::size_t i = 0; i < size; ++i)
      if (const std::size_t first = row.cells[i].find_first_not_of("+-.,");
          first != std::string::npos)
        (row.cells[i][first] >= '0' && row.cells[i][first] <= '9' ? has_digits : has_text)[i] =
            true;
  }
  std::vector<bool> ignored(has_text.size());
  bool is_leading = true;
  for (std::size_t i = 0; i < ignored.size(); ++i)
  {
    is_leading &= !has_digits[i];
    ignored[i] = is_leading || (has_text[i] && !has_digits[i]);
  }
  return ignored;
}

/// The rows that are not blank, without the columns that are ignored.
std::vector<CsvRow> rows_of(const std::vector<std::string_view> &lines, const char separator)
{
  std::vector<CsvRow> all;
  for (std::size_t i = 0; i < lines.size(); ++i)
    if (std::vector<std::string> cells = cells_of(lines[i], separator); !cells.empty())
      all.push_back({i + 1, std::move(cells)});
  const std::vector<bool> ignored = columns_to_ignore(all);
  std::vector<CsvRow> rows;
  for (CsvRow &row : all)
  {
    std::vector<std::string> kept;
    for (std::size_t i = 0; i < row.cells.size(); ++i)
      if (i >= ignored.size() || !ignored[i])
        kept.push_back(std::move(row.cells[i]));
    if (!kept.empty())
      rows.push_back({row.line, std::move(kept)});
  }
  return rows;
}

/// The data begin after the last row without a number that lies above a row of numbers alone. So a
/// mistyped first row does not pass for a title.
std::size_t first_data_row(const std::vector<CsvRow> &rows)
{
  std::size_t first = 0;
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (const std::size_t count = count_numbers(rows[i].cells); count == 0)
      first = i + 1;
    else if (count >= 2 && count == rows[i].cells.size())
      break;
  return first;
}

/// Whether a cell reads like 1,250, which is a thousand times more in some countries.
bool may_group_thousands(const std::string &cell)
{
  const std::size_t start = cell[0] == '-' ? 1 : 0;
  const std::size_t comma = cell.find(',');
  return cell[start] != '0' && comma > start && comma <= start + 3 && comma + 4 == cell.size();
}

/// Refuse numbers whose commas or points may be those between thousands.
void check_decimal_marks(const std::vector<CsvRow> &rows, const char separator,
                         const std::string &file)
{
  const std::string remedy =
      " Write all numbers with one decimal mark, and with none between thousands.";
  const std::string *with_point = nullptr;
  const std::string *with_comma = nullptr;
  std::size_t comma_line = 0;
  bool has_decimal_comma = separator != ',';
  for (const auto &[line, cells] : rows)
    for (const std::string &cell : cells)
    {
      with_point = cell.find('.') != std::string::npos ? &cell : with_point;
      if (cell.find(',') != std::string::npos)
      {
        with_comma = &cell;
        comma_line = line;
        has_decimal_comma |= !may_group_thousands(cell);
      }
      if (with_point != nullptr && with_comma != nullptr)
        refuse_line(file, line,
                    "'" + shortened(*with_comma) + "' has a comma and '" + shortened(*with_point) +
                        "' a point, which is ambiguous." + remedy);
    }
  if (with_comma != nullptr && !has_decimal_comma)
    refuse_line(file, comma_line, "the comma in '" + *with_comma + "' is ambiguous." + remedy);
}

std::string csv_bytes(const std::filesystem::path &file)
{
  return file_bytes(file, CsvFile::most_bytes, "cannot read the table '" + file.string() + "': ");
}
} // namespace

CsvFile::CsvFile(const std::filesystem::path &file) : CsvFile(csv_bytes(file), file.string()) {}

CsvFile::CsvFile(const std::string &bytes, std::string own_name) : name(std::move(own_name))
{
  if (bytes.size() > most_bytes)
    throw InputError(formatted("%s passes the limit of %zu MiB for a table. Thin it out.",
                               name.c_str(), most_bytes >> 20));
  const std::optional<std::string> decoded = decoded_text(bytes);
  if (!decoded)
    throw InputError(name + " is binary, or its text is cut short. Save it as CSV in UTF-8.");
  const std::string text = without_typography(*decoded);
  const std::vector<std::string_view> all_lines = lines_of(text);
  const char separator = separator_of(all_lines);
  std::vector<CsvRow> rows = rows_of(all_lines, separator);

  const auto data = rows.begin() + static_cast<std::ptrdiff_t>(first_data_row(rows));
  if (rows.end() - data < 2 || data->cells.size() < 2)
    refuse_line(name, rows.empty() ? 1 : std::min(data, rows.end() - 1)->line,
                "expected at least two rows of at least two numbers, separated by commas, "
                "semicolons, tabs or blanks.");
  const std::size_t width = data->cells.size();
  for (auto row = rows.begin(); row != data; ++row)
    if (row->cells.size() == width)
      headers.push_back(row->cells);
  if (data != rows.begin() && headers.empty() && separator != ' ' && data[-1].cells.size() > 1)
    refuse_line(
        name, data->line,
        formatted("the row has %zu cells, and the header %zu.%s", width, data[-1].cells.size(),
                  separator == ',' ? " With decimal commas, separate the cells by semicolons."
                                   : ""));
  rows.erase(rows.begin(), data);

  columns.resize(width);
  for (const auto &[line, cells] : rows)
  {
    if (cells.size() != width)
      refuse_line(
          name, line,
          formatted("the row has %zu cell(s), and the first one %zu. Give each column a number.",
                    cells.size(), width));
    for (std::size_t i = 0; i < width; ++i)
      if (const std::optional<double> number = number_in(cells[i]))
        columns[i].push_back(*number);
      else
        refuse_line(name, line,
                    formatted("'%s' in column %zu is not a number. Leave out units and marks "
                              "between thousands, and begin a remark with '#'.",
                              shortened(cells[i]).c_str(), i + 1));
    lines.push_back(line);
  }
  check_decimal_marks(rows, separator, name);
}

std::size_t CsvFile::column_with(const std::string &word) const
{
  // From the lowest up, since a title may happen to have as many cells as the header.
  for (auto header = headers.rbegin(); header != headers.rend(); ++header)
  {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < header->size(); ++i)
      if (boost::contains(in_lower_case((*header)[i]), word))
        found.push_back(i);
    if (found.size() > 1)
      refuse(0, formatted("the columns %zu and %zu both have '%s' in their heading, which is "
                          "ambiguous. Rename one.",
                          found[0] + 1, found[1] + 1, word.c_str()));
    if (!found.empty())
      return found[0];
  }
  refuse(0, "no column has '" + word + "' in its heading. Name the columns in the row above this.");
}

void CsvFile::require_rising(const std::size_t column) const
{
  const std::vector<double> &values = columns[column];
  for (std::size_t row = 1; row < values.size(); ++row)
    if (!(values[row] > values[row - 1]))
      refuse(row, formatted("%g follows %g in column %zu, which must rise. Sort the rows, and give "
                            "each value once.",
                            values[row], values[row - 1], column + 1));
}

std::string CsvFile::place_of(const std::size_t row) const
{
  return formatted("%s, line %zu", name.c_str(), lines[row]);
}

void CsvFile::refuse(const std::size_t row, const std::string &problem) const
{
  refuse_line(name, lines[row], problem);
}
} // namespace slipflow::internal
