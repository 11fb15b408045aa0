#pragma once

#include <mpi.h>

#include <filesystem>
#include <fstream>
#include <string>

namespace slipflow::internal
{
/// What a run tells its user: on the terminal and in a file, from the root rank alone.
class Log
{
public:
  /// `terminal` may be null.
  Log(MPI_Comm communicator, std::ostream *terminal);

  void set_terminal(std::ostream *const stream) { terminal = stream; }

  /// Write a line to the terminal and the file.
  void print(const std::string &line);

  /// Write a line to the file alone.
  void record(const std::string &line);

  /// Start a file, or go on with one, with all lines so far.
  void open(const std::filesystem::path &path, bool appends);

private:
  bool active;
  std::ostream *terminal;
  std::ofstream file;
  std::string lines;
};
} // namespace slipflow::internal
