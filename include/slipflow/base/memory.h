#pragma once

#include <mpi.h>

#include <filesystem>
#include <map>
#include <string>

namespace slipflow::internal
{
/// The memory limits, in bytes, of this process's control groups and of the groups above them, by
/// directory. Slurm puts a job's limit on a group above its tasks. `root` holds /proc and /sys.
std::map<std::string, double> control_group_limits(const std::filesystem::path &root = "/");

/// The bytes that all ranks may use together if each gets the same: the memory of their nodes,
/// within the limits of control groups and `ulimit -v`.
double available_memory(MPI_Comm communicator);

/// Let malloc take this many bytes from huge pages, and keep them when they are freed. That saves
/// most page faults. It changes the whole process, and does nothing if `ulimit -v` is set, or
/// without glibc.
void reserve_huge_pages(double bytes);

/// This rank's largest resident size so far, in bytes.
double peak_memory();
} // namespace slipflow::internal
