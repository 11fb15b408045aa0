#include <slipflow/flow/stokes_kernel.h>

// GCC compiles the kernel for each of these, and the loader picks the best that the processor has.
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__)
#define SLIPFLOW_FOR_EACH_PROCESSOR                                                                \
  [[gnu::flatten, gnu::target_clones("avx512f", "avx2", "default")]]
#else
#define SLIPFLOW_FOR_EACH_PROCESSOR [[gnu::flatten]]
#endif

namespace slipflow::internal
{
namespace
{
using Packet [[gnu::vector_size(sizeof(Lanes)), gnu::aligned(64), gnu::may_alias]] = double;

/// Attributes do not survive as template arguments, hence the wrapper.
struct alignas(64) Wide
{
  Packet value;
};

const Packet &packet(const Lanes &lanes)
{
  return *reinterpret_cast<const Packet *>(lanes.values.data());
}

using Matrix1d = std::array<std::array<double, 3>, 3>;

/// The three Gauss points are 1/2 − s, 1/2 and 1/2 + s.
struct Tables
{
  static constexpr double s = 0.3872983346207416885;
  /// From the nodes 0, 1/2 and 1 to the points.
  static constexpr Matrix1d quadratic{
      {{0.3 + s, 0.4, 0.3 - s}, {0, 1, 0}, {0.3 - s, 0.4, 0.3 + s}}};
  static constexpr Matrix1d linear{{{0.5 + s, 0, 0.5 - s}, {0.5, 0, 0.5}, {0.5 - s, 0, 0.5 + s}}};
  /// From the values at the points to the derivatives there.
  static constexpr Matrix1d derivative{
      {{-1.5 / s, 2 / s, -0.5 / s}, {-0.5 / s, 0, 0.5 / s}, {0.5 / s, -2 / s, 1.5 / s}}};
  /// From the values at the points to those at 0 and at 1.
  static constexpr std::array<std::array<double, 3>, 2> ends{
      {{5. / 6 + 0.25 / s, -2. / 3, 5. / 6 - 0.25 / s},
       {5. / 6 - 0.25 / s, -2. / 3, 5. / 6 + 0.25 / s}}};
};

template <int dim, bool with_pressure>
class BatchKernel
{
public:
  BatchKernel(const CellBatch<dim> &batch, const double viscosity)
      : batch(batch), viscosity(viscosity)
  {
  }

  void apply(const KernelFields<const double> source, const KernelFields<double> result)
  {
    gather(source);
    for (unsigned int c = 0; c < n_fields; ++c)
      for (unsigned int d = 0; d < dim; ++d)
        sweep<false, false>(c < dim ? Tables::quadratic : Tables::linear, d, values[c], values[c]);
    for (unsigned int c = 0; c < n_fields; ++c)
      for (unsigned int d = 0; d < dim; ++d)
        sweep<false, false>(Tables::derivative, d, values[c], gradients[c][d]);

    for (unsigned int q = 0; q < n_points; ++q)
      compute_fluxes(q);
    for (unsigned int line = 0; line < batch.face_points.size(); ++line)
      add_face_point(line);
    for (unsigned int q = 0; q < n_points; ++q)
      weigh_fluxes(q);

    for (unsigned int c = 0; c < n_fields; ++c)
    {
      for (unsigned int d = 0; d < dim; ++d)
        sweep<true, true>(Tables::derivative, d, gradients[c][d], tested[c]);
      for (unsigned int d = 0; d < dim; ++d)
        sweep<true, false>(c < dim ? Tables::quadratic : Tables::linear, d, tested[c], tested[c]);
    }
    scatter(result);
  }

private:
  static constexpr unsigned int n_points = CellBatch<dim>::n_points;
  static constexpr unsigned int n_fields = with_pressure ? dim + 1 : dim;
  using Field = std::array<Wide, n_points>;
  using Vector = std::array<Wide, dim>;

  static constexpr unsigned int stride_of(const unsigned int direction)
  {
    return direction == 2 ? 9 : 1 + 2 * direction;
  }

  static constexpr unsigned int start_of(const unsigned int line, const unsigned int stride)
  {
    return line / stride * 3 * stride + line % stride;
  }

  static constexpr unsigned int node_of(const unsigned int corner)
  {
    return 2 * (corner % 2) + 6 * (corner / 2 % 2) + 18 * (corner / 4);
  }

  template <bool transposed, bool adds>
  static void sweep(const Matrix1d &matrix, const unsigned int direction, const Field &from,
                    Field &to)
  {
    const unsigned int stride = stride_of(direction);
#pragma GCC unroll 9
    for (unsigned int line = 0; line < n_points / 3; ++line)
    {
      const unsigned int start = start_of(line, stride);
      const Packet first = from[start].value;
      const Packet second = from[start + stride].value;
      const Packet third = from[start + 2 * stride].value;
      const auto entry = [&](const unsigned int i, const unsigned int j)
      { return transposed ? matrix[j][i] : matrix[i][j]; };
#pragma GCC unroll 3
      for (unsigned int i = 0; i < 3; ++i)
      {
        const Packet sum = entry(i, 0) * first + entry(i, 1) * second + entry(i, 2) * third;
        Packet &target = to[start + i * stride].value;
        target = adds ? target + sum : sum;
      }
    }
  }

  static void add_product(const typename CellBatch<dim>::Matrix &matrix, const Vector &vector,
                          Vector &sum)
  {
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        sum[i].value += packet(matrix[i][j]) * vector[j].value;
  }

  void gather(const KernelFields<const double> source)
  {
    for (unsigned int node = 0; node < n_points; ++node)
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        for (unsigned int c = 0; c < dim; ++c)
          values[c][node].value[lane] = source.velocity[batch.velocities[node][lane] + c];
    if constexpr (with_pressure)
    {
      values[dim] = {};
      for (unsigned int corner = 0; corner < batch.pressures.size(); ++corner)
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          values[dim][node_of(corner)].value[lane] = source.pressure[batch.pressures[corner][lane]];
    }
  }

  void scatter(const KernelFields<double> result) const
  {
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      for (unsigned int node = 0; node < n_points; ++node)
        for (unsigned int c = 0; c < dim; ++c)
          result.velocity[batch.velocities[node][lane] + c] += tested[c][node].value[lane];
    if constexpr (with_pressure)
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        for (unsigned int corner = 0; corner < batch.pressures.size(); ++corner)
          result.pressure[batch.pressures[corner][lane]] +=
              tested[dim][node_of(corner)].value[lane];
  }

  /// Replace the unit gradients by τ and v, and start the terms without a test gradient with ∇p.
  void compute_fluxes(const unsigned int q)
  {
    const typename CellBatch<dim>::Point &point = batch.points[q];
    std::array<Vector, n_fields> real{};
    for (unsigned int c = 0; c < n_fields; ++c)
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int j = 0; j < dim; ++j)
          real[c][j].value += gradients[c][d][q].value * packet(point.inverse_jacobian[d][j]);
    for (unsigned int c = 0; c < n_fields; ++c)
      tested[c][q].value = Packet{};
    for (unsigned int i = 0; i < dim; ++i)
    {
      for (unsigned int j = 0; j < dim; ++j)
        gradients[i][j][q].value = viscosity * (real[i][j].value + real[j][i].value);
      if constexpr (with_pressure)
      {
        tested[i][q].value = packet(point.weight) * real[dim][i].value;
        gradients[dim][i][q] = values[i][q];
      }
    }
  }

  void weigh_fluxes(const unsigned int q)
  {
    const typename CellBatch<dim>::Point &point = batch.points[q];
    for (unsigned int c = 0; c < n_fields; ++c)
    {
      Vector flux;
      for (unsigned int j = 0; j < dim; ++j)
        flux[j].value = packet(point.weight) * gradients[c][j][q].value;
      Vector unit{};
      add_product(point.inverse_jacobian, flux, unit);
      for (unsigned int d = 0; d < dim; ++d)
        gradients[c][d][q] = unit[d];
    }
  }

  /// The fields are polynomials, so their values on the face follow from those along the line.
  void add_face_point(const unsigned int line)
  {
    const typename CellBatch<dim>::FacePoint &point = batch.face_points[line];
    const unsigned int stride = stride_of(batch.face / 2);
    const unsigned int start = start_of(line, stride);
    const std::array<double, 3> &shapes = Tables::ends[batch.face % 2];

    Vector velocity{};
    Vector traction{};
    Packet pressure{};
    for (unsigned int m = 0, q = start; m < 3; ++m, q += stride)
    {
      for (unsigned int i = 0; i < dim; ++i)
      {
        velocity[i].value += shapes[m] * values[i][q].value;
        for (unsigned int j = 0; j < dim; ++j)
          traction[i].value += shapes[m] * gradients[i][j][q].value * packet(point.normal[j]);
      }
      if constexpr (with_pressure)
        pressure += shapes[m] * values[dim][q].value;
    }

    Vector whole_traction;
    Vector force;
    Packet flux{};
    for (unsigned int i = 0; i < dim; ++i)
    {
      whole_traction[i].value = traction[i].value - pressure * packet(point.normal[i]);
      force[i].value = packet(point.is_open) * pressure * packet(point.normal[i]);
      flux += packet(point.is_open) * velocity[i].value * packet(point.normal[i]);
    }
    Vector residual{};
    add_product(point.by_velocity, velocity, residual);
    add_product(point.by_traction, whole_traction, residual);
    add_product(point.held, traction, force);
    Vector penalty{};
    add_product(point.by_residual, residual, penalty);

    for (unsigned int m = 0, q = start; m < 3; ++m, q += stride)
    {
      const Packet weight = shapes[m] * packet(point.weight);
      // An unused lane has no weight at all.
      const Packet lifting = viscosity * weight / (packet(batch.points[q].weight) + 1e-300);
      for (unsigned int i = 0; i < dim; ++i)
      {
        tested[i][q].value -= weight * (force[i].value - penalty[i].value);
        for (unsigned int j = 0; j < dim; ++j)
          gradients[i][j][q].value -= lifting * (residual[i].value * packet(point.normal[j]) +
                                                 residual[j].value * packet(point.normal[i]));
      }
      if constexpr (with_pressure)
        tested[dim][q].value -= weight * flux;
    }
  }

  const CellBatch<dim> &batch;
  double viscosity;
  std::array<Field, n_fields> values;
  /// By field and direction. They become the factors of the test functions' gradients.
  std::array<std::array<Field, dim>, n_fields> gradients;
  /// The factors of the test functions.
  std::array<Field, n_fields> tested;
};

template <int dim, bool with_pressure>
SLIPFLOW_FOR_EACH_PROCESSOR void
apply_batches(const std::vector<CellBatch<dim>> &batches, const double viscosity,
              const KernelFields<const double> source, const KernelFields<double> result)
{
  for (const CellBatch<dim> &batch : batches)
    BatchKernel<dim, with_pressure>(batch, viscosity).apply(source, result);
}
} // namespace

template <int dim>
void apply_stokes_kernel(const std::vector<CellBatch<dim>> &batches, const double viscosity,
                         const KernelFields<const double> source, const KernelFields<double> result)
{
  if (source.pressure != nullptr)
    apply_batches<dim, true>(batches, viscosity, source, result);
  else
    apply_batches<dim, false>(batches, viscosity, source, result);
}

template void apply_stokes_kernel(const std::vector<CellBatch<2>> &, double,
                                  KernelFields<const double>, KernelFields<double>);
template void apply_stokes_kernel(const std::vector<CellBatch<3>> &, double,
                                  KernelFields<const double>, KernelFields<double>);
} // namespace slipflow::internal
