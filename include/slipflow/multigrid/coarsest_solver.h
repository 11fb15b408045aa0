#pragma once

#include <slipflow/multigrid/node_matrix.h>
#include <slipflow/preconditioners/factorization.h>

#include <Epetra_FECrsMatrix.h>

namespace slipflow::internal
{
/// A direct solver for the coarsest level. All functions are collective.
class CoarsestSolver
{
public:
  /// It refers to the matrix.
  explicit CoarsestSolver(const NodeMatrix<double> &share);

  /// `scales` are as those of a SaddlePointSystem. False if the factorization fails.
  bool factorize(const FlowVector &scales);
  void solve(FlowVector &result, const FlowVector &residual) const;

private:
  /// The global index of a node's first unknown, with all velocities before all pressures.
  int first_index(unsigned int node) const;
  /// Call visit(node, component) by ascending global index. On one rank, Amesos passes vectors to
  /// MUMPS as if they had that order.
  template <typename Visitor>
  void for_each_owned(const Visitor &visit) const;
  Epetra_Map make_map() const;

  const NodeMatrix<double> &share;
  const NodeOrder &order;
  Epetra_FECrsMatrix matrix;
  Factorization factorization;
  /// By node, the inverse of its scale.
  std::vector<double> factors;
};
} // namespace slipflow::internal
