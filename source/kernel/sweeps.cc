#include <slipflow/kernel/sweeps.h>

#include <algorithm>

namespace slipflow::internal
{
namespace
{
/// The number of points in each direction is `fixed_n`, or if that is 0 the rule's.
template <unsigned int dim, unsigned int fixed_n>
class Sweeps
{
public:
  Sweeps(const KernelRule &rule, const PointArrays &arrays) : rule(rule), arrays(arrays) {}

  template <bool transposed, bool adds>
  void sweep(const double *const matrix, const unsigned int direction, const Lanes *const from,
             Lanes *const to) const
  {
    // Copies that no store can change, so that they stay in registers.
    std::array<Lanes, fixed_n> fixed_line;
    std::array<double, fixed_n * fixed_n> fixed_matrix;
    // A block copy would go through the stack, where reading single entries stalls.
#pragma GCC unroll 16
    for (unsigned int entry = 0; entry + 1 <= fixed_n * fixed_n; ++entry)
      fixed_matrix[entry] = matrix[entry];
    Lanes *const line = fixed_n > 0 ? fixed_line.data() : arrays.line();
    const double *const entries = fixed_n > 0 ? fixed_matrix.data() : matrix;

    const unsigned int size = n();
    const unsigned int row_step = transposed ? 1 : size;
    const unsigned int column_step = transposed ? size : 1;
    const unsigned int stride = stride_of(direction);
    for (unsigned int layer = 0; layer < stride_of(dim - 1) * size; layer += stride * size)
      for (unsigned int start = layer; start < layer + stride; ++start)
      {
#pragma GCC unroll 5
        for (unsigned int j = 0; j < size; ++j)
          line[j].value = from[start + j * stride].value;
#pragma GCC unroll 5
        for (unsigned int i = 0; i < size; ++i)
        {
          Packet sum = entries[i * row_step] * line[0].value;
#pragma GCC unroll 5
          for (unsigned int j = 1; j < size; ++j)
            sum += entries[i * row_step + j * column_step] * line[j].value;
          Packet &target = to[start + i * stride].value;
          target = adds ? target + sum : sum;
        }
      }
  }

  /// It fetches the parts from `part` on.
  void evaluate(const unsigned int c, const double *const basis, const Prefetch &prefetch,
                const unsigned int part) const
  {
#pragma GCC unroll 3
    for (unsigned int d = 0; d < dim; ++d)
    {
      prefetch.fetch(part + d);
      sweep<false, false>(basis, d, arrays.values(c), arrays.values(c));
    }
#pragma GCC unroll 3
    for (unsigned int d = 0; d < dim; ++d)
    {
      prefetch.fetch(part + dim + d);
      sweep<false, false>(rule.derivative.data(), d, arrays.values(c), arrays.slopes(c, d));
    }
  }

  void integrate(const unsigned int c, const double *const basis) const
  {
#pragma GCC unroll 3
    for (unsigned int d = 0; d < dim; ++d)
      sweep<true, true>(rule.derivative.data(), d, arrays.slopes(c, d), arrays.tested(c));
#pragma GCC unroll 3
    for (unsigned int d = 0; d < dim; ++d)
      sweep<true, false>(basis, d, arrays.tested(c), arrays.tested(c));
  }

private:
  unsigned int n() const
  {
    return fixed_n > 0 ? fixed_n : rule.n;
  }
  unsigned int stride_of(const unsigned int direction) const
  {
    return (direction > 0 ? n() : 1) * (direction > 1 ? n() : 1);
  }

  const KernelRule &rule;
  const PointArrays arrays;
};

/// Call `work` with the Sweeps of a rule. The degrees 2 and 3 have their loops unrolled.
template <typename Work>
void with_sweeps(const KernelRule &rule, const PointArrays &arrays, const Work &work)
{
  const auto in_dimension = [&](auto dim)
  {
    if (rule.n == 3)
      work(Sweeps<dim, 3>(rule, arrays));
    else if (rule.n == 4)
      work(Sweeps<dim, 4>(rule, arrays));
    else
      work(Sweeps<dim, 0>(rule, arrays));
  };
  if (rule.dim == 2)
    in_dimension(std::integral_constant<unsigned int, 2>());
  else
    in_dimension(std::integral_constant<unsigned int, 3>());
}

template <unsigned int n_components>
void gather_components(const KernelField &field, const unsigned int first, const PointArrays arrays)
{
  const std::vector<unsigned int> &slots = field.basis->slots;
  for (unsigned int c = 0; c < n_components && slots.size() < arrays.n_points; ++c)
    std::fill_n(arrays.values(first + c), arrays.n_points, Lanes{});
  for (unsigned int node = 0; node < slots.size(); ++node)
  {
    const LaneIndices at = field.indices[node];
#pragma GCC unroll 3
    for (unsigned int c = 0; c < n_components; ++c)
    {
      const double *const from = field.source + c;
      arrays.values(first + c)[slots[node]].value =
          Lanes(from[at[0]], from[at[1]], from[at[2]], from[at[3]], from[at[4]], from[at[5]],
                from[at[6]], from[at[7]])
              .value;
    }
  }
}

template <unsigned int n_components>
void scatter_components(const KernelField &field, const unsigned int first,
                        const PointArrays arrays)
{
  const std::vector<unsigned int> &slots = field.basis->slots;
  // Two components of a node are added at once.
  using Pair [[gnu::vector_size(2 * sizeof(double)), gnu::aligned(sizeof(double))]] = double;
  for (unsigned int node = 0; node < slots.size(); ++node)
#pragma GCC unroll 8
    for (unsigned int lane = 0, slot = slots[node]; lane < n_lanes; ++lane)
    {
      double *const to = field.result + field.indices[node][lane];
      const auto own = [&](const unsigned int c)
      { return arrays.tested(first + c)[slot].value[lane]; };
      if constexpr (n_components > 1)
        *reinterpret_cast<Pair *>(to) += Pair{own(0), own(1)};
      if constexpr (n_components % 2 == 1)
        to[n_components - 1] += own(n_components - 1);
    }
}

void scatter_field(const KernelField &field, const unsigned int first, const PointArrays &arrays)
{
  if (field.n_components == 1)
    scatter_components<1>(field, first, arrays);
  else if (field.n_components == 2)
    scatter_components<2>(field, first, arrays);
  else
    scatter_components<3>(field, first, arrays);
}
} // namespace

SLIPFLOW_FOR_EACH_PROCESSOR void evaluate(const KernelRule &rule, const KernelField &field,
                                          const unsigned int first, const PointArrays &arrays,
                                          const Prefetch &prefetch)
{
  if (field.n_components == 1)
    gather_components<1>(field, first, arrays);
  else if (field.n_components == 2)
    gather_components<2>(field, first, arrays);
  else
    gather_components<3>(field, first, arrays);
  with_sweeps(rule, arrays,
              [&](const auto &sweeps)
              {
                for (unsigned int c = 0; c < field.n_components; ++c)
                  sweeps.evaluate(first + c, field.basis->values.data(), prefetch,
                                  2 * rule.dim * c);
              });
}

SLIPFLOW_FOR_EACH_PROCESSOR void integrate(const KernelRule &rule, const KernelField &field,
                                           const unsigned int first, const PointArrays &arrays)
{
  with_sweeps(rule, arrays,
              [&](const auto &sweeps)
              {
                for (unsigned int c = 0; c < field.n_components; ++c)
                  sweeps.integrate(first + c, field.basis->values.data());
              });
  scatter_field(field, first, arrays);
}

void scatter(const KernelField &velocity, const PointArrays &arrays)
{
  scatter_field(velocity, 0, arrays);
}

SLIPFLOW_FOR_EACH_PROCESSOR void sweep(const KernelRule &rule, const double *const matrix,
                                       const unsigned int direction, const Lanes *const from,
                                       Lanes *const to, const PointArrays &arrays)
{
  with_sweeps(rule, arrays,
              [&](const auto &sweeps)
              { sweeps.template sweep<false, false>(matrix, direction, from, to); });
}

SLIPFLOW_FOR_EACH_PROCESSOR void sweep_transposed(const KernelRule &rule,
                                                  const double *const matrix,
                                                  const unsigned int direction,
                                                  const Lanes *const from, Lanes *const to,
                                                  const bool adds, const PointArrays &arrays)
{
  with_sweeps(rule, arrays,
              [&](const auto &sweeps)
              {
                if (adds)
                  sweeps.template sweep<true, true>(matrix, direction, from, to);
                else
                  sweeps.template sweep<true, false>(matrix, direction, from, to);
              });
}
} // namespace slipflow::internal
