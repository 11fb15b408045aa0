#include <slipflow/kernel/kernel.h>

#include <algorithm>

// GCC compiles the kernel for each of these, and the loader picks the best that the processor has.
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__)
#define SLIPFLOW_FOR_EACH_PROCESSOR                                                                \
  [[gnu::flatten, gnu::target_clones("avx512f", "fma", "default")]]
#else
#define SLIPFLOW_FOR_EACH_PROCESSOR [[gnu::flatten]]
#endif

namespace slipflow::internal
{
namespace
{
/// The number of points in each direction is `fixed_n`, or if that is 0 the rule's.
template <int dim, unsigned int fixed_n>
class BatchKernel
{
  using Batch = CellBatch<dim>;
  using Vector = typename Batch::Vector;
  using Matrix = typename Batch::Matrix;
  using Symmetric = typename Batch::Symmetric;

  /// The velocity's components, then the pressure.
  static constexpr unsigned int n_fields = dim + 1;
  static constexpr unsigned int n_stresses = std::tuple_size_v<Symmetric>;
  /// For each field, `values`, `tested` and the `slopes`; then the `imbalance` and the `stress`.
  static constexpr unsigned int n_grids = n_fields * (2 + dim) + dim + n_stresses;
  static constexpr unsigned int per_face_point = 3 * dim;

public:
  BatchKernel(const Batch &batch, const KernelRule &rule, const bool has_pressure,
              Lanes *const scratch)
      : batch(batch), rule(rule), has_pressure(has_pressure), scratch(scratch)
  {
  }

  static std::size_t scratch_size(const Batch &batch, const KernelRule &rule)
  {
    return n_grids * batch.points.size() + per_face_point * batch.face_points.size() + rule.n;
  }

  void apply(const KernelField &velocity, const KernelField &pressure)
  {
    gather<dim>(velocity, 0);
    if (has_pressure)
      gather<1>(pressure, dim);
    const unsigned int n_used = has_pressure ? n_fields : dim;
    for (unsigned int c = 0; c < n_used; ++c)
      evaluate(c, (c < dim ? velocity : pressure).basis->values.data());

    for (unsigned int i = 0; i < batch.face_points.size(); ++i)
      begin_force(i);
    for (unsigned int q = 0; q < n_points(); ++q)
      apply_at_point(q, has_pressure ? 0 : velocity.basis->upwinding);
    if (!batch.face_points.empty())
      apply_on_faces();
    if (is_stabilized())
      submit_imbalance();

    for (unsigned int c = 0; c < n_used; ++c)
      integrate(c, (c < dim ? velocity : pressure).basis->values.data());
    scatter<dim>(velocity, 0);
    if (has_pressure)
      scatter<1>(pressure, dim);
  }

private:
  bool is_stabilized() const { return has_pressure && !batch.stabilizers.empty(); }
  unsigned int n() const { return fixed_n > 0 ? fixed_n : rule.n; }
  unsigned int stride_of(const unsigned int direction) const
  {
    return (direction > 0 ? n() : 1) * (direction > 1 ? n() : 1);
  }
  unsigned int n_points() const { return stride_of(dim - 1) * n(); }

  Lanes *grid(const unsigned int index) const { return scratch + index * n_points(); }
  Lanes *values(const unsigned int c) const { return grid(c); }
  /// The factors of the test functions.
  Lanes *tested(const unsigned int c) const { return grid(n_fields + c); }
  /// The derivatives by unit coordinate d, and later the factors of the test functions' ones.
  Lanes *slopes(const unsigned int c, const unsigned int d) const
  {
    return grid(2 * n_fields + c * dim + d);
  }
  Lanes *imbalance(const unsigned int c) const { return grid(n_fields * (2 + dim) + c); }
  Lanes *stress(const unsigned int entry) const { return grid(n_grids - n_stresses + entry); }
  /// At a face point: t + pn, (I + S G) b, and b.
  Lanes *force(const unsigned int i) const { return grid(n_grids) + i * per_face_point; }
  Lanes *source(const unsigned int i) const { return force(i) + dim; }
  Lanes *residual(const unsigned int i) const { return source(i) + dim; }

  template <unsigned int n_components>
  void gather(const KernelField &field, const unsigned int first)
  {
    const std::vector<unsigned int> &slots = field.basis->slots;
    if (slots.size() < n_points())
      std::fill(values(first), values(first + n_components), Lanes{});
    for (unsigned int node = 0; node < slots.size(); ++node)
    {
      const LanePlaces places = field.places[node];
#pragma GCC unroll 3
      for (unsigned int c = 0; c < n_components; ++c)
      {
        const double *const from = field.source + c;
        values(first + c)[slots[node]].value =
            Packet{from[places[0]], from[places[1]], from[places[2]], from[places[3]],
                   from[places[4]], from[places[5]], from[places[6]], from[places[7]]};
      }
    }
  }

  template <unsigned int n_components>
  void scatter(const KernelField &field, const unsigned int first) const
  {
    const std::vector<unsigned int> &slots = field.basis->slots;
    for (unsigned int node = 0; node < slots.size(); ++node)
    {
      const Lanes *const from = tested(first) + slots[node];
#pragma GCC unroll 8
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
      {
        double *const to = field.result + field.places[node][lane];
#pragma GCC unroll 3
        for (unsigned int c = 0; c < n_components; ++c)
          to[c] += from[c * n_points()].value[lane];
      }
    }
  }

  /// Multiply each line along `direction` by `matrix`. `from` may be `to`.
  template <bool transposed, bool adds>
  void sweep(const double *const matrix, const unsigned int direction, const Lanes *const from,
             Lanes *const to) const
  {
    // Copies that no store can change, so that they stay in registers.
    std::array<Lanes, fixed_n> fixed_line;
    std::array<double, fixed_n * fixed_n> fixed_matrix;
    std::copy_n(matrix, fixed_matrix.size(), fixed_matrix.data());
    Lanes *const line = fixed_n > 0 ? fixed_line.data() : force(batch.face_points.size());
    const double *const entries = fixed_n > 0 ? fixed_matrix.data() : matrix;

    const unsigned int size = n();
    const unsigned int row_step = transposed ? 1 : size;
    const unsigned int column_step = transposed ? size : 1;
    const unsigned int stride = stride_of(direction);
    for (unsigned int layer = 0; layer < n_points(); layer += stride * size)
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

  /// GCC drops a call that does nothing but prefetch, unless it is inlined early.
  template <typename Entry>
  [[gnu::always_inline]] static void prefetch_part(const std::vector<Entry> &entries,
                                                   const unsigned int part)
  {
    constexpr unsigned int n_parts = 2 * dim * dim;
    const std::size_t n_lines = entries.size() * sizeof(Entry) / sizeof(Lanes);
    const auto *const lines = reinterpret_cast<const Lanes *>(entries.data());
    for (std::size_t line = n_lines * part / n_parts; line < n_lines * (part + 1) / n_parts; ++line)
      __builtin_prefetch(lines + line, 0, 2);
  }

  /// The sweeps of the velocity need nothing from memory, so each fetches a part of what comes
  /// next.
  [[gnu::always_inline]] void prefetch(const unsigned int c, const unsigned int sweep_index) const
  {
    if (c == dim)
      return;
    const unsigned int part = 2 * dim * c + sweep_index;
    prefetch_part(batch.points, part);
    prefetch_part(batch.tangents, part);
    prefetch_part(batch.inertia, part);
    prefetch_part(batch.face_points, part);
  }

  void evaluate(const unsigned int c, const double *const basis) const
  {
#pragma GCC unroll 3
    for (unsigned int d = 0; d < dim; ++d)
    {
      prefetch(c, d);
      sweep<false, false>(basis, d, values(c), values(c));
    }
#pragma GCC unroll 3
    for (unsigned int d = 0; d < dim; ++d)
    {
      prefetch(c, dim + d);
      sweep<false, false>(rule.derivative.data(), d, values(c), slopes(c, d));
    }
  }

  void integrate(const unsigned int c, const double *const basis) const
  {
#pragma GCC unroll 3
    for (unsigned int d = 0; d < dim; ++d)
      sweep<true, true>(rule.derivative.data(), d, slopes(c, d), tested(c));
#pragma GCC unroll 3
    for (unsigned int d = 0; d < dim; ++d)
      sweep<true, false>(basis, d, tested(c), tested(c));
  }

  static void add_product(const Matrix &matrix, const Lanes *const vector, Lanes *const sum)
  {
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        sum[i].value += matrix[i][j].value * vector[j].value;
  }

  void real_gradient(const unsigned int c, const unsigned int q, Vector &gradient) const
  {
    const Matrix &inverse = batch.points[q].inverse_jacobian;
    for (unsigned int j = 0; j < dim; ++j)
    {
      gradient[j].value = slopes(c, 0)[q].value * inverse[0][j].value;
      for (unsigned int d = 1; d < dim; ++d)
        gradient[j].value += slopes(c, d)[q].value * inverse[d][j].value;
    }
  }

  /// Let `flux`, which has its weight, be a factor of the gradient of field c's test function.
  template <bool adds>
  void submit_flux(const unsigned int c, const unsigned int q, const Vector &flux) const
  {
    const Matrix &inverse = batch.points[q].inverse_jacobian;
    for (unsigned int d = 0; d < dim; ++d)
    {
      Packet sum = inverse[d][0].value * flux[0].value;
      for (unsigned int j = 1; j < dim; ++j)
        sum += inverse[d][j].value * flux[j].value;
      Packet &target = slopes(c, d)[q].value;
      target = adds ? target + sum : sum;
    }
  }

  /// dτ for the symmetric part of `gradient`.
  void stress_of(const Matrix &gradient, const unsigned int q, Symmetric &result) const
  {
    const bool is_newtonian = batch.tangents.empty();
    const Packet viscosity =
        is_newtonian ? Packet{} + batch.viscosity : batch.tangents[q].viscosity.value;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j <= i; ++j)
        result[symmetric_index(i, j)].value =
            viscosity * (gradient[i][j].value + gradient[j][i].value);
    if (is_newtonian)
      return;

    const typename Batch::Tangent &tangent = batch.tangents[q];
    Packet along{};
    Packet along_dual{};
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
      {
        along += tangent.direction[symmetric_index(i, j)].value * gradient[i][j].value;
        along_dual += tangent.dual_direction[symmetric_index(i, j)].value * gradient[i][j].value;
      }
    for (unsigned int entry = 0; entry < n_stresses; ++entry)
      result[entry].value +=
          tangent.stiffening.value * (along_dual * tangent.direction[entry].value +
                                      along * tangent.dual_direction[entry].value);
  }

  void apply_at_point(const unsigned int q, const double upwinding) const
  {
    const Packet &weight = batch.points[q].weight.value;
    Matrix gradient;
    Vector velocity;
    for (unsigned int i = 0; i < dim; ++i)
    {
      real_gradient(i, q, gradient[i]);
      velocity[i].value = values(i)[q].value;
    }
    Symmetric own_stress;
    stress_of(gradient, q, own_stress);
    const bool keeps_stress = !batch.face_points.empty() || is_stabilized();
    for (unsigned int entry = 0; entry < n_stresses && keeps_stress; ++entry)
      stress(entry)[q].value = own_stress[entry].value;

    Vector acceleration{};
    Vector flux;
    if (has_pressure)
    {
      real_gradient(dim, q, acceleration);
      for (unsigned int j = 0; j < dim; ++j)
        flux[j].value = weight * velocity[j].value;
      submit_flux<false>(dim, q, flux);
      tested(dim)[q].value = Packet{};
    }
    Packet extra_viscosity{};
    if (!batch.inertia.empty())
    {
      add_product(gradient, batch.inertia[q].momentum.data(), acceleration.data());
      add_product(batch.inertia[q].momentum_gradient, velocity.data(), acceleration.data());
      const Packet excess =
          upwinding * batch.inertia[q].upwind_viscosity.value -
          (batch.tangents.empty() ? Packet{} + batch.viscosity : batch.tangents[q].viscosity.value);
      extra_viscosity = excess > 0 ? excess : Packet{};
    }
    for (unsigned int i = 0; i < dim; ++i)
    {
      tested(i)[q].value = weight * acceleration[i].value;
      for (unsigned int j = 0; j < dim; ++j)
        flux[j].value = weight * (own_stress[symmetric_index(i, j)].value +
                                  extra_viscosity * gradient[i][j].value);
      submit_flux<false>(i, q, flux);
    }
    if (is_stabilized())
      stabilize_at_point(q, velocity, gradient, acceleration);
  }

  /// All but dR ⊗ a, for which the stress is not yet complete.
  void stabilize_at_point(const unsigned int q, const Vector &velocity, const Matrix &gradient,
                          const Vector &acceleration) const
  {
    const typename Batch::Stabilizer &terms = batch.stabilizers[q];
    const Packet &weight = batch.points[q].weight.value;
    Vector turn{};
    add_product(terms.streamline_derivative, velocity.data(), turn.data());
    Packet divergence{};
    Packet compression{};
    for (unsigned int i = 0; i < dim; ++i)
    {
      divergence += gradient[i][i].value;
      compression += terms.compression_derivative[i].value * velocity[i].value;
    }
    compression += terms.bulk_viscosity.value * divergence;
    for (unsigned int i = 0; i < dim; ++i)
    {
      imbalance(i)[q].value = acceleration[i].value;
      tested(i)[q].value += weight * (terms.expansion.value * velocity[i].value +
                                      0.5 * divergence * batch.inertia[q].momentum[i].value);
      Vector flux;
      for (unsigned int j = 0; j < dim; ++j)
        flux[j].value = weight * terms.imbalance[i].value * turn[j].value;
      flux[i].value += weight * compression;
      submit_flux<true>(i, q, flux);
    }
  }

  /// Take the divergence of the stress from dR, and submit dR ⊗ a.
  void submit_imbalance() const
  {
    Lanes *const slope = values(0);
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j <= i; ++j)
#pragma GCC unroll 3
        for (unsigned int d = 0; d < dim; ++d)
        {
          sweep<false, false>(rule.derivative.data(), d, stress(symmetric_index(i, j)), slope);
          subtract_slope(slope, d, i, j);
        }
    for (unsigned int q = 0; q < n_points(); ++q)
      for (unsigned int i = 0; i < dim; ++i)
      {
        Vector flux;
        for (unsigned int j = 0; j < dim; ++j)
          flux[j].value = batch.points[q].weight.value * imbalance(i)[q].value *
                          batch.stabilizers[q].streamline[j].value;
        submit_flux<true>(i, q, flux);
      }
  }

  /// That of the stress entries (i, j) and (j, i) by unit coordinate d.
  void subtract_slope(const Lanes *const slope, const unsigned int d, const unsigned int i,
                      const unsigned int j) const
  {
    for (unsigned int q = 0; q < n_points(); ++q)
    {
      const Vector &row = batch.points[q].inverse_jacobian[d];
      imbalance(i)[q].value -= slope[q].value * row[j].value;
      if (i != j)
        imbalance(j)[q].value -= slope[q].value * row[i].value;
    }
  }

  /// The fields are polynomials, so their values on a face follow from those along the line.
  void extrapolate(const Lanes *const field, const typename Batch::FacePoint &point,
                   Lanes &result) const
  {
    result.value = Packet{};
    for (unsigned int m = 0; m < n(); ++m)
      result.value += rule.ends[point.end][m] * field[point.start + m * point.stride].value;
  }

  void extra_traction(const typename Batch::FacePoint &point, Vector &traction) const
  {
    Symmetric on_face;
    for (unsigned int entry = 0; entry < n_stresses; ++entry)
      extrapolate(stress(entry), point, on_face[entry]);
    traction = {};
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        traction[i].value += on_face[symmetric_index(i, j)].value * point.normal[j].value;
  }

  static void add_held_part(const typename Batch::FacePoint &point, const Vector &vector,
                            Lanes *const sum)
  {
    Packet across{};
    for (unsigned int i = 0; i < dim; ++i)
      across += point.is_open.value * vector[i].value * point.normal[i].value;
    for (unsigned int i = 0; i < dim; ++i)
      sum[i].value += point.is_held.value * (vector[i].value - across * point.normal[i].value);
  }

  /// With the direct traction, while the slopes are still there.
  void begin_force(const unsigned int i) const
  {
    std::fill_n(force(i), per_face_point, Lanes{});
    if (batch.direct_tractions.empty())
      return;
    Vector on_face;
    for (unsigned int d = 0; d <= dim; ++d)
    {
      for (unsigned int c = 0; c < dim; ++c)
        extrapolate(d < dim ? slopes(c, d) : values(c), batch.face_points[i], on_face[c]);
      add_product(d < dim ? batch.direct_tractions[i].by_slope[d]
                          : batch.direct_tractions[i].by_value,
                  on_face.data(), force(i));
    }
  }

  /// (I + S G) b = Π v − S (r v − τn + pn), for the stress without its lifting.
  void begin_residual(const unsigned int i) const
  {
    const typename Batch::FacePoint &point = batch.face_points[i];
    Lanes pressure{};
    if (has_pressure)
      extrapolate(values(dim), point, pressure);
    Vector velocity;
    Vector minus_trial;
    extra_traction(point, minus_trial);
    Packet outflux{};
    for (unsigned int c = 0; c < dim; ++c)
    {
      extrapolate(values(c), point, velocity[c]);
      const Packet load = pressure.value * point.normal[c].value;
      minus_trial[c].value -= point.penalty.value * velocity[c].value + load;
      force(i)[c].value += point.is_open.value * load;
      outflux += point.is_open.value * velocity[c].value * point.normal[c].value;
    }
    add_held_part(point, velocity, source(i));
    add_product(point.slip_derivative, minus_trial.data(), source(i));
    for (unsigned int m = 0; has_pressure && m < n(); ++m)
      tested(dim)[point.start + m * point.stride].value -=
          rule.ends[point.end][m] * point.weight.value * outflux;
  }

  /// Take the stress of the strain L b from the points behind a face point.
  void lift(const unsigned int i) const
  {
    const typename Batch::FacePoint &point = batch.face_points[i];
    Matrix jump;
    for (unsigned int c = 0; c < dim; ++c)
      for (unsigned int j = 0; j < dim; ++j)
        jump[c][j].value = point.weight.value * residual(i)[c].value * point.normal[j].value;
    for (unsigned int m = 0, q = point.start; m < n(); ++m, q += point.stride)
    {
      Symmetric weighted;
      stress_of(jump, q, weighted);
      const double shape = rule.ends[point.end][m];
      // An unused lane has no weight at all.
      const Packet factor = shape / (batch.points[q].weight.value + 1e-300);
      for (unsigned int entry = 0; entry < n_stresses; ++entry)
        stress(entry)[q].value -= factor * weighted[entry].value;
      for (unsigned int c = 0; c < dim; ++c)
      {
        Vector flux;
        for (unsigned int j = 0; j < dim; ++j)
          flux[j].value = -shape * weighted[symmetric_index(c, j)].value;
        submit_flux<true>(c, q, flux);
      }
    }
  }

  void submit_force(const unsigned int i) const
  {
    const typename Batch::FacePoint &point = batch.face_points[i];
    Vector traction;
    extra_traction(point, traction);
    add_held_part(point, traction, force(i));
    for (unsigned int c = 0; c < dim; ++c)
    {
      const Packet weighted = point.weight.value * (force(i)[c].value - point.total_penalty.value *
                                                                            residual(i)[c].value);
      for (unsigned int m = 0; m < n(); ++m)
        tested(c)[point.start + m * point.stride].value -= rule.ends[point.end][m] * weighted;
    }
  }

  void apply_on_faces() const
  {
    const unsigned int count = batch.face_points.size();
    for (unsigned int i = 0; i < count; ++i)
      begin_residual(i);
    for (const auto &[place, block] : batch.local_inverse)
      add_product(block, source(place.second), residual(place.first));
    for (unsigned int i = 0; i < count; ++i)
      lift(i);
    for (unsigned int i = 0; i < count; ++i)
      submit_force(i);
  }

  const Batch &batch;
  const KernelRule &rule;
  bool has_pressure;
  Lanes *scratch;
};

template <int dim, unsigned int fixed_n>
SLIPFLOW_FOR_EACH_PROCESSOR void apply_batch(const CellBatch<dim> &batch, const KernelRule &rule,
                                             const KernelField &velocity,
                                             const KernelField &pressure, Lanes *const scratch)
{
  BatchKernel<dim, fixed_n>(batch, rule, pressure.basis != nullptr, scratch)
      .apply(velocity, pressure);
}
} // namespace

template <int dim>
void apply_kernel(const CellBatch<dim> &batch, const KernelRule &rule, const KernelField &velocity,
                  const KernelField &pressure, std::vector<Lanes> &scratch)
{
  scratch.resize(std::max(scratch.size(), BatchKernel<dim, 0>::scratch_size(batch, rule)));
  if (rule.n == 3)
    apply_batch<dim, 3>(batch, rule, velocity, pressure, scratch.data());
  else if (rule.n == 4)
    apply_batch<dim, 4>(batch, rule, velocity, pressure, scratch.data());
  else
    apply_batch<dim, 0>(batch, rule, velocity, pressure, scratch.data());
}

template void apply_kernel(const CellBatch<2> &, const KernelRule &, const KernelField &,
                           const KernelField &, std::vector<Lanes> &);
template void apply_kernel(const CellBatch<3> &, const KernelRule &, const KernelField &,
                           const KernelField &, std::vector<Lanes> &);
} // namespace slipflow::internal
