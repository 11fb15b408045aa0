#pragma once

#include <slipflow/two_phase/phase_step.h>

namespace slipflow::internal
{
/// How much flows, for judging a residual. Surface tension, weight and pressure have no part in it.
struct FlowAmount
{
  /// sqrt(∫ (μ / h² + ρ α) |v|²), in the unit of the residual's norm. α is the factor of v in
  /// ∂v/∂t.
  double norm = 0;
  /// ∫ |v| over the domain's diameter: the flux through a section, eddies included.
  double circulating_flux = 0;
  /// The largest net flux through an open boundary.
  double passing_flux = 0;
};

/// Measures the velocities on one mesh. All functions are collective.
template <int dim>
class FlowMeter
{
public:
  explicit FlowMeter(const PhaseMesh<dim> &mesh);

  FlowAmount measure(const PhaseStep<dim> &step, FieldVector velocity) const;

  /// By boundary, the flux out through it if it is open, else 0. A Gauss rule would miss the
  /// kink's.
  std::vector<double> open_fluxes(const CutMesh<dim> &cut,
                                  const KinkedVelocity<dim> &velocity) const;

private:
  const PhaseMesh<dim> &mesh;
  /// ∫ φ n over each open boundary, by its index.
  std::map<unsigned int, FieldVector> flux_weights;
};
} // namespace slipflow::internal
