#pragma once

#include <slipflow/base/section.h>
#include <slipflow/laws/polymer_model.h>

#include <memory>
#include <vector>

namespace slipflow::internal
{
/// The subsection Polymer.
struct Polymer
{
  /// An empty section gives no modes.
  void read(Section &section);

  bool is_present() const { return !modes.empty(); }

  /// The sum over the modes.
  double viscosity() const;

  double longest_time() const;

  /// Whether a mode does not relax under a small shear.
  bool is_solid_at_rest() const;

  std::vector<std::unique_ptr<PolymerModel>> modes;
};
} // namespace slipflow::internal
