#pragma once

#include <slipflow/base/log.h>
#include <slipflow/base/section.h>
#include <slipflow/output/checkpoint_file.h>

#include <chrono>

namespace slipflow::internal
{
/// The subsection Checkpoints.
struct CheckpointSettings
{
  void read(Section &section);

  /// 0 for none.
  unsigned int steps = 0;
  double minutes = 30;
  double time_limit = std::numeric_limits<double>::infinity();
};

/// From now on, SIGTERM and SIGUSR1 only ask for a stop.
void listen_for_stop();

/// When the checkpoints of an output directory are written, and which one a run goes on from. All
/// functions are collective.
class Checkpoints
{
public:
  using Writer = std::function<std::filesystem::path(const std::filesystem::path &)>;

  Checkpoints(const CheckpointSettings &settings, const std::filesystem::path &directory,
              MPI_Comm communicator, Log &log);

  /// Throw an InputError if there is any.
  void require_none() const;
  void remove_all() const;

  /// The newest that is whole, or nothing if there is none at all. Throws an InputError if all are
  /// damaged. It changes no file.
  std::optional<CheckpointFile> open();

  /// Count a step after which the run could go on. If a checkpoint is due, `write` is given its
  /// path, and returns that of a temporary file. Then throws an Interruption if the run is to stop.
  void after_step(const Writer &write);

  /// Write one, if the run has any.
  void at_end(const Writer &write);

private:
  using Clock = std::chrono::steady_clock;

  bool exists(const std::filesystem::path &file) const;
  void replace(const Writer &write);

  CheckpointSettings settings;
  std::filesystem::path newest;
  std::filesystem::path previous;
  MPI_Comm communicator;
  Log &log;
  /// If not, it must not take the previous one's place.
  bool newest_is_whole = true;
  unsigned int steps = 0;
  Clock::time_point last_step = Clock::now();
  Clock::time_point last_written = Clock::now();
  /// In minutes, with its checkpoint.
  double longest_step = 0;
};
} // namespace slipflow::internal
