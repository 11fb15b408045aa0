#pragma once

#include <slipflow/fe/point_basis.h>
#include <slipflow/operators/point_assembly.h>
#include <slipflow/physics/term.h>
#include <slipflow/two_phase/phase_step.h>

namespace slipflow::internal
{
/// One fluid on a cut cell, at any of its points. The cell's unknowns are the velocity, node by
/// node, the kink's amplitudes, and then this fluid's pressure.
template <int dim>
class CutFluid
{
public:
  /// `state` is this fluid's, and its solution has its ghost entries, as the `amplitudes` of the
  /// kink do.
  CutFluid(const PhaseStep<dim> &step, const CutCell<dim> &cut, unsigned int phase,
           const FlowState<dim> &state, const FieldVector &amplitudes);

  /// Set the `shapes`.
  void move_to(const CutPoint<dim> &at) { basis.evaluate(at, phase, shapes); }

  /// Set the `shapes`, and all of `point` but the stress and the history.
  void evaluate(const CutPoint<dim> &at, FlowPoint &point);
  /// At the point of the last evaluate().
  void add_history(const CutPoint<dim> &at, FlowPoint &point);

  /// Throws a LawError if the rheology has no answer.
  void add_stress(FlowPoint &point) const
  {
    point.set_stress(model.viscous_law(operating_point), point.strain());
  }
  /// The velocity less the reference, at the point of the last evaluate().
  Integrand surplus(const FlowPoint &point) const;

  const PhaseStep<dim> &step;
  const CutCell<dim> &cut;
  const unsigned int phase;
  const FlowModel &model;
  const OperatingPoint &operating_point;
  const BdfHistory &history;
  std::vector<Tensor<1, dim>> velocities;
  std::vector<double> pressures;
  FlowShapes<dim> shapes;
  /// For penalties, near the middle of the cell: the viscosity μ₀, and the force per volume and
  /// velocity of inertia and drag.
  double viscosity;
  double reaction;

private:
  std::vector<Tensor<1, dim>> offsets;
  std::vector<Tensor<1, dim>> references;
  KinkedBasis<dim> basis;
  std::vector<CellKink<dim>> earlier_kinks;
};

/// Add ∫ reaction p q + diffusion ∇p·∇q, for a velocity of this degree.
template <int dim>
void add_pressure_products(const CutPoints<dim> &points, unsigned int degree, double reaction,
                           double diffusion, FullMatrix<double> &matrix);
} // namespace slipflow::internal
