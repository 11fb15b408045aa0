#pragma once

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
/// A scalar formula in named variables. One object must not be evaluated by two threads at once.
class Expression
{
public:
  /// Throws an InputError if `text` is no formula in the variables `names`.
  Expression(const std::string &text, const std::vector<std::string> &names);
  ~Expression();

  bool is_constant() const { return constant.has_value(); }
  bool uses(const std::string &name) const;

  /// `arguments` are in the order of the names.
  double evaluate(std::initializer_list<double> arguments) const;

private:
  std::unique_ptr<mu::Parser> parser;
  /// The parser keeps their addresses.
  mutable std::vector<double> variables;
  std::optional<double> constant;
};
} // namespace slipflow::internal
