#pragma once

#include <slipflow/flow/cell_flow.h>
#include <slipflow/solvers/saddle_point_system.h>

namespace slipflow::internal
{
/// Add ∫ (reaction p + transport·∇p) q + diffusion ∇p·∇q over one point.
template <int dim>
void add_pressure_terms(const FlowPoint<dim> &point, const double reaction,
                        const Tensor<1, dim> &transport, const double diffusion,
                        FullMatrix<double> &matrix)
{
  const auto &shapes = point.pressure_shapes;
  const auto &gradients = point.pressure_shape_gradients;
  for (unsigned int j = 0; j < shapes.size(); ++j)
  {
    const double value = point.weight * (reaction * shapes[j] + transport * gradients[j]);
    for (unsigned int i = 0; i < shapes.size(); ++i)
      matrix(i, j) += value * shapes[i];
    for (unsigned int i = 0; diffusion > 0 && i < shapes.size(); ++i)
      matrix(i, j) += point.weight * diffusion * (gradients[j] * gradients[i]);
  }
}

/// ∫ p q / η. The flow must have the pressure's shapes.
template <int dim>
FullMatrix<double> pressure_mass(const CellFlow<dim> &flow);

/// ∫ ∇p·∇q, with p = 0 by penalty where the flux is free.
template <int dim>
FullMatrix<double> pressure_laplacian(const CellFlow<dim> &flow);

/// Assembles what stands for the Schur complement. None of it changes the result.
template <int dim>
class SchurAssembler
{
public:
  /// Allocates the matrices. Collective.
  SchurAssembler(const Spaces<dim> &spaces, SchurTerms &terms);

  /// Begin a pass over some cells. One over the boundary renews the wall drag alone. The first must
  /// be over all.
  void begin(const OperatingPoint &point, Cells cells);
  void add(CellFlow<dim> &flow);
  /// Collective.
  void finish();

private:
  /// A point of a wall.
  struct Patch
  {
    double area;
    /// The changes of slip speed and of wall stress for a unit change of the trial stress.
    double slip;
    double stress;
  };

  /// The walls' resistance to a change of the mean velocity, per volume: α in Darcy's α v = −∇p.
  double wall_drag() const;

  MPI_Comm communicator;
  FieldUnknowns pressure;
  SchurTerms &terms;
  OperatingPoint operating_point;
  Cells pass = Cells::all;
  bool has_laplacian = false;
  /// That of this rank's cells.
  double volume = 0;
  std::vector<Patch> patches;
};
} // namespace slipflow::internal
