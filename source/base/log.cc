#include <slipflow/base/collective.h>
#include <slipflow/base/log.h>

namespace slipflow::internal
{
Log::Log(MPI_Comm communicator, std::ostream *terminal)
    : active(is_root(communicator)), terminal(terminal)
{
}

void Log::print(const std::string &line)
{
  if (active && terminal != nullptr)
    *terminal << line << std::endl;
  record(line);
}

void Log::record(const std::string &line)
{
  if (file.is_open())
    file << line << std::endl;
  if (active)
    lines += line + '\n';
}

void Log::open(const std::filesystem::path &path, const bool appends)
{
  if (!active)
    return;
  file = std::ofstream(path, appends ? std::ios::app : std::ios::out);
  file << lines << std::flush;
}
} // namespace slipflow::internal
