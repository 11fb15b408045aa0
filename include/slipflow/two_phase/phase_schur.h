#pragma once

#include <slipflow/solvers/saddle_point_system.h>
#include <slipflow/two_phase/phase_step.h>
#include <slipflow/two_phase/phase_unknowns.h>

namespace slipflow::internal
{
/// Assembles what stands for the Schur complement of two fluids: the mass matrix over the
/// viscosity, and the Laplacian over the inertia, in which the interface ties one pressure to the
/// other.
template <int dim>
class PhaseSchur
{
public:
  /// Collective.
  PhaseSchur(const PhaseMesh<dim> &mesh, const PhaseUnknowns<dim> &unknowns, SchurTerms &terms);

  void begin();
  void add(const PhaseStep<dim> &step, const PhaseCell<dim> &cell, unsigned int phase,
           double viscosity);
  void add(const PhaseStep<dim> &step, const CutCell<dim> &cut);
  /// Give the pressure's scales too. Collective.
  void finish(FieldVector &scales);

private:
  /// The force per volume and velocity. Without inertia, the domain's walls still give some.
  double drag(const PhaseStep<dim> &step, unsigned int phase) const;
  /// Add a Laplacian's matrix, with enough of the cell's mass to keep it regular.
  void add_laplacian(const PhaseCell<dim> &cell, unsigned int phase, FullMatrix<double> laplacian,
                     double drag);

  const PhaseMesh<dim> &mesh;
  const PhaseUnknowns<dim> &unknowns;
  SchurTerms &terms;
};
} // namespace slipflow::internal
