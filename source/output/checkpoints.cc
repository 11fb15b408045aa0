#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/output/checkpoints.h>
#include <slipflow/output/files.h>

#include <deal.II/base/mpi.h>

#include <csignal>
#include <iostream>

namespace slipflow::internal
{
namespace
{
volatile std::sig_atomic_t stop_signal = 0;
const std::chrono::steady_clock::time_point program_start = std::chrono::steady_clock::now();

/// By the clock that is furthest on, so that all ranks agree.
double minutes_since(const std::chrono::steady_clock::time_point start, MPI_Comm communicator)
{
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  return dealii::Utilities::MPI::max(elapsed.count() / 60, communicator);
}
} // namespace

void CheckpointSettings::read(Section &section)
{
  section.read(
      [&](dealii::ParameterHandler &prm)
      {
        prm.add_parameter(
            "Steps", steps,
            "Write one after this many time steps or states of a steady solve; 0 for never.",
            whole_number(0));
        prm.add_parameter("Minutes", minutes,
                          "Write one after this much wall-clock time; 0 for never.", non_negative);
        add_optional(prm, "Time limit", time_limit,
                     "Stop with a checkpoint before the run has taken this many minutes.");
      });
  section.finish();
}

void listen_for_stop()
{
  for (const int number : {SIGTERM, SIGUSR1})
    std::signal(number, [](const int received) { stop_signal = received; });
}

Checkpoints::Checkpoints(const CheckpointSettings &settings, const std::filesystem::path &directory,
                         MPI_Comm communicator, Log &log)
    : settings(settings), newest(directory / "checkpoint"),
      previous(directory / "checkpoint.previous"), communicator(communicator), log(log)
{
}

bool Checkpoints::exists(const std::filesystem::path &file) const
{
  std::error_code ignored;
  return on_any_rank(is_root(communicator) && std::filesystem::exists(file, ignored), communicator);
}

void Checkpoints::require_none() const
{
  for (const std::filesystem::path &file : {newest, previous})
    if (exists(file))
      throw InputError("'" + file.string() +
                       "' is the checkpoint of an earlier run. Go on from it with --resume, start "
                       "anew with --overwrite, or choose another --output.");
}

void Checkpoints::remove_all() const
{
  if (is_root(communicator))
    for (const std::filesystem::path &file : {previous, newest})
      std::filesystem::remove(file);
}

std::optional<CheckpointFile> Checkpoints::open()
{
  std::string damage;
  for (const std::filesystem::path &file : {newest, previous})
    try
    {
      if (!exists(file))
        continue;
      CheckpointFile whole(file, communicator);
      newest_is_whole = damage.empty();
      if (!newest_is_whole && is_root(communicator))
        std::cerr << "slipflow: warning: " << damage << "Going on from the previous one."
                  << std::endl;
      if (!newest_is_whole)
        log.record("Warning: " + damage);
      log.print("Resuming from " + file.string() + "\n");
      return whole;
    }
    catch (const CheckpointFile::Damaged &error)
    {
      damage += std::string(error.what()) + ' ';
    }
  if (!damage.empty())
    throw InputError(damage + "There is no other. Start anew with --overwrite.");
  log.print("There is no checkpoint " + newest.string() +
            ", so the run starts from the beginning.\n");
  return {};
}

void Checkpoints::replace(const Writer &write)
{
  const std::filesystem::path temporary = write(newest);
  if (std::exchange(newest_is_whole, true))
    move_file(newest, previous, communicator);
  move_file(temporary, newest, communicator);
  steps = 0;
  last_written = Clock::now();
}

void Checkpoints::after_step(const Writer &write)
{
  longest_step =
      std::max(longest_step, minutes_since(std::exchange(last_step, Clock::now()), communicator));
  const int received = dealii::Utilities::MPI::max(static_cast<int>(stop_signal), communicator);
  // The next step may take longer than any so far, and its checkpoint must fit too.
  const bool is_late =
      minutes_since(program_start, communicator) + 2 * longest_step >= settings.time_limit;
  const bool is_due =
      ++steps == settings.steps ||
      (settings.minutes > 0 && minutes_since(last_written, communicator) >= settings.minutes);
  if (received == 0 && !is_late && !is_due)
    return;

  replace(write);
  if (received == 0 && !is_late)
    return;
  const char *const signal_name = received == SIGTERM ? "SIGTERM" : "SIGUSR1";
  const std::string message =
      formatted("stopped by %s, with the checkpoint '%s'. Go on with --resume.",
                received != 0 ? signal_name : "the Time limit", newest.c_str());
  log.record(message);
  throw Interruption(message);
}

void Checkpoints::at_end(const Writer &write)
{
  if (settings.steps > 0 || exists(newest) || exists(previous))
    replace(write);
}
} // namespace slipflow::internal
