#include <slipflow/base/collective.h>
#include <slipflow/base/errors.h>
#include <slipflow/output/files.h>

#include <deal.II/base/mpi.h>

#include <boost/algorithm/string/replace.hpp>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace slipflow::internal
{
namespace fs = std::filesystem;

namespace
{
[[noreturn]] void refuse_directory(const fs::path &directory, const std::string &reason)
{
  throw InputError("Output directory", "cannot write to the output directory '" +
                                           directory.string() + "': " + reason +
                                           ". Choose another, for example with --output.");
}

/// Permissions do not tell everything: the root user has all, and a disk may be full.
void try_writing(const fs::path &directory)
{
  std::string name = (directory / ".write-test-XXXXXX").string();
  const int descriptor = mkstemp(name.data());
  const bool written = descriptor >= 0 && write(descriptor, " ", 1) == 1;
  const std::string reason = std::strerror(errno);
  if (descriptor >= 0)
  {
    close(descriptor);
    unlink(name.c_str());
  }
  if (!written)
    refuse_directory(directory, reason);
}

/// Throw on all ranks if writing failed on any.
void check_writing(const bool failed, const fs::path &file, MPI_Comm communicator)
{
  if (on_any_rank(failed, communicator))
    throw std::runtime_error("cannot write '" + file.string() + "'. Is the disk full?");
}
} // namespace

void prepare_directory(const fs::path &directory, MPI_Comm communicator)
{
  refuse_together(communicator,
                  [&]
                  {
                    std::error_code error;
                    if (is_root(communicator) && !fs::create_directories(directory, error) && error)
                      refuse_directory(directory, error.message());
                  });
  refuse_together(communicator, [&] { try_writing(directory); });
}

void replace_file(const fs::path &file, MPI_Comm communicator,
                  const std::function<void(const fs::path &)> &write)
{
  const fs::path temporary = file.string() + ".part";
  write(temporary);
  MPI_Barrier(communicator);
  std::error_code error;
  if (is_root(communicator))
    fs::rename(temporary, file, error);
  check_writing(static_cast<bool>(error), file, communicator);
}

void write_text(const fs::path &file, const std::string &text, MPI_Comm communicator)
{
  write_joined_text(file, is_root(communicator) ? text : "", communicator);
}

void write_joined_text(const fs::path &file, const std::string &own_text, MPI_Comm communicator)
{
  const auto size = static_cast<MPI_Offset>(own_text.size());
  MPI_Offset end = 0;
  MPI_Scan(&size, &end, 1, MPI_OFFSET, MPI_SUM, communicator);

  const auto write = [&](const fs::path &temporary)
  {
    MPI_File handle = MPI_FILE_NULL;
    check_writing(MPI_File_open(communicator, temporary.c_str(), MPI_MODE_CREATE | MPI_MODE_WRONLY,
                                MPI_INFO_NULL, &handle) != MPI_SUCCESS,
                  file, communicator);
    check_writing(MPI_File_set_size(handle, 0) != MPI_SUCCESS, file, communicator);
    MPI_Status status;
    int written = 0;
    if (MPI_File_write_at(handle, end - size, own_text.data(), static_cast<int>(size), MPI_CHAR,
                          &status) == MPI_SUCCESS)
      MPI_Get_count(&status, MPI_CHAR, &written);
    check_writing(MPI_File_close(&handle) != MPI_SUCCESS || written != size, file, communicator);
  };
  replace_file(file, communicator, write);
}

std::string csv_cell(const std::string &text)
{
  if (text.find_first_of(",\"\r\n") == std::string::npos)
    return text;
  return '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
}
} // namespace slipflow::internal
