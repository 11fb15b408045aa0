#pragma once

#include <array>
#include <vector>

// The Jacobian of Newtonian Stokes flow for degree 2, by sum factorization on several cells at
// once. It has types of its own, since deal.II's VectorizedArray is only as wide as deal.II was
// built.
namespace slipflow::internal
{
constexpr unsigned int n_lanes = 8;

/// One number for each cell of a batch.
struct alignas(64) Lanes
{
  std::array<double, n_lanes> values{};
};

/// Cells that have no face on the boundary for which the kernel is responsible, or the same one.
/// Nodes and points are in lexicographic order. An unused lane is all zeros.
template <int dim>
struct CellBatch
{
  static constexpr unsigned int n_points = dim == 2 ? 9 : 27;
  static constexpr unsigned int n_corners = 1 << dim;
  using Vector = std::array<Lanes, dim>;
  using Matrix = std::array<Vector, dim>;

  struct Point
  {
    /// ∂(unit coordinate)/∂x
    Matrix inverse_jacobian;
    Lanes weight;
  };

  /// With t = 2μ D(v) n:  b = by_velocity v + by_traction (t − pn), and the boundary's traction
  /// plus pn is held · t − by_residual · b + is_open · pn.
  struct FacePoint
  {
    Vector normal;
    Lanes weight;
    Lanes is_open;
    Matrix held;
    Matrix by_velocity;
    Matrix by_traction;
    Matrix by_residual;
  };

  std::array<Point, n_points> points{};
  /// In the order of the lines of cell points on whose ends they lie.
  std::vector<FacePoint> face_points;
  /// deal.II's number of the face, if there are face points.
  unsigned int face = 0;
  /// Places in a vector with its ghosts. For a velocity, that of the first component.
  std::array<std::array<unsigned int, n_lanes>, n_points> velocities{};
  std::array<std::array<unsigned int, n_lanes>, n_corners> pressures{};
};

/// A velocity and a pressure. Without the pressure, only the velocity block is applied.
template <typename Number>
struct KernelFields
{
  Number *velocity;
  Number *pressure;
};

/// Add the cells' part of the Jacobian times `source` to `result`.
template <int dim>
void apply_stokes_kernel(const std::vector<CellBatch<dim>> &batches, double viscosity,
                         KernelFields<const double> source, KernelFields<double> result);
} // namespace slipflow::internal
