#pragma once

#include <slipflow/kernel/sweeps.h>
#include <slipflow/physics/term.h>

#include <memory>

namespace slipflow::internal
{
/// What a functional on the boundary adds to a transposed product, at one point: the derivative of
/// −∫ velocity·(t + pn) + traction·τn.
struct WallLoad
{
  Tensor<1, 3> velocity;
  Tensor<1, 3> traction;
};

/// Unknowns at the quadrature points exchange this many numbers with the kernel at each: a vector,
/// and then a tensor by rows.
constexpr unsigned int n_point_values = 12;

struct KernelTask
{
  /// Unless it is the Jacobian, the pressure takes no part.
  Purpose purpose = Purpose::jacobian;
  bool transposed = false;
  /// Null, or one for each boundary point. They hold for all lanes.
  const WallLoad *loads = nullptr;
  /// Null, or by point: the factors of w and of the strain that a stress adds to the product. If
  /// that is transposed, the factors of dv and of the lifted gradient. They have the point's
  /// weight.
  const Lanes *point_loads = nullptr;
  /// Null, or set by point: dv and the lifted gradient. In a transposed product, what a load's
  /// factors are multiplied by.
  Lanes *point_responses = nullptr;
};

/// The linearized flow on up to n_lanes cells of one degree that have the same faces on the
/// boundary. An unused lane is all zeros.
class CellBatch
{
public:
  /// It refers to the rule.
  static std::unique_ptr<CellBatch> create(const KernelRule &rule, bool is_axisymmetric);
  virtual ~CellBatch() = default;

  /// At least the size of any object that create() gives, without its arrays.
  static constexpr std::size_t header_bytes = 640;

  /// Forget the terms of all lanes, before they are set anew.
  virtual void clear_interior() = 0;
  virtual void clear_boundary() = 0;
  virtual void set_interior(unsigned int lane, const std::vector<FlowPoint> &interior,
                            const TermContext &context) = 0;
  virtual void set_boundary(unsigned int lane, const std::vector<FlowPoint> &interior,
                            const std::vector<BoundaryPoint> &boundary) = 0;

  /// Add the cells' part of the product to the results. `scratch` is enlarged as needed.
  virtual void apply(const KernelTask &task, const KernelField &velocity,
                     const KernelField &pressure, std::vector<Lanes> &scratch) const = 0;

  /// Add a column of the bulk terms' nodal blocks to the result. They leave out the products of
  /// derivatives in different directions, which cancel on a mesh of equal parallelograms.
  virtual void add_nodal_blocks(unsigned int column, const KernelField &velocity,
                                std::vector<Lanes> &scratch) const = 0;
};
} // namespace slipflow::internal
