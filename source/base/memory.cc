#include <slipflow/base/memory.h>
#include <slipflow/base/text.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/utilities.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace slipflow::internal
{
namespace mpi = dealii::Utilities::MPI;

namespace
{
bool lists(const std::string &with_commas, const std::string &word)
{
  return ("," + with_commas + ",").find("," + word + ",") != std::string::npos;
}

/// The process's group in the hierarchy with this controller. That of version 2 has an empty name.
std::filesystem::path own_control_group(const std::filesystem::path &root,
                                        const std::string &controller)
{
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);)
    if (lists(controllers, controller))
      return path;
  return "/";
}

/// The bytes for this rank, if the ranks under each limit share it evenly.
double share_of_node(MPI_Comm communicator)
{
  std::map<std::string, double> limits = control_group_limits();
  limits["the node"] =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  std::map<std::string, unsigned int> n_ranks;
  for (const std::map<std::string, double> &of_rank : mpi::all_gather(node, limits))
    for (const auto &limit : of_rank)
      ++n_ranks[limit.first];
  MPI_Comm_free(&node);

  double share = std::numeric_limits<double>::max();
  for (const auto &[group, bytes] : limits)
    share = std::min(share, bytes / n_ranks[group]);
  return share;
}
} // namespace

std::map<std::string, double> control_group_limits(const std::filesystem::path &root)
{
  std::map<std::string, double> limits;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);)
  {
    // The mounted group and its directory are fields 3 and 4. The type, the source and the options
    // come last.
    const std::vector<std::string> fields = split(line, ' ');
    if (fields.size() < 10)
      continue;
    const bool is_version_2 = fields[fields.size() - 3] == "cgroup2";
    if (!is_version_2 && !(fields[fields.size() - 3] == "cgroup" && lists(fields.back(), "memory")))
      continue;
    std::filesystem::path directory = root / std::filesystem::path(fields[4]).relative_path();
    const auto add_limit = [&]
    {
      if (double bytes = 0;
          std::ifstream(directory / (is_version_2 ? "memory.max" : "memory.limit_in_bytes")) >>
          bytes)
        limits[directory] = bytes;
    };
    add_limit();
    for (const std::filesystem::path &name :
         own_control_group(root, is_version_2 ? "" : "memory").lexically_relative(fields[3]))
    {
      if (name == "." || name == "..")
        break;
      directory /= name;
      add_limit();
    }
  }
  return limits;
}

double available_memory(MPI_Comm communicator)
{
  double share = share_of_node(communicator);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    share = std::min(share, static_cast<double>(limit.rlim_cur));
  return mpi::min(share, communicator) * mpi::n_mpi_processes(communicator);
}

void reserve_huge_pages([[maybe_unused]] const double bytes)
{
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY)
    return;
  // The block must be part of the heap, and stay so. Its pages are not touched.
  mallopt(M_TRIM_THRESHOLD, -1);
  mallopt(M_MMAP_MAX, 0);
  const auto size = static_cast<std::size_t>(bytes);
  if (void *block = nullptr; posix_memalign(&block, sysconf(_SC_PAGE_SIZE), size) == 0)
  {
    madvise(block, size, MADV_HUGEPAGE);
    std::free(block);
  }
  // Beyond it, large blocks go back to the system as usual. These are glibc's own limits.
  mallopt(M_MMAP_MAX, 1 << 16);
  mallopt(M_MMAP_THRESHOLD, 1 << 25);
#endif
}

double peak_memory()
{
  dealii::Utilities::System::MemoryStats kilobytes{};
  dealii::Utilities::System::get_memory_stats(kilobytes);
  return 1024. * static_cast<double>(kilobytes.VmHWM);
}
} // namespace slipflow::internal
