#include <slipflow/base/child_process.h>
#include <slipflow/base/classic_locale.h>
#include <slipflow/base/errors.h>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <system_error>

namespace slipflow::internal
{
namespace
{
/// The last byte of what the child sends.
constexpr char sends_result = 'r';
constexpr char sends_refusal = 'e';

[[noreturn]] void work_and_exit(const std::function<std::string()> &work, const int pipe_end)
{
  end_with_parent();
  // The handlers and the destructors belong to the parent.
  for (const int number : {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGINT, SIGSEGV, SIGTERM})
    std::signal(number, SIG_DFL);
  std::atexit([] { _exit(0); });
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int standard : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    dup2(nowhere, standard);

  std::string answer;
  try
  {
    const ClassicLocale locale;
    answer = work() + sends_result;
  }
  catch (const std::exception &error)
  {
    answer = std::string(error.what()) + sends_refusal;
  }
  catch (...)
  {
    _exit(0);
  }
  for (std::size_t sent = 0; sent < answer.size();)
    if (const ssize_t count = write(pipe_end, &answer[sent], answer.size() - sent); count >= 0)
      sent += count;
    else if (errno != EINTR)
      _exit(1);
  _exit(0);
}

std::string read_to_end(const int pipe_end)
{
  std::string bytes;
  std::array<char, 1 << 16> piece{};
  for (ssize_t count = 1; count > 0 || (count < 0 && errno == EINTR);)
    if (count = read(pipe_end, piece.data(), piece.size()); count > 0)
      bytes.append(piece.data(), count);
  return bytes;
}

void refuse_if_killed(const std::string &worker, const int status)
{
  if (!WIFSIGNALED(status))
    return;
  const int number = WTERMSIG(status);
  if (number == SIGINT || number == SIGTERM || number == SIGKILL)
    throw InputError(worker + " was stopped from outside (" + strsignal(number) + ").");
  throw InputError(worker + " crashed on it (" + strsignal(number) + "). It may be damaged.");
}
} // namespace

std::string in_child_process(const std::string &worker, const std::function<std::string()> &work)
{
  std::array<int, 2> ends{};
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start " + worker);
  close(ends[child == 0 ? 0 : 1]);
  if (child == 0)
    work_and_exit(work, ends[1]);

  std::string answer = read_to_end(ends[0]);
  close(ends[0]);
  const int status = wait_for_child(child);
  refuse_if_killed(worker, status);
  if (answer.empty() || WEXITSTATUS(status) != 0)
    throw InputError(worker + " quit without a result, as it does at a script's Exit.");
  const char kind = answer.back();
  answer.pop_back();
  if (kind == sends_refusal)
    throw InputError(answer);
  return answer;
}

std::optional<std::string> output_of_program(const std::string &worker,
                                             const std::vector<std::string> &command)
{
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0)
    return {};
  const int child = start_program(command, ends[1], STDOUT_FILENO);
  close(ends[1]);
  std::string output = read_to_end(ends[0]);
  close(ends[0]);
  if (child < 0)
    return {};
  const int status = wait_for_child(child);
  refuse_if_killed(worker, status);
  return status == 0 ? std::optional(std::move(output)) : std::nullopt;
}

int start_program(std::vector<std::string> command, const int own, const int standard)
{
  std::vector<char *> words(command.size() + 1);
  std::transform(command.begin(), command.end(), words.begin(),
                 [](std::string &word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, own, standard);
  pid_t child = -1;
  const int error = posix_spawnp(&child, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  errno = error;
  return error == 0 ? child : -1;
}

int wait_for_child(const int child)
{
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR)
    continue;
  return status;
}

void end_with_parent()
{
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
}
} // namespace slipflow::internal
