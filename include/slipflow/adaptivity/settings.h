#pragma once

#include <slipflow/adaptivity/goal.h>
#include <slipflow/base/section.h>

#include <optional>

namespace slipflow::internal
{
enum class Strategy
{
  none,
  h,
  p,
  hp
};

/// The subsection Adaptivity.
struct AdaptivitySettings
{
  void read(Section &section, const GoalNames &names);

  /// Whether the error is estimated at all.
  bool estimates() const { return strategy != Strategy::none || goal || tolerance > 0; }

  bool changes_degrees() const { return strategy == Strategy::p || strategy == Strategy::hp; }

  /// By how much the estimator raises the degrees. One more shows only about half of a goal's error
  /// at a singularity, but two more are too costly in space.
  unsigned int enrichment(const unsigned int dimension) const
  {
    return goal && dimension == 2 ? 2 : 1;
  }

  Strategy strategy = Strategy::none;
  std::optional<Goal> goal;
  /// 0 for none.
  double tolerance = 0;
  unsigned int cycles = 30;
  double max_unknowns = 2e6;
  unsigned int max_degree = 6;
  /// In time steps.
  unsigned int interval = 10;
};
} // namespace slipflow::internal
