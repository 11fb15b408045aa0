#pragma once

#include <slipflow/physics/conformation.h>
#include <slipflow/physics/flow_point.h>

namespace slipflow::internal
{
/// About an axis the unit vectors turn with the swirl. The polymer sees the gradient less that
/// rotation.
inline Tensor<2, 3> corotating(Tensor<2, 3> gradient, const FlowModel &model)
{
  for (unsigned int i = 0; i < 2 && model.has_swirl(); ++i)
    gradient[2][i] += std::exchange(gradient[i][2], 0);
  return gradient;
}

/// The transpose of corotating(): the factor of the gradient that stands for one of its result.
inline Tensor<2, 3> transposed_corotating(Tensor<2, 3> factor, const FlowModel &model)
{
  for (unsigned int i = 0; i < 2 && model.has_swirl(); ++i)
    factor[i][2] = factor[2][i];
  return factor;
}

/// The polymer at the quadrature points of one cell.
struct CellPolymer
{
  /// It has no modes unless the operating point is elastic.
  CellPolymer(const FlowModel &model, const OperatingPoint &at);

  /// Take `unknowns`, and give all points the polymer's stress. False if a model has no answer.
  bool set_stress(std::vector<FlowPoint> &interior, std::vector<BoundaryPoint> &boundary);

  /// The velocity's gradient that stretches the polymer, once the wall residual b is known. Like
  /// the strain of the solvent, it is less the lifting of b ⊗ n.
  std::vector<Tensor<2, 3>> gradients(const std::vector<FlowPoint> &interior,
                                      const std::vector<BoundaryPoint> &boundary) const;

  const Conformation &conformation(const unsigned int point, const unsigned int mode) const
  {
    return conformations[point * modes.size() + mode];
  }

  const FlowModel &model;
  std::vector<Mode> modes;
  /// The number of coordinates of a mode, and of all modes.
  unsigned int count;
  unsigned int stride;
  /// Where the cell's unknowns begin in this rank's storage.
  std::size_t first = 0;

  /// By point, mode and coordinate. The offsets of the BDF formula are null in a steady flow.
  const double *unknowns = nullptr;
  const double *offsets = nullptr;
  /// The factor of σ in ∂σ/∂t.
  double rate_factor = 0;

private:
  std::vector<Conformation> conformations;
};

/// τp along the flow, less τp in the direction in which the flow is sheared.
double first_normal_stress_difference(const FlowPoint &point);
} // namespace slipflow::internal
