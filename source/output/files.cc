#include <slipflow/base/collective.h>
#include <slipflow/base/errors.h>
#include <slipflow/output/files.h>

#include <deal.II/base/mpi.h>

#include <boost/algorithm/string/replace.hpp>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <fstream>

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

bool write_at(MPI_File handle, const MPI_Offset offset, const std::string_view bytes)
{
  // MPI counts with int.
  constexpr std::size_t longest = std::size_t{1} << 30;
  for (std::size_t done = 0; done < bytes.size(); done += longest)
  {
    const auto size = static_cast<int>(std::min(longest, bytes.size() - done));
    MPI_Status status;
    int written = 0;
    if (MPI_File_write_at(handle, offset + static_cast<MPI_Offset>(done), &bytes[done], size,
                          MPI_CHAR, &status) == MPI_SUCCESS)
      MPI_Get_count(&status, MPI_CHAR, &written);
    if (written != size)
      return false;
  }
  return true;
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

fs::path write_beside(const fs::path &file, const std::vector<std::string_view> &own_parts,
                      const bool syncs, MPI_Comm communicator)
{
  fs::path temporary = file.string() + ".part";
  MPI_File handle = MPI_FILE_NULL;
  check_writing(MPI_File_open(communicator, temporary.c_str(), MPI_MODE_CREATE | MPI_MODE_WRONLY,
                              MPI_INFO_NULL, &handle) != MPI_SUCCESS,
                file, communicator);
  bool failed = on_any_rank(MPI_File_set_size(handle, 0) != MPI_SUCCESS, communicator);
  MPI_Offset start = 0;
  for (const std::string_view part : own_parts)
  {
    const auto size = static_cast<MPI_Offset>(part.size());
    MPI_Offset end = 0;
    MPI_Scan(&size, &end, 1, MPI_OFFSET, MPI_SUM, communicator);
    failed = failed || !write_at(handle, start + end - size, part);
    start += static_cast<MPI_Offset>(dealii::Utilities::MPI::sum(part.size(), communicator));
  }
  failed |= syncs && MPI_File_sync(handle) != MPI_SUCCESS;
  failed |= MPI_File_close(&handle) != MPI_SUCCESS;
  if (std::error_code ignored; on_any_rank(failed, communicator) && is_root(communicator))
    fs::remove(temporary, ignored);
  check_writing(failed, file, communicator);
  return temporary;
}

void move_file(const fs::path &from, const fs::path &to, MPI_Comm communicator)
{
  std::error_code error;
  if (is_root(communicator) && fs::exists(from, error))
    fs::rename(from, to, error);
  check_writing(static_cast<bool>(error), to, communicator);
}

void write_joined_text(const fs::path &file, const std::string &own_text, MPI_Comm communicator)
{
  move_file(write_beside(file, {own_text}, false, communicator), file, communicator);
}

void write_text(const fs::path &file, const std::string &text, MPI_Comm communicator)
{
  write_joined_text(file, is_root(communicator) ? text : "", communicator);
}

void append_text(const fs::path &file, const std::string &text, MPI_Comm communicator)
{
  bool failed = false;
  if (std::error_code ignored; is_root(communicator))
  {
    const std::uintmax_t size = fs::file_size(file, ignored);
    std::ofstream stream(file, std::ios::app);
    stream << text;
    stream.close();
    failed = stream.fail();
    if (failed)
      fs::resize_file(file, size, ignored);
  }
  check_writing(failed, file, communicator);
}

std::string csv_cell(const std::string &text)
{
  if (text.find_first_of(",\"\r\n") == std::string::npos)
    return text;
  return '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
}
} // namespace slipflow::internal
