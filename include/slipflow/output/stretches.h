#pragma once

#include <mpi.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace slipflow::internal
{
/// Successive bytes of a sequence to which all ranks contribute: some that this rank had, and then
/// some that it has received.
struct Stretch
{
  std::uint64_t offset = 0;
  std::string_view own;
  std::string received;
};

/// The sequence has the first part of all ranks, then their second, and so on. Share it out anew,
/// so that each stretch begins at a multiple of `alignment`, and ends at one or with the sequence.
/// Less than `alignment` of each part is sent. The result refers to the parts. Collective.
std::vector<Stretch> aligned_stretches(const std::vector<std::string_view> &own_parts,
                                       std::size_t alignment, MPI_Comm communicator);
} // namespace slipflow::internal
