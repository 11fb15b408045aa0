#pragma once

#include <slipflow/physics/cell_flow.h>
#include <slipflow/physics/lumped_models.h>

namespace slipflow::internal
{
/// The lumped models, asked about one flow. All functions are collective.
template <int dim>
class LumpedFlow
{
public:
  explicit LumpedFlow(const FlowState<dim> &state);

  /// As LumpedModels::answer(). A model sees the mean of the whole normal traction, with the part
  /// that damps backflow.
  LumpedAnswer answer(unsigned int index, double resistance);

  /// The values of each model's unknowns. Throws as answer().
  std::vector<std::vector<double>> values();

  double area(const unsigned int boundary) { return sums_of(boundary)[0]; }

  CellFlow<dim> flow;

private:
  /// The area, the flux, and the integral of the normal traction that damps backflow.
  const Tensor<1, 3> &sums_of(unsigned int boundary);

  const BdfHistory *history;
  std::map<unsigned int, Tensor<1, 3>> sums;
};

/// An inner resistance for LumpedModels where none is at hand. Any gives a converged flow one
/// answer.
template <int dim>
double typical_resistance(const FlowModel &model, const Spaces<dim> &spaces,
                          const OperatingPoint &at)
{
  return model.total_viscosity(at) / spaces.domain.volume(model.revolved_coordinate());
}
} // namespace slipflow::internal
