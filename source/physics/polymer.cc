#include <slipflow/base/declarations.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/registry.h>
#include <slipflow/base/text.h>
#include <slipflow/physics/polymer.h>

#include <boost/algorithm/string.hpp>

namespace slipflow::internal
{
namespace
{
bool are_numbers(const std::vector<std::string> &texts)
{
  return std::all_of(texts.begin(), texts.end(),
                     [](const std::string &text) { return parse_number(text).has_value(); });
}

void refuse_decimal_comma(const std::string &text)
{
  if (!parse_number(text) && parse_number(boost::replace_first_copy(text, ",", ".")))
    throw InputError("'" + text +
                     "' is ambiguous. Write decimals with a point, and put a blank after the comma "
                     "between two modes.");
}

void add_mode_list(dealii::ParameterHandler &prm, const std::string &key,
                   std::vector<double> &values, const std::string &documentation)
{
  const std::string allowed = "a number above 0 for each mode, separated by ', '";
  prm.declare_entry(key, "", checked_by_action(allowed), documentation, required);
  prm.add_action(key,
                 [&values, allowed](const std::string &text)
                 {
                   values.clear();
                   refuse_decimal_comma(text);
                   for (const std::string &piece :
                        text.empty() ? std::vector<std::string>() : split(text, ','))
                     if (!(values.emplace_back(parse_number(piece).value_or(0)) > 0))
                       throw InputError("'" + shortened(text) + "' is not allowed. Expected " +
                                        allowed + ".");
                 });
}

/// One of `n_modes` values, or the one for all.
std::string value_for_mode(const std::string &text, const std::size_t mode,
                           const std::size_t n_modes)
{
  refuse_decimal_comma(text);
  const std::vector<std::string> pieces = split(text, ',');
  if (pieces.size() == n_modes)
    return pieces[mode];
  if (pieces.size() > 1 && are_numbers(pieces))
    throw InputError(formatted(
        "this has %zu values, and there are %zu mode(s). Give one for each mode, or one for all.",
        pieces.size(), n_modes));
  return text;
}

/// Declare the keys of a model as texts, since each may be a list. Returns those that are given.
std::map<std::string, std::string> read_model_keys(Section &section, const Registration &model)
{
  dealii::ParameterHandler own;
  const std::unique_ptr<Plugin> plugin = model.create();
  plugin->add_parameters(own);
  std::map<std::string, std::string> texts;
  section.read(
      [&](dealii::ParameterHandler &prm)
      {
        for (const Declaration &key : declarations_of(own))
        {
          prm.declare_entry(key.key, key.default_value, checked_by_action(key.allowed),
                            key.documentation, key.required);
          prm.add_action(key.key,
                         [&texts, name = key.key](const std::string &text) { texts[name] = text; });
          // Adding an action may call it with the default.
          texts.erase(key.key);
        }
      });
  return texts;
}
} // namespace

void Polymer::read(Section &section)
{
  if (section.is_empty())
    return;
  const std::vector<const Registration *> offered = registered(typeid(PolymerModel));
  std::vector<std::string> names(offered.size());
  std::transform(offered.begin(), offered.end(), names.begin(),
                 [](const Registration *model) { return model->name; });
  const Registration &model = *offered[section.choose(
      "Model", names,
      "How the polymer relaxes. Its keys have one value for all modes, or one for each.")];

  std::vector<double> viscosities;
  std::vector<double> times;
  section.read(
      [&](dealii::ParameterHandler &prm)
      {
        add_mode_list(prm, "Viscosity", viscosities,
                      "The polymer's part of the viscosity at rest.");
        add_mode_list(prm, "Relaxation time", times, "The time in which its stress decays.");
      });
  const std::map<std::string, std::string> texts = read_model_keys(section, model);
  section.finish();
  if (viscosities.empty() || viscosities.size() != times.size())
    throw InputError(
        "Polymer/Relaxation time",
        formatted("this has %zu value(s), and Viscosity has %zu. Each mode needs both.",
                  times.size(), viscosities.size()));

  for (std::size_t mode = 0; mode < times.size(); ++mode)
  {
    Section own("", "Polymer");
    own.set("Model", model.name, "", false);
    for (const auto &entry : texts)
      within_section(
          "Polymer/" + entry.first, [&]
          { own.set(entry.first, value_for_mode(entry.second, mode, times.size()), "", false); });
    modes.push_back(own.read_plugin<PolymerModel>("Model", ""));
    modes.back()->viscosity = viscosities[mode];
    modes.back()->relaxation_time = times[mode];
    own.finish();
  }
}

double Polymer::viscosity() const
{
  double sum = 0;
  for (const auto &mode : modes)
    sum += mode->viscosity;
  return sum;
}

double Polymer::longest_time() const
{
  double longest = 0;
  for (const auto &mode : modes)
    longest = std::max(longest, mode->relaxation_time);
  return longest;
}

bool Polymer::is_solid_at_rest() const
{
  const Extensions<PolymerModel::Dual> sheared{{1e-14, -1e-14, 0.}};
  return std::any_of(modes.begin(), modes.end(),
                     [&](const auto &mode)
                     { return mode->respond(sheared).relaxation[0].val() == 0; });
}
} // namespace slipflow::internal
