#pragma once

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/point.h>

#include <memory>
#include <string>
#include <vector>

namespace slipflow
{
namespace internal
{
class Expression;
}

/// A parameter that is a formula in x, y, z and t, with components separated by ';'.
/// It is 0 until it is set, or 1 if it must be positive. One object must not be evaluated by two
/// threads at once.
class Formula
{
public:
  /// The values that a formula may take. Any other is an InputError.
  enum class Range
  {
    finite,
    zero_to_infinity,
    non_negative,
    positive
  };

  /// The range holds for each of the components.
  explicit Formula(unsigned int n_components = 1, Range range = Range::finite);
  Formula(Formula &&other) noexcept;
  Formula &operator=(Formula &&other) noexcept;
  ~Formula();

  /// Make this the value of `key`, as ParameterHandler::add_parameter does for a number.
  /// The default is what parse() was given last.
  void add_parameter(dealii::ParameterHandler &prm, const std::string &key,
                     const std::string &documentation, bool has_to_be_set = false);

  /// Throws an InputError if `text` is no formula with the right number of components.
  /// A single 0 stands for the zero vector.
  void parse(const std::string &text);

  /// Whether no component depends on place or time.
  bool is_constant() const;

  /// Whether no component depends on the place.
  bool is_uniform() const;

  /// The first component.
  double value(const dealii::Point<3> &position, double time = 0) const;

  /// All components, padded with zeros.
  dealii::Tensor<1, 3> vector(const dealii::Point<3> &position, double time = 0) const;

private:
  double checked_value(unsigned int component, const dealii::Point<3> &position, double time) const;

  unsigned int n_components;
  Range range;
  std::string name;
  std::string source;
  std::vector<std::unique_ptr<internal::Expression>> components;
};
} // namespace slipflow
