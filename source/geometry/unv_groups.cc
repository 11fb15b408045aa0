#include <slipflow/base/encoding.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/unv_groups.h>

#include <array>
#include <fstream>
#include <sstream>

namespace slipflow::internal
{
namespace
{
/// Each group has eight numbers, the last of which counts its members; then a line with its name;
/// then four numbers for each member, which begin with its kind and its label.
void add_unv_groups(std::istream &dataset, std::vector<UnvGroup> &groups)
{
  constexpr std::size_t node = 7;
  constexpr std::size_t element = 8;
  for (std::array<std::size_t, 8> head{}; dataset >> head[0];)
  {
    for (unsigned int i = 1; i < head.size(); ++i)
      dataset >> head[i];
    std::string name;
    std::getline(std::getline(dataset, name), name);
    name = tidy_name(as_utf8(name));
    UnvGroup &group =
        groups.emplace_back(UnvGroup{name.empty() ? std::to_string(head[0]) : name, {}, {}});
    for (std::size_t count = 0; count < head.back(); ++count)
    {
      std::array<std::size_t, 4> member{};
      if (!(dataset >> member[0] >> member[1] >> member[2] >> member[3]))
        throw InputError(formatted("its group '%s' has %zu members, and announces %zu.",
                                   group.name.c_str(), count, head.back()));
      if (member[0] == element || member[0] == node)
        (member[0] == element ? group.elements : group.nodes).push_back(member[1]);
    }
  }
}
} // namespace

std::vector<UnvGroup> read_unv_groups(const std::filesystem::path &file)
{
  std::ifstream stream(file);
  std::vector<UnvGroup> groups;
  bool has_dataset = false;
  for (std::string line; std::getline(stream, line);)
  {
    // A dataset stands between two lines of -1, and begins with its number.
    if (trimmed(line) != "-1" || !std::getline(stream, line))
      continue;
    has_dataset = true;
    const std::string number = trimmed(line);
    const bool has_groups =
        number == "2435" || number == "2452" || number == "2467" || number == "2477";
    std::stringstream dataset;
    while (std::getline(stream, line) && trimmed(line) != "-1")
      if (has_groups)
        dataset << line << '\n';
    if (!stream)
      throw InputError("it ends within the dataset " + shortened(number) +
                       ", so it is truncated. Save or copy it again.");
    add_unv_groups(dataset, groups);
  }
  if (!has_dataset)
    throw InputError("no line of it is '-1', so it is no universal file.");
  return groups;
}
} // namespace slipflow::internal
