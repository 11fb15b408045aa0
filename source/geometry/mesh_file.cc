#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/mesh_file.h>

#include <boost/algorithm/string.hpp>

#include <cerrno>
#include <cstring>
#include <fstream>

namespace slipflow::internal
{
namespace
{
/// Gmsh would run a file without its header as a script, and takes some that are cut short.
void check_msh_sections(std::istream &stream)
{
  std::string section;
  std::size_t lines = 0;
  std::size_t bytes = 0;
  for (std::string line; std::getline(stream, line); ++lines)
  {
    bytes += line.size() + (stream.eof() ? 0 : 1);
    boost::trim_right(line);
    if (lines == 0 && line != "$MeshFormat" && line != "$Comments")
      throw InputError("line 1 is not '$MeshFormat', so it is no Gmsh mesh. Save it from Gmsh as "
                       "version 2.2 or 4.1.");
    if (section.empty() && boost::starts_with(line, "$"))
      section = line.substr(1);
    else if (line == "$End" + section)
      section.clear();
  }
  if (!section.empty())
    throw InputError(formatted("it ends at line %zu, byte %zu, within the section $%s, so it is "
                               "truncated. Save or copy it again.",
                               lines, bytes, shortened(section).c_str()));
}

/// Gmsh's parser stops after the statement for which it has read up to the end of the file.
bool has_unread_end(std::istream &script)
{
  std::string line;
  while (std::getline(script, line) && !script.eof())
    continue;
  line = line.substr(0, line.find("//"));
  return std::count(line.begin(), line.end(), ';') > 1;
}
} // namespace

template <int dim>
MeshFile read_mesh_file(const std::filesystem::path &file)
{
  std::ifstream stream(file, std::ios::binary);
  if (!stream)
    throw InputError(std::string(std::strerror(errno)) +
                     ". A path is relative to the parameter file.");
  if (!std::filesystem::is_regular_file(file))
    throw InputError("it is not a regular file.");
  if (stream.peek() == EOF)
    throw InputError("it is empty.");

  const std::string suffix = in_lower_case(file.extension().string());
  if (suffix == ".msh")
    check_msh_sections(stream);
  std::vector<std::string> known{".msh", ".geo", ".unv"};
  if (std::count(known.begin(), known.end(), suffix) > 0)
  {
    MeshFile mesh = read_with_gmsh(file, suffix == ".geo");
    if (suffix == ".geo" && has_unread_end(stream))
      mesh.warnings.push_back("The last line of '" + file.filename().string() +
                              "' has several statements and no "
                              "line end, so Gmsh runs only the first. End the line.");
    return mesh;
  }
  for (const std::string &other : grid_in_suffixes())
    if (known.push_back(other); suffix == other)
      return read_with_grid_in<dim>(file, suffix);
  throw InputError("its suffix names no known format. Expected one of: " + listed(known) + ".");
}

template MeshFile read_mesh_file<2>(const std::filesystem::path &);
template MeshFile read_mesh_file<3>(const std::filesystem::path &);
} // namespace slipflow::internal
