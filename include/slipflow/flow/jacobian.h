#pragma once

#include <slipflow/flow/linearization.h>
#include <slipflow/solvers/linear_solver.h>

namespace slipflow::internal
{
/// Keeps a SaddlePointSystem at the linearization of a flow.
template <int dim>
class Jacobian
{
public:
  virtual ~Jacobian() = default;

  /// Collective.
  virtual void update(const FlowState<dim> &state, Linearization<dim> &linearization) = 0;

  /// That of the velocity block, at an owned place.
  virtual double diagonal(unsigned int place) const = 0;
};

/// One that stores its entries, and can be transposed. Collective.
template <int dim>
std::unique_ptr<Jacobian<dim>>
make_assembled_jacobian(const Spaces<dim> &spaces, LinearMethod method, SaddlePointSystem &system);

/// One that stores only what the kernel needs at the quadrature points. Collective.
template <int dim>
std::unique_ptr<Jacobian<dim>> make_matrix_free_jacobian(const FlowModel<dim> &model,
                                                         const Spaces<dim> &spaces,
                                                         SaddlePointSystem &system);
} // namespace slipflow::internal
