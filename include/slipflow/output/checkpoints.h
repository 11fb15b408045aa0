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
  bool keeps_last_state = true;
};

/// The parts of a checkpoint, in their order. Files of the first release end before `cell_nodes`.
enum CheckpointPart
{
  cell_index,
  cell_values,
  statistics_rows,
  cell_nodes
};

/// This rank's share of a checkpoint, in memory.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a Json throws nothing.
struct Snapshot
{
  Json header;
  std::array<std::string, 4> parts;
};

/// When the checkpoints of an output directory are written, and which one a run goes on from. All
/// functions are collective.
class Checkpoints
{
public:
  Checkpoints(const CheckpointSettings &settings, const std::filesystem::path &directory,
              MPI_Comm communicator, Log &log);

  /// Throw an InputError if the directory has the checkpoint of a run that has not ended.
  void require_replaceable() const;
  void remove_all();

  /// The newest that is whole, or nothing if there is none at all. Throws an InputError if all are
  /// damaged. It changes no file.
  std::optional<CheckpointFile> open();

  /// Count a step after which the run could go on, and write a checkpoint if one is due. Then
  /// throws an Interruption if the run is to stop.
  void after_step(const std::function<Snapshot()> &take_snapshot);

  /// Write the latest snapshot, and throw an Interruption.
  [[noreturn]] void after_abandoned_step();

  /// Keep the state with which the run ends.
  void at_end(const std::function<Snapshot()> &take_snapshot, bool converged);

private:
  using Clock = std::chrono::steady_clock;

  bool exists(const std::filesystem::path &file) const;
  void replace(Snapshot snapshot, bool is_replaceable);
  [[noreturn]] void stop(const std::string &cause) const;

  CheckpointSettings settings;
  std::filesystem::path newest;
  std::filesystem::path previous;
  MPI_Comm communicator;
  Log &log;
  /// If not, it must not take the previous one's place.
  bool newest_is_whole = true;
  /// Whether a new run may discard the checkpoints without --overwrite.
  bool newest_is_replaceable = true;
  unsigned int steps = 0;
  Clock::time_point last_step = Clock::now();
  Clock::time_point last_written = Clock::now();
  /// In minutes, with its checkpoint.
  double longest_step = 0;
  /// A state that is newer than the files, in case a signal cuts a later step short.
  std::optional<Snapshot> reserve;
  Clock::time_point next_reserve = Clock::now();
};
} // namespace slipflow::internal
