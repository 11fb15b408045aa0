#pragma once

#include <slipflow/flow/cell_flow.h>

// What the block preconditioner needs of a cell beside its Jacobian. None of it changes the result.
namespace slipflow::internal
{
/// ∫ p q / η
template <int dim>
FullMatrix<double> pressure_mass(const CellFlow<dim> &flow);

/// ∫ ∇p·∇q, with p = 0 by penalty where the flux is free.
template <int dim>
FullMatrix<double> pressure_laplacian(const CellFlow<dim> &flow);

/// ∫ ρ (v·∇p) q / η, with a Robin term where fluid enters.
template <int dim>
FullMatrix<double> pressure_transport(const CellFlow<dim> &flow);

/// The velocity block of `jacobian`, with as much more viscosity as brings the Péclet number
/// between nodes down to 1. Multigrid's smoothers diverge above that.
template <int dim>
FullMatrix<double> upwinded_velocity_block(const CellFlow<dim> &flow,
                                           const FullMatrix<double> &jacobian);

/// The walls' resistance to a change of the mean velocity, per volume: α in Darcy's α v = −∇p.
class WallDrag
{
public:
  template <int dim>
  void add(const CellFlow<dim> &flow);

  /// `volume` is that of this rank's cells. Collective.
  double total(double viscosity, double volume, MPI_Comm communicator) const;

private:
  struct Patch
  {
    double area;
    /// The changes of slip speed and of wall stress for a unit change of the trial stress.
    double slip;
    double stress;
  };

  std::vector<Patch> patches;
};
} // namespace slipflow::internal
