#include <slipflow/base/child_process.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/helper_process.h>

#include <dlfcn.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <system_error>

namespace slipflow::internal
{
namespace
{
std::filesystem::path find_own_library()
{
  Dl_info found{};
  std::error_code ignored;
  return dladdr(reinterpret_cast<void *>(&find_own_library), &found) != 0
             ? std::filesystem::canonical(found.dli_fname, ignored)
             : "";
}

/// Found at once, since the loader's path may be relative to the first working directory.
const std::filesystem::path own_library = find_own_library();

struct Message
{
  bool is_refusal = false;
  std::string text;
};

/// Repeat send() or recv() until all bytes have passed. False if the other side has gone.
template <typename Transfer, typename Byte>
bool transfer_all(const Transfer &transfer, const int socket, Byte *const bytes,
                  const std::size_t size)
{
  for (std::size_t done = 0; done < size;)
    if (const ssize_t count = transfer(socket, bytes + done, size - done, MSG_NOSIGNAL); count > 0)
      done += count;
    else if (count == 0 || errno != EINTR)
      return false;
  return true;
}

bool send_message(const int socket, const Message &message)
{
  const std::array<std::uint64_t, 2> head{message.is_refusal ? 1U : 0U, message.text.size()};
  return transfer_all(send, socket, reinterpret_cast<const char *>(head.data()), sizeof(head)) &&
         transfer_all(send, socket, message.text.data(), message.text.size());
}

bool receive_message(const int socket, Message &message)
{
  std::array<std::uint64_t, 2> head{};
  if (!transfer_all(recv, socket, reinterpret_cast<char *>(head.data()), sizeof(head)))
    return false;
  message = {head[0] != 0, std::string(head[1], 0)};
  return transfer_all(recv, socket, message.text.data(), message.text.size());
}
} // namespace

std::filesystem::path helper_folder()
{
  return own_library.parent_path() / "slipflow";
}

void HelperProcess::start()
{
  const std::filesystem::path program = helper_folder() / "slipflow-helper";
  std::array<int, 2> ends{-1, -1};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0)
    process = start_program({program, own_library, entry}, ends[1], STDIN_FILENO);
  const int error = errno;
  close(ends[1]);
  socket = ends[0];
  if (process >= 0)
    return;
  stop();
  throw std::system_error(error, std::generic_category(),
                          "cannot start '" + program.string() +
                              "', which is installed with the library");
}

void HelperProcess::stop()
{
  if (socket >= 0)
    close(socket);
  if (process >= 0)
  {
    kill(process, SIGKILL);
    wait_for_child(process);
  }
  socket = process = -1;
}

std::string HelperProcess::ask(const std::string &request)
{
  // A helper ends with the thread that has started it, so an old one gets a successor.
  for (bool is_new = false; !is_new; stop())
  {
    is_new = process < 0;
    if (is_new)
      start();
    if (Message answer; send_message(socket, {false, request}) && receive_message(socket, answer))
      return answer.is_refusal ? throw InputError(answer.text) : std::move(answer.text);
  }
  throw std::runtime_error("the program 'slipflow-helper' has ended without an answer.");
}

void serve_requests(const std::string &worker,
                    const std::function<std::string(const std::string &)> &answer)
{
  end_with_parent();
  // A terminal or a queueing system sends these to all processes, and the parent deals with them.
  for (const int number : {SIGINT, SIGTERM, SIGUSR1})
    std::signal(number, SIG_IGN);
  for (Message request; receive_message(STDIN_FILENO, request);)
    try
    {
      send_message(STDIN_FILENO,
                   {false, in_child_process(worker, [&] { return answer(request.text); })});
    }
    catch (const InputError &error)
    {
      send_message(STDIN_FILENO, {true, error.what()});
    }
}
} // namespace slipflow::internal
