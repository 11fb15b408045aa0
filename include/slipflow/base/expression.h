#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace mu
{
class Parser;
}

namespace slipflow::internal
{
class TableFunction;

/// Whether a new function could have this name in every formula.
bool is_free_name(const std::string &name);

/// A scalar formula in named variables. One object must not be evaluated by two threads at once.
class Expression
{
public:
  /// Throws an InputError if `text` is no formula in the variables `names`. It may call the Tables
  /// that exist now.
  Expression(const std::string &text, const std::vector<std::string> &names);
  ~Expression();

  bool is_constant() const { return constant.has_value(); }
  bool uses(const std::string &name) const;

  /// `arguments` are in the order of the names.
  double evaluate(std::initializer_list<double> arguments) const;

  /// If the last value was not a number because of an argument outside a table: where and why.
  const std::string &table_fault() const { return fault; }

private:
  void define_tables(const std::string &text);

  /// muParser's functions have no state, so each table gets one of these.
  template <std::size_t slot>
  static double call_table(const double *arguments, int n_arguments);
  template <std::size_t... slots>
  static auto table_calls(std::index_sequence<slots...> /*all*/)
  {
    return std::array{&call_table<slots>...};
  }

  double evaluate_parser() const;

  std::unique_ptr<mu::Parser> parser;
  std::vector<std::shared_ptr<const TableFunction>> tables;
  /// if() evaluates both its branches, so a table's fault counts only if the result shows it.
  bool has_branches = false;
  mutable std::string fault;
  /// The parser keeps their addresses.
  mutable std::vector<double> variables;
  std::optional<double> constant;
};
} // namespace slipflow::internal
