#include <slipflow/base/collective.h>
#include <slipflow/base/errors.h>
#include <slipflow/output/files.h>
#include <slipflow/output/stretches.h>

#include <deal.II/base/mpi.h>

#include <boost/algorithm/string/replace.hpp>
#include <fcntl.h>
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

/// Throw on all ranks if any has an error number.
void check_writing(const int error, const fs::path &file, MPI_Comm communicator)
{
  if (const int any = dealii::Utilities::MPI::max(error, communicator); any != 0)
    throw std::runtime_error("cannot write '" + file.string() + "': " + std::strerror(any) + ".");
}

/// An NFS client may still take a temporary file's name for the file that last had it, and which
/// has since been renamed. Opening the directory makes it ask the server.
void forget_cached_names(const fs::path &directory)
{
  if (const int descriptor = open(directory.c_str(), O_RDONLY | O_DIRECTORY); descriptor >= 0)
    close(descriptor);
}

/// A file open for writing, which remembers its first error.
///
/// MPI's own files will not do. A rank that is killed while Open MPI 4 opens one can leave a
/// semaphore locked, and every later run on that node then hangs at a file of the same name.
class OpenFile
{
public:
  OpenFile(const fs::path &path, const int flags)
      : descriptor(::open(path.c_str(), O_WRONLY | flags, 0666))
  {
    check(descriptor >= 0);
  }

  void write_at(std::size_t offset, std::string_view bytes)
  {
    while (error == 0 && !bytes.empty())
    {
      const ssize_t count =
          pwrite(descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset));
      check(count >= 0 || errno == EINTR);
      offset += std::max<ssize_t>(count, 0);
      bytes.remove_prefix(std::max<ssize_t>(count, 0));
    }
  }

  /// Returns the error number, or 0.
  int close(const bool syncs)
  {
    check(!syncs || fsync(descriptor) == 0);
    check(::close(descriptor) == 0);
    return error;
  }

private:
  void check(const bool succeeded) { error = error != 0 || succeeded ? error : errno; }

  int descriptor;
  int error = 0;
};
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
  check_writing(is_root(communicator) ? OpenFile(temporary, O_CREAT | O_TRUNC).close(false) : 0,
                file, communicator);
  // An NFS client sends whole pages, so two nodes that share one overwrite each other's bytes. This
  // is a multiple of any page, and Lustre's usual stripe.
  constexpr std::size_t alignment = 1 << 20;
  const std::vector<Stretch> stretches = aligned_stretches(own_parts, alignment, communicator);

  int error = 0;
  if (!stretches.empty())
  {
    forget_cached_names(temporary.parent_path());
    OpenFile own(temporary, O_CREAT);
    for (const Stretch &stretch : stretches)
    {
      own.write_at(stretch.offset, stretch.own);
      own.write_at(stretch.offset + stretch.own.size(), stretch.received);
    }
    error = own.close(syncs);
  }
  if (std::error_code ignored; on_any_rank(error != 0, communicator) && is_root(communicator))
    fs::remove(temporary, ignored);
  check_writing(error, file, communicator);
  return temporary;
}

void move_file(const fs::path &from, const fs::path &to, MPI_Comm communicator)
{
  std::error_code error;
  if (is_root(communicator) && fs::exists(from, error))
    fs::rename(from, to, error);
  check_writing(error.value(), to, communicator);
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
  int error = 0;
  if (std::error_code ignored; is_root(communicator))
  {
    const std::uintmax_t size = fs::file_size(file, ignored);
    OpenFile own(file, 0);
    own.write_at(size, text);
    error = own.close(false);
    if (error != 0)
      fs::resize_file(file, size, ignored);
  }
  check_writing(error, file, communicator);
}

std::string csv_cell(std::string text)
{
  if (text.find_first_of("=+-@") == 0)
    text.insert(0, "'");
  if (text.find_first_of(",\"\r\n") == std::string::npos)
    return text;
  return '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
}
} // namespace slipflow::internal
