#include <slipflow/base/collective.h>
#include <slipflow/base/stop_signals.h>

#include <deal.II/base/mpi.h>

#include <atomic>
#include <csignal>
#include <ctime>

namespace slipflow::internal
{
namespace
{
static_assert(std::atomic<double>::is_always_lock_free, "The signal handler must not lock.");
bool is_listening = false;
std::atomic<int> first_signal = 0;
std::atomic<double> first_signal_time = 0;
std::atomic<double> first_sigint_time = 0;

/// Unlike the clocks of <chrono>, clock_gettime() may be called by a signal handler.
double monotonic_seconds()
{
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

void note_signal(const int number)
{
  const double now = monotonic_seconds();
  if (first_signal == 0)
  {
    first_signal_time = now;
    first_signal = number;
  }
  if (number != SIGINT)
    return;
  if (first_sigint_time == 0)
    first_sigint_time = now;
  // One Ctrl-C can arrive twice, from the terminal and from a launcher that passes it on.
  else if (now - first_sigint_time > 0.02)
  {
    std::signal(SIGINT, SIG_DFL);
    std::raise(SIGINT);
  }
}
} // namespace

void listen_for_stop()
{
  is_listening = true;
  for (const int number : {SIGTERM, SIGUSR1, SIGINT})
    std::signal(number, note_signal);
}

std::string stop_signal(MPI_Comm communicator)
{
  switch (dealii::Utilities::MPI::max(first_signal.load(), communicator))
  {
  case SIGTERM:
    return "SIGTERM";
  case SIGUSR1:
    return "SIGUSR1";
  case SIGINT:
    return "SIGINT";
  default:
    return "";
  }
}

void abandon_step_if_asked(MPI_Comm communicator)
{
  if (is_listening &&
      on_any_rank(first_signal != 0 && monotonic_seconds() - first_signal_time > 0.25,
                  communicator))
    throw AbandonedStep();
}
} // namespace slipflow::internal
