#include <slipflow/base/patterns.h>
#include <slipflow/base/text.h>

namespace slipflow
{
DescribedPattern::DescribedPattern(std::string description,
                                   std::function<bool(const std::string &)> accepts)
    : wording(std::move(description)), accepts(std::move(accepts))
{
}

bool DescribedPattern::match(const std::string &text) const
{
  return accepts(text);
}

std::string DescribedPattern::description(OutputStyle /*style*/) const
{
  return wording;
}

std::unique_ptr<dealii::Patterns::PatternBase> DescribedPattern::clone() const
{
  return std::make_unique<DescribedPattern>(*this);
}

DescribedPattern number_that(std::string description, std::function<bool(double)> condition)
{
  return {std::move(description), [condition = std::move(condition)](const std::string &text)
          {
            const std::optional<double> value = internal::parse_number(text);
            return value && condition(*value);
          }};
}

void add_input_file(dealii::ParameterHandler &prm, const std::string &key,
                    const std::string &documentation,
                    const std::function<void(const std::filesystem::path &)> &read)
{
  // The action is called for the default too.
  static const std::string unset = "FILE";
  prm.declare_entry(key, unset,
                    DescribedPattern(internal::input_file_values,
                                     [](const std::string &path) { return !path.empty(); }),
                    documentation, required);
  prm.add_action(key,
                 [read](const std::string &path)
                 {
                   if (path != unset)
                     read(path);
                 });
}

DescribedPattern whole_number(const int smallest, const int largest)
{
  return {largest == std::numeric_limits<int>::max()
              ? internal::formatted("a whole number, %d or more", smallest)
              : internal::formatted("a whole number from %d to %d", smallest, largest),
          [=](const std::string &text)
          { return dealii::Patterns::Integer(smallest, largest).match(text); }};
}
} // namespace slipflow
