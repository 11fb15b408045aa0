#pragma once

#include <slipflow/kernel/point_unknowns.h>
#include <slipflow/polymer/cell_couplings.h>
#include <slipflow/polymer/cell_transport.h>

namespace slipflow::internal
{
/// The polymer's rows and columns of the Jacobian, or of its transpose.
class PolymerRows : public PointUnknowns
{
public:
  /// Told of the row, the column and the value of an entry, by their local indices in a vector of
  /// the stencil.
  using EntryVisitor = std::function<void(std::size_t, std::size_t, double)>;

  PolymerRows(const UpwindStencil &stencil, unsigned int n_cells);

  /// Call set() for all of this rank's cells, and then finish(). solve() works only if the rows are
  /// `solved`.
  void begin(bool transposed, bool solved);

  /// `polymer` has the ghost entries of the stencil.
  template <int dim>
  void set(const CellFlow<dim> &flow, const FieldVector &polymer);
  void finish();

  std::size_t first(const unsigned int cell) const override { return cells[cell].first; }
  std::size_t size(const unsigned int cell) const override { return cells[cell].transport.size(); }
  void load(unsigned int cell, const double *source, double *loads) const override;
  void respond(unsigned int cell, const double *source, double *responses,
               double *result) const override;

  /// Add the product with the entries between cells, which respond() leaves out. Collective.
  void add_upwind_product(FieldVector &result, const FieldVector &vector) const;
  void for_each_upwind_entry(const EntryVisitor &visit) const;

  /// Solve with the polymer's own block, until the norm of the residual over its scales is about
  /// `goal`. It takes Gauss–Seidel sweeps downstream, or for the transpose upstream. Collective.
  void solve(FieldVector &solution, const FieldVector &right_hand_side, double goal) const;

private:
  struct Cell
  {
    std::size_t first = 0;
    StressCoupling stress;
    FlowCoupling flow;
    CellTransport transport;

    /// Those from other cells.
    std::vector<Inflow> inflows;
  };

  /// Add to a cell's rows the product with its upwind neighbours in `neighbours`.
  void pull(unsigned int cell, double sign, double *rows) const;

  /// The transpose: add to `neighbours` the product with a cell's unknowns.
  void push(unsigned int cell, const double *unknowns) const;

  /// Returns the sum of the squared residuals that it has met above each cell's `goal`.
  double sweep(FieldVector &solution, const FieldVector &right_hand_side, double goal,
               bool is_first) const;

  const UpwindStencil &stencil;
  bool is_transposed = false;
  bool is_solved = false;

  /// c, by unknown of a point.
  std::vector<double> factors;

  /// By active cell index.
  std::vector<Cell> cells;

  /// This rank's cells, in the order of the sweeps.
  std::vector<unsigned int> order;

  mutable FieldVector neighbours;
  mutable std::vector<double> at_face;
};
} // namespace slipflow::internal
