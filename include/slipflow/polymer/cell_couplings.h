#pragma once

#include <slipflow/kernel/cell_batch.h>
#include <slipflow/polymer/cell_equation.h>

// The derivatives by which a cell's polymer and its flow meet. Loads and responses are those of a
// KernelTask, and each function adds to its last argument.

namespace slipflow::internal
{
/// The derivative of the momentum equation by the polymer's unknowns.
class StressCoupling
{
public:
  StressCoupling() = default;

  template <int dim>
  explicit StressCoupling(const CellFlow<dim> &flow);

  void apply(const double *unknowns, double *loads) const;

  /// It changes the responses. `wall_loads` are those of the task.
  void apply_transposed(double *responses, double *rows,
                        const WallLoad *wall_loads = nullptr) const;

private:
  /// A boundary point that lets the polymer's traction pass.
  struct Passage
  {
    /// Among the boundary points of the cell.
    std::ptrdiff_t index;

    std::vector<std::pair<unsigned int, double>> shapes;

    /// BoundaryPoint::polymer_passage() times the point's weight.
    Tensor<2, 3> projector;
    Tensor<1, 3> normal;
  };

  unsigned int count = 0;
  unsigned int n_modes = 0;
  std::vector<double> weights;

  /// ∂τp/∂σ, by point and mode.
  std::vector<double> slopes;
  std::vector<Passage> passages;
};

/// The derivative of a CellEquation by the velocity and its lifted gradient.
class FlowCoupling
{
public:
  FlowCoupling() = default;
  explicit FlowCoupling(const CellEquation &equation);

  void apply(const double *responses, double *rows) const;
  void apply_transposed(const double *unknowns, double *loads) const;

private:
  /// What an inflow adds to the rows of its line.
  struct Entrance
  {
    NodeLine line;

    /// Where its numbers begin: c times the jump, and then the flux's derivative by each velocity.
    std::size_t first;

    /// By unknown, the derivative by the gradient at the point of −c · flux · σ beyond. It is empty
    /// unless the polymer is developed there.
    std::vector<Tensor<2, 3>> by_gradient;
  };

  void add_entrance(const CellEquation &equation, unsigned int index);

  unsigned int stride = 0;

  /// By row, the factors of the responses at its point.
  std::vector<double> slopes;
  std::vector<Entrance> entrances;
  std::vector<double> entrance_numbers;
};
} // namespace slipflow::internal
