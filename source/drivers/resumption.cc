#include <slipflow/base/text.h>
#include <slipflow/drivers/resumption.h>

#include <boost/algorithm/string.hpp>

namespace slipflow::internal
{
namespace
{
/// Also if only blanks, the letter case or the notation of numbers differ.
bool same_value(const std::string &first, const std::string &second)
{
  const std::vector<std::string> firsts = split(first, ',');
  const std::vector<std::string> seconds = split(second, ',');
  return std::equal(firsts.begin(), firsts.end(), seconds.begin(), seconds.end(),
                    [](const std::string &one, const std::string &other)
                    {
                      return same_name(boost::erase_all_copy(one, " "),
                                       boost::erase_all_copy(other, " ")) ||
                             (parse_number(one) && parse_number(one) == parse_number(other));
                    });
}

/// Whether the mesh, the spaces or the meaning of the stored numbers depend on it.
bool must_stay(const std::string &key)
{
  // The file may have moved. The checkpoint knows its mesh by a fingerprint.
  if (key == "Geometry/File")
    return false;
  for (const char *start :
       {"Dimension", "Axis", "Swirl", "Geometry/", "Droplet/Radius", "Droplet/Initial angle",
        "Droplet/Cells across", "Discretization/Degree", "Fluid/Rheology", "Polymer/Model",
        "Surrounding fluid/Rheology", "Interface/Level set", "Adaptivity/Strategy", "Sweep/"})
    if (boost::starts_with(key, start))
      return true;
  return boost::starts_with(key, "Boundaries/") &&
         (boost::ends_with(key, "/Type") || boost::ends_with(key, "/Law") ||
          boost::ends_with(key, "/Partner"));
}
} // namespace

void check_resumption(Json stored_values, const Section &root, Log &log)
{
  for (const char *key : {"Axisymmetric", "Swirl"})
    stored_values.emplace(key, "false");
  stored_values.emplace("Axis", "y");
  const std::map<std::string, std::string> values = root.resolved_values();
  for (const char *key : {"Droplet/Radius", "Interface/Level set"})
    if (stored_values.contains(key) != (values.count(key) > 0))
      throw InputError(
          "the checkpoint is of another program. Run that, or start anew with --overwrite.");
  const auto n_modes = [](const std::string &list)
  { return list.empty() ? 0 : split(list, ',').size(); };
  const std::string modes_key = "Polymer/Viscosity";
  if (const std::size_t stored = n_modes(stored_values.value(modes_key, ""));
      stored != n_modes(values.count(modes_key) > 0 ? values.at(modes_key) : ""))
    throw InputError("Polymer", formatted("the checkpoint has a polymer of %zu mode(s). Give as "
                                          "many, or begin another run with --start-from.",
                                          stored));

  // These two explain why others differ.
  std::vector<std::string> keys{"Dimension", "Geometry/Shape"};
  for (const auto &entry : values)
    keys.push_back(entry.first);
  for (const std::string &key : keys)
  {
    // A later release may have more keys.
    if (!stored_values.contains(key) || same_value(stored_values[key], values.at(key)))
      continue;
    const std::string was = stored_values[key];
    const std::string &now = values.at(key);
    if (must_stay(key) ||
        ((key == "Time/End" || boost::ends_with(key, "/Flow rate")) && was.empty() != now.empty()))
      throw InputError(key, formatted("this is '%s', but the checkpoint has '%s'. Set it back, or "
                                      "start anew with --overwrite.",
                                      now.c_str(), was.c_str()));
    log.print(formatted("  %s was '%s', and is now '%s'.", key.c_str(), was.c_str(), now.c_str()));
  }
}

bool same_equations(const Json &stored_values, const Section &root)
{
  const auto is_numerical = [](const std::string &key)
  {
    const std::array starts{"Geometry/", "Discretization/", "Solver/",         "Adaptivity/",
                            "Output",    "Checkpoints/",    "Shared libraries"};
    return std::any_of(starts.begin(), starts.end(),
                       [&](const char *start) { return boost::starts_with(key, start); });
  };
  const std::map<std::string, std::string> values = root.resolved_values();
  return std::all_of(
      values.begin(), values.end(),
      [&](const auto &entry)
      {
        return is_numerical(entry.first) ||
               same_value(stored_values.value(entry.first, entry.first == "Axis" ? "y" : ""),
                          entry.second);
      });
}
} // namespace slipflow::internal
