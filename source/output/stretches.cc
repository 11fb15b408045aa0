#include <slipflow/output/stretches.h>

#include <deal.II/base/mpi.h>

#include <algorithm>

namespace slipflow::internal
{
namespace
{
/// The offset of each part of each rank in the sequence, and at last the sequence's length.
std::vector<std::uint64_t> offsets_of(const std::vector<std::string_view> &own_parts,
                                      MPI_Comm communicator)
{
  const std::size_t n_ranks = dealii::Utilities::MPI::n_mpi_processes(communicator);
  std::vector<std::uint64_t> own_sizes(own_parts.size());
  std::transform(own_parts.begin(), own_parts.end(), own_sizes.begin(),
                 [](const std::string_view part) { return part.size(); });
  std::vector<std::uint64_t> sizes(n_ranks * own_parts.size());
  const auto count = static_cast<int>(own_parts.size());
  MPI_Allgather(own_sizes.data(), count, MPI_UINT64_T, sizes.data(), count, MPI_UINT64_T,
                communicator);
  std::vector<std::uint64_t> offsets{0};
  for (std::size_t part = 0; part < own_parts.size(); ++part)
    for (std::size_t rank = 0; rank < n_ranks; ++rank)
      offsets.push_back(offsets.back() + sizes[rank * own_parts.size() + part]);
  return offsets;
}
} // namespace

std::vector<Stretch> aligned_stretches(const std::vector<std::string_view> &own_parts,
                                       const std::size_t alignment, MPI_Comm communicator)
{
  const std::size_t n_ranks = dealii::Utilities::MPI::n_mpi_processes(communicator);
  const std::vector<std::uint64_t> offsets = offsets_of(own_parts, communicator);
  const auto aligned = [&](const std::uint64_t offset)
  { return std::min((offset + alignment - 1) / alignment * alignment, offsets.back()); };
  // The bytes of a part before its first boundary go to the part in which their block begins.
  const auto head_size = [&](const std::size_t part)
  { return static_cast<int>(std::min(aligned(offsets[part]), offsets[part + 1]) - offsets[part]); };

  std::vector<Stretch> stretches;
  // The receives keep pointers into the stretches.
  stretches.reserve(own_parts.size());
  // Both sides post their messages in the order of the sequence, so one tag will do.
  std::vector<MPI_Request> requests;
  std::size_t part = dealii::Utilities::MPI::this_mpi_process(communicator);
  for (const std::string_view bytes : own_parts)
  {
    if (const int size = head_size(part); size > 0)
    {
      const std::size_t receiver =
          std::upper_bound(offsets.begin(), offsets.end(), offsets[part] / alignment * alignment) -
          offsets.begin() - 1;
      MPI_Isend(bytes.data(), size, MPI_CHAR, static_cast<int>(receiver % n_ranks), 0, communicator,
                &requests.emplace_back());
    }
    if (const std::uint64_t end = offsets[part + 1]; aligned(offsets[part]) < end)
    {
      Stretch &stretch =
          stretches.emplace_back(Stretch{aligned(offsets[part]), bytes.substr(head_size(part)),
                                         std::string(aligned(end) - end, 0)});
      for (std::size_t next = part + 1; offsets[next] < aligned(end); ++next)
        if (head_size(next) > 0)
          MPI_Irecv(&stretch.received[offsets[next] - end], head_size(next), MPI_CHAR,
                    static_cast<int>(next % n_ranks), 0, communicator, &requests.emplace_back());
    }
    part += n_ranks;
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return stretches;
}
} // namespace slipflow::internal
