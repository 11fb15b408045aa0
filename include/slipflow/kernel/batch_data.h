#pragma once

#include <slipflow/kernel/cell_batch.h>
#include <slipflow/physics/tangents.h>

#include <algorithm>

namespace slipflow::internal
{
/// What the kernel stores of a batch. Its tensors have n components, which is 3 in two dimensions
/// about an axis.
template <int dim, int n>
struct BatchData
{
  static constexpr bool is_axisymmetric = n > dim;

  struct Geometry
  {
    /// Row d is the gradient of unit coordinate d.
    Tensor<2, dim, Lanes> inverse_jacobian;
    Lanes weight;
  };

  /// The line of cell points on whose end a boundary point lies.
  struct Line
  {
    unsigned int start;
    unsigned int stride;
    unsigned int end;
  };

  /// A block of (I + S G)⁻¹. Its row and column count the boundary points.
  struct InverseBlock
  {
    std::pair<unsigned int, unsigned int> position;
    Tensor<2, n, Lanes> value;
  };

  /// It is zero if it is new.
  Tensor<2, n, Lanes> &inverse_block(const unsigned int row, const unsigned int column)
  {
    const std::pair position(row, column);
    auto block =
        std::partition_point(local_inverse.begin(), local_inverse.end(),
                             [&](const InverseBlock &other) { return other.position < position; });
    if (block == local_inverse.end() || block->position != position)
      block = local_inverse.insert(block, {position, {}});
    return block->value;
  }

  const KernelRule &rule;
  std::vector<Geometry> points = {};
  /// About an axis only.
  std::vector<Tensor<1, 2, Lanes>> hoop_curvatures = {};
  BulkTangents<Lanes, n> bulk = {};

  std::vector<Line> lines = {};
  std::vector<Lanes> face_weights = {};
  /// Only if a term needs the gradient on the boundary.
  std::vector<Tensor<2, dim, Lanes>> face_inverse_jacobians = {};
  std::vector<Tensor<1, 2, Lanes>> face_hoop_curvatures = {};
  BoundaryTangents<Lanes, n> boundary = {};
  /// Sorted by position.
  std::vector<InverseBlock> local_inverse = {};
};

/// The gradient in space, from the derivatives slope(d) by the unit coordinates.
template <int n, int dim, typename Slope>
Tensor<1, n, Lanes> real_gradient(const Tensor<2, dim, Lanes> &inverse_jacobian, const Slope &slope)
{
  Tensor<1, n, Lanes> gradient;
  for (unsigned int d = 0; d < dim; ++d)
    for (unsigned int j = 0; j < dim; ++j)
      gradient[j] += slope(d) * inverse_jacobian[d][j];
  return gradient;
}

/// The transpose of real_gradient(): the factor of the derivative by unit coordinate d.
template <int n, int dim>
Lanes unit_flux(const Tensor<2, dim, Lanes> &inverse_jacobian, const unsigned int d,
                const Tensor<1, n, Lanes> &flux)
{
  Lanes sum = inverse_jacobian[d][0] * flux[0];
  for (unsigned int j = 1; j < dim; ++j)
    sum += inverse_jacobian[d][j] * flux[j];
  return sum;
}

/// Reads and writes the tensors of a batch at its quadrature points.
template <int dim, int n>
struct PointAccess
{
  using Jet = FlowJet<Lanes, n>;
  using Stress = SymmetricTensor<2, n, Lanes>;

  PointAccess(const BatchData<dim, n> &batch, const PointArrays &arrays)
      : batch(batch), arrays(arrays)
  {
  }

  Tensor<1, n, Lanes> gradient_of(const unsigned int c, const unsigned int q) const
  {
    return real_gradient<n>(batch.points[q].inverse_jacobian,
                            [&](const unsigned int d) -> const Lanes &
                            { return arrays.slopes(c, d)[q]; });
  }

  /// The jet of the velocity, without the pressure.
  Jet velocity(const unsigned int q) const
  {
    Jet jet{};
    for (unsigned int c = 0; c < n; ++c)
    {
      jet.velocity[c] = arrays.values(c)[q];
      jet.gradient[c] = gradient_of(c, q);
    }
    if constexpr (n > dim)
      set_hoop_gradient(jet.velocity, batch.hoop_curvatures[q], jet.gradient);
    return jet;
  }

  /// Let `flux`, which has its weight, be the factor of the gradient of component c, or add it.
  template <bool adds>
  void submit_flux(const unsigned int c, const unsigned int q,
                   const Tensor<1, n, Lanes> &flux) const
  {
    for (unsigned int d = 0; d < dim; ++d)
    {
      Lanes &target = arrays.slopes(c, d)[q];
      Lanes own = unit_flux(batch.points[q].inverse_jacobian, d, flux);
      target = adds ? target + own : own;
    }
  }

  /// Submit the factor of ∇w, which has its weight. The factor of w must be there already.
  template <bool adds>
  void submit_gradient(const unsigned int q, const Tensor<2, n, Lanes> &factor) const
  {
    for (unsigned int c = 0; c < n; ++c)
      submit_flux<adds>(c, q, factor[c]);
    if constexpr (n > dim)
    {
      const Tensor<1, n, Lanes> force = hoop_force(factor, batch.hoop_curvatures[q]);
      for (unsigned int c = 0; c < n; ++c)
        arrays.tested(c)[q] += force[c];
    }
  }

  /// Where the tensor of point q has an entry, among the loads or the responses of a KernelTask.
  static constexpr unsigned int tensor_slot(const unsigned int q, const unsigned int i,
                                            const unsigned int j)
  {
    return n_point_values * q + 3 * (i + 1) + j;
  }

  static Tensor<2, n, Lanes> tensor_load(const Lanes *const loads, const unsigned int q)
  {
    Tensor<2, n, Lanes> load;
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j < n; ++j)
        load[i][j] = loads[tensor_slot(q, i, j)];
    return load;
  }

  /// An unused lane has no weight at all.
  Lanes inverse_weight(const unsigned int q) const
  {
    return 1. / (batch.points[q].weight + 1e-300);
  }

  static constexpr unsigned int entry(const unsigned int i, const unsigned int j)
  {
    return i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j;
  }

  Stress stress(const unsigned int q) const
  {
    Stress result;
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = i; j < n; ++j)
        result[i][j] = arrays.stress(entry(i, j))[q];
    return result;
  }

  void set_stress(const unsigned int q, const Stress &value) const
  {
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = i; j < n; ++j)
        arrays.stress(entry(i, j))[q] = value[i][j];
  }

  const BatchData<dim, n> &batch;
  const PointArrays arrays;
};
} // namespace slipflow::internal
