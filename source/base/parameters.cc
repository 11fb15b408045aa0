#include <slipflow/base/parameter_file.h>
#include <slipflow/base/parameters.h>
#include <slipflow/base/text.h>

namespace slipflow
{
namespace
{
constexpr const char *program_origin = "the program's parameters";
} // namespace

Parameters::Parameters() : root(std::make_shared<internal::Section>(program_origin)) {}

Parameters::Parameters(const std::initializer_list<std::pair<std::string, std::string>> values)
    : Parameters()
{
  for (const auto &[path, value] : values)
    set(path, value);
}

Parameters Parameters::from_file(const std::filesystem::path &file)
{
  Parameters parameters;
  parameters.root = std::make_shared<internal::Section>(internal::read_parameter_file(file));
  return parameters;
}

Parameters &Parameters::set(const std::string &path, const std::string &value)
{
  const auto changed = std::make_shared<internal::Section>(*root);
  internal::override_parameter(*changed, path + "=" + value, program_origin);
  root = changed;
  return *this;
}

Parameters &Parameters::set(const std::string &path, const double value)
{
  return set(path, internal::round_trip_text(value));
}
} // namespace slipflow
