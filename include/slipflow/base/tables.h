#pragma once

#include <slipflow/base/section.h>
#include <slipflow/base/table_function.h>

namespace slipflow::internal
{
/// The subsection Tables. While it exists, each formula that is read may call them.
class Tables
{
public:
  /// The keys of one table.
  struct Keys
  {
    void add_parameters(dealii::ParameterHandler &prm);

    std::optional<CsvFile> file;
    unsigned int is_periodic = 0;
  };

  explicit Tables(Section &section);
  Tables(const Tables &) = delete;
  Tables &operator=(const Tables &) = delete;
  ~Tables();

  /// The table of that name, in any letter case, among those that exist now; else null.
  static std::shared_ptr<const TableFunction> find(const std::string &name);

  bool is_empty() const { return functions.empty(); }
  std::vector<std::string> doubts() const;

private:
  TableFunctions functions;
  const Tables *outer = nullptr;
};
} // namespace slipflow::internal
