#pragma once

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/patterns.h>

#include <filesystem>
#include <functional>
#include <limits>
#include <string>

namespace slipflow
{
/// A pattern for ParameterHandler whose description reads well in an error message.
class DescribedPattern : public dealii::Patterns::PatternBase
{
public:
  /// `description` completes the sentence "Expected ...".
  DescribedPattern(std::string description, std::function<bool(const std::string &)> accepts);

  bool match(const std::string &text) const override;
  std::string description(OutputStyle style = Machine) const override;
  std::unique_ptr<PatternBase> clone() const override;

private:
  std::string wording;
  std::function<bool(const std::string &)> accepts;
};

/// A number for which `condition` holds.
DescribedPattern number_that(std::string description, std::function<bool(double)> condition);

/// An integer from `smallest` to `largest`.
DescribedPattern whole_number(int smallest, int largest = std::numeric_limits<int>::max());

inline const DescribedPattern positive =
    number_that("a number above 0", [](const double value) { return value > 0; });

inline const DescribedPattern non_negative =
    number_that("a number that is 0 or more", [](const double value) { return value >= 0; });

/// Declare a required key for a file, whose path is relative to the parameter file. `read` is
/// called with the path once the key is set, and may throw an InputError.
void add_input_file(dealii::ParameterHandler &prm, const std::string &key,
                    const std::string &documentation,
                    const std::function<void(const std::filesystem::path &)> &read);

namespace internal
{
/// The description of such a key's values, by which its path is made absolute.
constexpr const char *input_file_values = "the path of a file";
} // namespace internal

/// The last argument of ParameterHandler::add_parameter, for a key without a default.
constexpr bool required = true;
} // namespace slipflow
