#include <slipflow/base/declarations.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/expression.h>
#include <slipflow/base/tables.h>
#include <slipflow/base/text.h>

#include <utility>

namespace slipflow::internal
{
namespace
{
thread_local const Tables *present_tables = nullptr;
} // namespace

void Tables::Keys::add_parameters(dealii::ParameterHandler &prm)
{
  add_input_file(prm, "File",
                 "A CSV file. Its last column is the value of NAME(...), and the others are a line "
                 "or a grid of arguments.",
                 [this](const std::filesystem::path &path) { file.emplace(path); });
  add_choice(prm, "Periodic", is_periodic, {"false", "true"}, "false",
             "Whether it repeats from its first argument to its last. If not, an argument beyond "
             "them is an error.");
}

Tables::Tables(Section &section)
{
  for (const std::string &name : section.subsection_names())
  {
    Section &own = section.subsection(name);
    if (!is_free_name(name))
      throw InputError("Tables/" + name,
                       "a formula cannot call this. Choose a name of letters, digits and '_' that "
                       "begins with a letter, and is no variable or function already.");
    Keys keys;
    own.read([&](dealii::ParameterHandler &prm) { keys.add_parameters(prm); });
    own.finish();
    within_section("Tables/" + name + "/File",
                   [&]
                   {
                     functions.push_back(std::make_shared<TableFunction>(
                         name, std::move(*keys.file), keys.is_periodic == 1));
                   });
  }
  section.finish();
  outer = std::exchange(present_tables, this);
}

Tables::~Tables()
{
  present_tables = outer;
}

std::shared_ptr<const TableFunction> Tables::find(const std::string &name)
{
  if (present_tables != nullptr)
    for (const auto &function : present_tables->functions)
      if (same_name(function->name, name))
        return function;
  return nullptr;
}

std::vector<std::string> Tables::doubts() const
{
  std::vector<std::string> all;
  for (const auto &function : functions)
    if (std::optional<std::string> doubt = function->doubt())
      all.push_back(std::move(*doubt));
  return all;
}
} // namespace slipflow::internal
