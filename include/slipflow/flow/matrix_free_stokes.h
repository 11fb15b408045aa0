#pragma once

#include <slipflow/flow/linear_velocity.h>
#include <slipflow/flow/linearization.h>
#include <slipflow/flow/stokes_kernel.h>

namespace slipflow::internal
{
/// The Jacobian of Newtonian Stokes flow on a mesh of degree 2 without hanging nodes. Only its
/// boundary terms depend on the state.
template <int dim>
class MatrixFreeStokes : public MatrixFreeJacobian
{
public:
  /// Set up what does not depend on the state, in `terms` too.
  MatrixFreeStokes(const FlowState<dim> &state, BlockTerms &terms);

  void update(const FlowState<dim> &state, Linearization<dim> &linearization, BlockTerms &terms);

  void apply(FlowVector &result, const FlowVector &vector) const override;
  void apply_velocity_block(FieldVector &result, const FieldVector &vector) const override;
  void apply_inverse_diagonal(FieldVector &vector) const override;

private:
  /// The boundary terms of a cell that the kernel cannot do: one with several boundary faces, or on
  /// an outflow.
  struct DenseTerms
  {
    /// Places in the vectors with their ghosts: the velocity's, then the pressure's.
    std::vector<unsigned int> places;
    FullMatrix<double> matrix;
  };

  /// The matrix's diagonal blocks, by their columns.
  using Diagonal = std::array<FieldVector, dim>;

  static bool needs_dense_terms(const CellFlow<dim> &flow);
  std::vector<unsigned int> places_of(const CellFlow<dim> &flow) const;
  void add_to_batch(const CellFlow<dim> &flow, const FEValues<dim> &values);
  void update_face_points(const CellFlow<dim> &flow);
  void add_to_diagonal(const CellFlow<dim> &flow, const FullMatrix<double> &local,
                       Diagonal &diagonal) const;
  void apply_cells(KernelFields<const double> source, KernelFields<double> result) const;

  double viscosity;
  double volume = 0;
  FlowVector layout;
  std::vector<CellBatch<dim>> batches;
  /// By face number, or 2 dim for none: the batch that is being filled, and its next lane.
  std::array<std::pair<unsigned int, unsigned int>, 2 * dim + 1> open_batches{};
  /// By active cell index: batch and lane.
  std::vector<std::pair<unsigned int, unsigned int>> positions;
  std::vector<DenseTerms> dense_terms;

  Diagonal bulk_diagonal;
  std::vector<Tensor<2, dim>> inverse_diagonal;
  LinearVelocity<dim> coarse;
  FieldMatrix coarse_bulk;
};
} // namespace slipflow::internal
