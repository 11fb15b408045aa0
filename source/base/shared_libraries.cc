#include <slipflow/base/collective.h>
#include <slipflow/base/shared_libraries.h>
#include <slipflow/base/text.h>

#include <dlfcn.h>
#if __has_include(<elf.h>)
#include <elf.h>
#endif

#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

namespace slipflow::internal
{
namespace
{
constexpr const char *libraries_key = "Shared libraries";

[[noreturn]] void refuse_library(const std::filesystem::path &file, const std::string &reason)
{
  throw InputError(libraries_key, "cannot load '" + file.string() + "': " + reason);
}

std::string library_content(const std::filesystem::path &file)
{
  std::ifstream stream(file, std::ios::binary);
  if (!stream)
    refuse_library(file, std::string(std::strerror(errno)) +
                             ". A path is relative to the parameter file.");
  if (!std::filesystem::is_regular_file(file))
    refuse_library(file, "it is not a regular file.");
  std::ostringstream content;
  content << stream.rdbuf();
  return content.str();
}

/// The loader maps such a file without complaint, and dies of SIGBUS.
bool is_cut_short([[maybe_unused]] const std::string &content)
{
#ifdef ELFMAG
  Elf64_Ehdr header;
  if (content.size() >= sizeof header && content.compare(0, SELFMAG, ELFMAG) == 0 &&
      content[EI_CLASS] == ELFCLASS64)
  {
    std::memcpy(&header, content.data(), sizeof header);
    return header.e_shoff + header.e_shnum * header.e_shentsize > content.size();
  }
#endif
  return false;
}

/// This must come before dlopen(), which runs the initializers of the plugin and of any second
/// deal.II that it brings along.
void check_build(const std::filesystem::path &file)
{
  const std::string content = library_content(file);
  if (is_cut_short(content))
    refuse_library(file, "the file is cut short. Build or copy it again.");

  const std::string prefix = SLIPFLOW_INTERNAL_STAMP_PREFIX;
  std::size_t stamp = content.find(prefix);
  if (stamp == std::string::npos)
    refuse_library(file, "it is no SlipFlow plugin. Expected a shared library, built by "
                         "slipflow_add_plugin() from a source with a SLIPFLOW_REGISTER_... line.");
  for (; stamp != std::string::npos; stamp = content.find(prefix, stamp + 1))
  {
    const std::size_t begin = stamp + prefix.size();
    const std::string build = content.substr(begin, content.find('\0', begin) - begin);
    if (build != SLIPFLOW_BUILD)
      refuse_library(file, "it was built for " + build.substr(0, 200) +
                               ", and this is " SLIPFLOW_BUILD ". Build it again, for this one.");
  }
}

void load_library(const std::filesystem::path &file)
{
  check_build(file);
  std::list<Registration> &plugins = registry();
  const auto last_before = std::prev(plugins.end());
  void *const handle = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr)
    refuse_library(file, std::string(dlerror()) + ".");

  for (auto plugin = std::next(last_before); plugin != plugins.end(); ++plugin)
    plugin->library = file.string();
  for (auto plugin = std::next(last_before); plugin != plugins.end(); ++plugin)
    if (const Registration *other = namesake(*plugin))
    {
      const std::string reason =
          "the name '" + plugin->name + "' is already taken by " +
          (other->library.empty() ? "the program" : "'" + other->library + "'") +
          ". Register it under another.";
      plugins.erase(std::next(last_before), plugins.end());
      refuse_library(file, reason);
    }
}
} // namespace

void load_shared_libraries(Section &root, MPI_Comm communicator)
{
  refuse_together(communicator,
                  [&]
                  {
                    for (const std::filesystem::path &file : root.read_input_files(
                             libraries_key, "Plugins to load, relative to the parameter file."))
                      load_library(file);
                  });
}
} // namespace slipflow::internal
