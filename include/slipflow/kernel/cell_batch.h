#pragma once

#include <array>
#include <map>
#include <vector>

// The linearized flow on several cells at once. It has types of its own, since deal.II's
// VectorizedArray is only as wide as deal.II was built.
namespace slipflow::internal
{
constexpr unsigned int n_lanes = 8;

/// Never pass one by value: the kernel is compiled for processors with other registers too.
using Packet [[gnu::vector_size(n_lanes * sizeof(double))]] = double;

/// One number for each cell of a batch.
struct alignas(sizeof(Packet)) Lanes
{
  Packet value;
};

/// The place of an entry among those of a symmetric matrix.
constexpr unsigned int symmetric_index(const unsigned int i, const unsigned int j)
{
  return i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j;
}

/// Cells of one degree that have the same faces on the boundary. Points are in lexicographic order.
/// An unused lane is all zeros.
template <int dim>
struct CellBatch
{
  using Vector = std::array<Lanes, dim>;
  using Matrix = std::array<Vector, dim>;
  using Symmetric = std::array<Lanes, dim *(dim + 1) / 2>;

  struct Point
  {
    /// Row d is the gradient of unit coordinate d.
    Matrix inverse_jacobian;
    Lanes weight;
  };

  /// dτ = 2η dD + κ (A (B:dD) + B (A:dD))
  struct Tangent
  {
    Lanes viscosity;
    Lanes stiffening;
    Symmetric direction;
    Symmetric dual_direction;
  };

  struct Inertia
  {
    /// ρ v
    Vector momentum;
    /// ρ ∇v + mass · I
    Matrix momentum_gradient;
    /// The viscosity for which the Péclet number across the cell is 1.
    Lanes upwind_viscosity;
  };

  /// The members are those of the flow's Stabilizer.
  struct Stabilizer
  {
    Vector streamline;
    Matrix streamline_derivative;
    Vector imbalance;
    Lanes expansion;
    Lanes bulk_viscosity;
    Vector compression_derivative;
  };

  struct FacePoint
  {
    Vector normal;
    Lanes weight;
    /// The projector on the held components is Π = is_held I − is_open is_held n ⊗ n.
    Lanes is_held;
    Lanes is_open;
    /// r, and the factor of b in the traction.
    Lanes penalty;
    Lanes total_penalty;
    /// S
    Matrix slip_derivative;
    /// The line of cell points on whose end this one lies.
    unsigned int start;
    unsigned int stride;
    unsigned int end;
  };

  /// The direct traction, by the velocity and by its derivative in each unit direction.
  struct DirectTraction
  {
    Matrix by_value;
    std::array<Matrix, dim> by_slope;
  };

  std::vector<Point> points;
  /// Empty for a Newtonian fluid.
  std::vector<Tangent> tangents;
  /// Empty for Stokes flow.
  std::vector<Inertia> inertia;
  /// Empty without stabilization. The velocity block alone leaves it out.
  std::vector<Stabilizer> stabilizers;
  std::vector<FacePoint> face_points;
  /// For each face point, or empty.
  std::vector<DirectTraction> direct_tractions;
  /// The blocks of (I + S G)⁻¹, by row and column among the face points.
  std::map<std::pair<unsigned int, unsigned int>, Matrix> local_inverse;
  /// That of a Newtonian fluid.
  double viscosity = 0;
};
} // namespace slipflow::internal
