#pragma once

#include <slipflow/kernel/batch_data.h>

namespace slipflow::internal
{
/// The terms on the boundary, with the wall residual b and its lifting eliminated:
///
///     (I + S G) db = the wall rows for the stress without its lifting,    dτ ← dτ − C L db.
///
/// It adds to what BulkStage has left. The transposed product takes the same steps in reverse.
template <int dim, int n>
class WallStage : PointAccess<dim, n>
{
  using Access = PointAccess<dim, n>;
  using Access::arrays;
  using Access::batch;
  using Jet = WallJet<Lanes, n>;
  using Vector = Tensor<1, n, Lanes>;

public:
  /// What the stage keeps for a boundary point.
  struct PointValues
  {
    Tensor<2, n, Lanes> gradient;
    Vector velocity;
    Lanes pressure;
    /// The right-hand side and the solution of the small system.
    Vector source;
    Vector solution;
  };

  /// `values` has room for each boundary point.
  WallStage(const BatchData<dim, n> &batch, const PointArrays &arrays, const KernelTask &task,
            PointValues *const values)
      : Access(batch, arrays), task(task), has_pressure(task.purpose == Purpose::jacobian),
        values(values)
  {
  }

  /// Before BulkStage replaces the values and the slopes.
  void extrapolate_fields() const
  {
    for (unsigned int i = 0; i < batch.lines.size(); ++i)
    {
      PointValues &own = values[i];
      for (unsigned int c = 0; c < n; ++c)
        own.velocity[c] = extrapolated(arrays.values(c), i);
      own.pressure = has_pressure ? extrapolated(arrays.values(PointArrays::pressure), i) : Lanes{};
      own.solution = Vector();
      if (!batch.boundary.needs_gradient())
        continue;
      for (unsigned int c = 0; c < n; ++c)
        own.gradient[c] =
            real_gradient<n>(batch.face_inverse_jacobians[i], [&](const unsigned int d)
                             { return extrapolated(arrays.slopes(c, d), i); });
      if constexpr (n > dim)
        set_hoop_gradient(own.velocity, batch.face_hoop_curvatures[i], own.gradient);
    }
  }

  void apply() const
  {
    const unsigned int count = batch.lines.size();
    for (unsigned int i = 0; i < count; ++i)
      values[i].source =
          batch.boundary.template wall_product<false>(i, jet_at(i, traction(i), {})).wall_residual;
    for (const auto &[position, block] : batch.local_inverse)
      values[position.first].solution += block * values[position.second].source;
    for (unsigned int i = 0; i < count; ++i)
      lift(i, -batch.face_weights[i] * values[i].solution);
    for (unsigned int i = 0; i < count; ++i)
      submit<false>(
          i, -batch.face_weights[i],
          batch.boundary.template product<false>(i, jet_at(i, traction(i), values[i].solution)));
  }

  void apply_transposed() const
  {
    const WallLoad *const loads = task.loads;
    const unsigned int count = batch.lines.size();
    for (unsigned int i = 0; i < count; ++i)
    {
      Jet test = jet_at(i, {}, {});
      for (unsigned int c = 0; loads != nullptr && c < n; ++c)
        test.velocity[c] += loads[i].velocity[c];
      Jet result = batch.boundary.template product<true>(i, test);
      for (unsigned int c = 0; loads != nullptr && c < n; ++c)
        result.traction[c] += loads[i].traction[c];
      submit<true>(i, -batch.face_weights[i], result);
      values[i].source = result.wall_residual;
    }
    for (unsigned int i = 0; i < count; ++i)
      values[i].source =
          -batch.face_weights[i] * (values[i].source + traction(i) + loaded_traction(i));
    for (const auto &[position, block] : batch.local_inverse)
      values[position.second].solution += values[position.first].source * block;
    for (unsigned int i = 0; i < count; ++i)
      submit<true>(
          i, 1., batch.boundary.template wall_product<true>(i, jet_at(i, {}, values[i].solution)));
  }

private:
  /// Call `visit(point, shape)` along the line behind a boundary point. The fields are polynomials,
  /// so their values on a face follow from those on that line.
  template <typename Visitor>
  void for_each_behind(const unsigned int i, const Visitor &visit) const
  {
    const auto [start, stride, end] = batch.lines[i];
    const double *const shapes = batch.rule.ends[end].data();
    for (unsigned int m = 0; m < batch.rule.n; ++m)
      visit(start + m * stride, shapes[m]);
  }

  Lanes extrapolated(const Lanes *const field, const unsigned int i) const
  {
    Lanes sum{};
    for_each_behind(i, [&](const unsigned int q, const double shape) { sum += shape * field[q]; });
    return sum;
  }

  Vector traction(const unsigned int i) const
  {
    std::array<Lanes, Access::Stress::n_independent_components> stress{};
    for_each_behind(i,
                    [&](const unsigned int q, const double shape)
                    {
                      for (unsigned int entry = 0; entry < stress.size(); ++entry)
                        stress[entry] += shape * arrays.stress(entry)[q];
                    });
    Vector sum;
    for (unsigned int row = 0; row < n; ++row)
      for (unsigned int column = 0; column < n; ++column)
        sum[row] += stress[Access::entry(row, column)] * batch.boundary.normal(i)[column];
    return sum;
  }

  /// The points' loads on the lifted gradient, times the normal.
  Vector loaded_traction(const unsigned int i) const
  {
    Vector sum;
    if (task.point_loads != nullptr)
      for_each_behind(i,
                      [&](const unsigned int q, const double shape)
                      {
                        sum += (shape * this->inverse_weight(q)) *
                               (this->tensor_load(task.point_loads, q) * batch.boundary.normal(i));
                      });
    return sum;
  }

  Jet jet_at(const unsigned int i, const Vector &own_traction, const Vector &wall_residual) const
  {
    return {{values[i].velocity, values[i].gradient, values[i].pressure, {}},
            own_traction,
            wall_residual};
  }

  /// Add the stress of the strain L `jump`, for a jump that has the boundary point's weight.
  void lift(const unsigned int i, const Vector &jump) const
  {
    const typename Access::Stress strain =
        symmetrize(outer_product(jump, batch.boundary.normal(i)));
    for_each_behind(i,
                    [&](const unsigned int q, const double shape)
                    {
                      const typename Access::Stress weighted = shape * batch.bulk.stress(q, strain);
                      this->set_stress(q, this->stress(q) + this->inverse_weight(q) * weighted);
                      this->template submit_gradient<true>(q, weighted);
                      for (unsigned int row = 0; task.point_responses != nullptr && row < n; ++row)
                        for (unsigned int column = 0; column < n; ++column)
                          task.point_responses[this->tensor_slot(q, row, column)] +=
                              shape * this->inverse_weight(q) * jump[row] *
                              batch.boundary.normal(i)[column];
                    });
  }

  /// Only a transposed product has factors of the traction and of the gradient.
  template <bool transposed>
  void submit(const unsigned int i, const Lanes &weight, const Jet &factors) const
  {
    Vector force = factors.velocity;
    if constexpr (transposed)
    {
      lift(i, weight * factors.traction);
      if (batch.boundary.needs_gradient())
        force += submit_face_gradient(i, weight, factors.gradient);
    }
    for_each_behind(i,
                    [&](const unsigned int q, const double shape)
                    {
                      for (unsigned int c = 0; c < n; ++c)
                        arrays.tested(c)[q] += shape * (weight * force[c]);
                      if (has_pressure)
                        arrays.tested(PointArrays::pressure)[q] +=
                            shape * (weight * factors.pressure);
                    });
  }

  /// Returns the factor of the velocity that stands for the hoop components.
  Vector submit_face_gradient(const unsigned int i, const Lanes &weight,
                              const Tensor<2, n, Lanes> &factor) const
  {
    for (unsigned int c = 0; c < n; ++c)
      for (unsigned int d = 0; d < dim; ++d)
      {
        const Lanes flux = weight * unit_flux(batch.face_inverse_jacobians[i], d, factor[c]);
        for_each_behind(i, [&](const unsigned int q, const double shape)
                        { arrays.slopes(c, d)[q] += shape * flux; });
      }
    if constexpr (n > dim)
      return hoop_force(factor, batch.face_hoop_curvatures[i]);
    return {};
  }

  KernelTask task;
  bool has_pressure;
  PointValues *values;
};
} // namespace slipflow::internal
