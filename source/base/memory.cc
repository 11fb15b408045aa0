#include <slipflow/base/memory.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/utilities.h>

#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

namespace slipflow::internal
{
namespace mpi = dealii::Utilities::MPI;

namespace
{
double memory_of_node()
{
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  for (const char *path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (double limit = 0; std::ifstream(path) >> limit)
      bytes = std::min(bytes, limit);
  return bytes;
}

unsigned int ranks_on_node(MPI_Comm communicator)
{
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const unsigned int ranks = mpi::n_mpi_processes(node);
  MPI_Comm_free(&node);
  return ranks;
}
} // namespace

double available_memory(MPI_Comm communicator)
{
  double share = memory_of_node() / ranks_on_node(communicator);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    share = std::min(share, static_cast<double>(limit.rlim_cur));
  return mpi::min(share, communicator) * mpi::n_mpi_processes(communicator);
}

double peak_memory()
{
  dealii::Utilities::System::MemoryStats kilobytes{};
  dealii::Utilities::System::get_memory_stats(kilobytes);
  return 1024. * static_cast<double>(kilobytes.VmHWM);
}
} // namespace slipflow::internal
