#pragma once

#include <slipflow/laws/capillarity.h>
#include <slipflow/laws/cox_correction.h>

namespace slipflow::internal
{
/// The subsections Interface and Contact line of a two-phase case.
struct TwoPhaseSettings
{
  void read(Section &interface, Section &line);
  /// Read the keys of this program, before the others.
  void read_adaptivity(Section &section);

  Capillarity capillarity;
  CoxCorrection cox;
  Formula level_set;
  double smoothing = 0;
  /// How much less often cells are halved at the interface than at the contact line.
  unsigned int extra_line_levels = 0;
};
} // namespace slipflow::internal
