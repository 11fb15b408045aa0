#pragma once

#include <slipflow/base/patterns.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/point.h>

#include <string>
#include <vector>

namespace slipflow::internal
{
/// What a ParameterHandler knows about one key.
struct Declaration
{
  std::string key;
  std::string default_value;
  std::string documentation;
  /// Completes "Expected ...".
  std::string allowed;
  bool required = false;
};

/// The keys of a handler without subsections in which nothing is set yet, in their order.
std::vector<Declaration> declarations_of(const dealii::ParameterHandler &prm);

/// For values that the key's action checks, so that it can say what is wrong with them.
DescribedPattern checked_by_action(std::string description);

/// Throws an InputError unless `text` is one of `choices`, in any letter case.
unsigned int index_of_choice(const std::string &text, const std::vector<std::string> &choices);

/// Declare a key whose value is one of `choices`, in any letter case, and store its index.
/// The key is required if `default_choice` is empty.
void add_choice(dealii::ParameterHandler &prm, const std::string &key, unsigned int &index,
                const std::vector<std::string> &choices, const std::string &default_choice,
                const std::string &documentation);

/// Declare a key whose value is a number above 0, or nothing. That leaves `number` as it is.
void add_optional(dealii::ParameterHandler &prm, const std::string &key, double &number,
                  const std::string &documentation);

/// Declare a required key whose value is a point, "x, y".
template <int dim>
void add_point(dealii::ParameterHandler &prm, const std::string &key, dealii::Point<dim> &point,
               const std::string &documentation);

/// Declare a key whose value is any number of points, "x, y; x, y".
template <int dim>
void add_points(dealii::ParameterHandler &prm, const std::string &key,
                std::vector<dealii::Point<dim>> &points, const std::string &documentation);
} // namespace slipflow::internal
