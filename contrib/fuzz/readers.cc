// A target for libFuzzer. The first byte of an input chooses the reader: odd for a table, and even
// for a parameter file. A reader may refuse its input, but only with an InputError.

#include <slipflow/base/declarations.h>
#include <slipflow/base/encoding.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/formula.h>
#include <slipflow/base/parameter_file.h>
#include <slipflow/base/table_function.h>
#include <slipflow/base/text.h>

#include <array>
#include <cmath>
#include <cstdint>

namespace
{
using namespace slipflow;
using namespace slipflow::internal;

void read_table(const std::string &bytes, const bool is_periodic)
{
  const CsvFile file(bytes, "table.csv");
  const TableFunction table("table", file, is_periodic);
  table.doubt();
  // The table must give back each of its rows.
  for (std::size_t row = 0; row < file.n_rows(); ++row)
  {
    std::array<double, TableFunction::most_arguments> arguments{};
    for (unsigned int i = 0; i < table.n_arguments(); ++i)
      arguments[i] = file.columns[i][row];
    if (std::string fault; table.value(arguments.data(), fault) != file.columns.back()[row])
      std::abort();
  }
  file.column_with("slip");
}

/// Each section has one key of each kind.
void read_section(Section &section)
{
  double number = 0;
  unsigned int count = 2;
  Formula formula(2);
  std::vector<dealii::Point<2>> points;
  section.read(
      [&](dealii::ParameterHandler &prm)
      {
        prm.add_parameter("Density", number, "", non_negative);
        prm.add_parameter("Dimension", count, "", whole_number(2, 3));
        add_choice(prm, "Type", count, {"wall", "pressure"}, "wall", "");
        formula.add_parameter(prm, "Velocity", "");
        add_points(prm, "Probes", points, "");
      });
  formula.vector({1, 2, 3}, 4);
  for (const std::string &name : section.subsection_names())
    read_section(section.subsection(name));
  section.resolved_text();
  section.finish();
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *const data, const std::size_t size)
{
  if (size == 0)
    return 0;
  const std::string bytes(data + 1, data + size);
  try
  {
    if (data[0] % 2 == 1)
      read_table(bytes, data[0] % 4 == 3);
    // An include would read whatever file the fuzzer names.
    else if (in_lower_case(decoded_text(bytes).value_or("")).find("include") == std::string::npos)
    {
      Section root = parse_parameters(bytes, "case.prm");
      root.explaining([&] { read_section(root); });
    }
  }
  catch (const InputError &)
  {
    // A refusal is a right answer.
  }
  return 0;
}
