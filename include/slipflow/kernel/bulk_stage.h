#pragma once

#include <slipflow/kernel/batch_data.h>

namespace slipflow::internal
{
/// The terms within the cells, from the values and slopes to the factors of the test functions.
///
/// The stress dτ is left in the arrays if later stages need it. In a transposed product, its place
/// is taken by the tangent times the sum of all strains with which dτ is tested.
template <int dim, int n>
class BulkStage : PointAccess<dim, n>
{
  using Access = PointAccess<dim, n>;
  using Access::arrays;
  using Access::batch;
  using Access::entry;

public:
  BulkStage(const BatchData<dim, n> &batch, const PointArrays &arrays) : Access(batch, arrays) {}

  template <bool transposed, bool bare>
  void apply_at_points(const Purpose purpose, const double node_spacing) const
  {
    const bool has_streamlines = batch.bulk.has_streamlines(purpose);
    const bool keeps_stress = has_streamlines || !batch.lines.empty();
    for (unsigned int q = 0; q < arrays.n_points; ++q)
    {
      typename Access::Jet source = this->velocity(q);
      if (purpose == Purpose::jacobian)
      {
        source.pressure = arrays.values(PointArrays::pressure)[q];
        source.pressure_gradient = this->gradient_of(PointArrays::pressure, q);
      }
      typename Access::Jet result =
          batch.bulk.template product<transposed, bare>(q, purpose, node_spacing, source);

      typename Access::Stress strain = symmetrize(source.gradient);
      if (transposed && has_streamlines)
        strain += this->inverse_weight(q) * this->stress(q);
      const typename Access::Stress stress = batch.bulk.template stress<bare>(q, strain);
      if (keeps_stress)
        this->set_stress(q, stress);
      result.add(terms::grad_w, stress);

      const Lanes weight = batch.points[q].weight;
      for (unsigned int c = 0; c < n; ++c)
        arrays.tested(c)[q] = weight * result.velocity[c];
      this->template submit_gradient<false>(q, weight * result.gradient);
      if (purpose == Purpose::jacobian)
      {
        arrays.tested(PointArrays::pressure)[q] = weight * result.pressure;
        this->template submit_flux<false>(PointArrays::pressure, q,
                                          weight * result.pressure_gradient);
      }
    }
  }

  /// Set the responses without the lifting, before apply_at_points() replaces the fields.
  void respond(const KernelTask &task) const
  {
    const bool tests_stress = task.transposed && batch.bulk.has_streamlines(task.purpose);
    for (unsigned int q = 0; q < arrays.n_points; ++q)
    {
      typename Access::Jet source = this->velocity(q);
      if (tests_stress)
        source.gradient += Tensor<2, n, Lanes>(this->inverse_weight(q) * this->stress(q));
      for (unsigned int i = 0; i < n; ++i)
      {
        task.point_responses[n_point_values * q + i] = source.velocity[i];
        for (unsigned int j = 0; j < n; ++j)
          task.point_responses[this->tensor_slot(q, i, j)] = source.gradient[i][j];
      }
    }
  }

  /// Add the loads to what apply_at_points() has left.
  void add_loads(const KernelTask &task) const
  {
    const bool keeps_stress =
        !task.transposed && (batch.bulk.has_streamlines(task.purpose) || !batch.lines.empty());
    for (unsigned int q = 0; q < arrays.n_points; ++q)
    {
      for (unsigned int c = 0; c < n; ++c)
        arrays.tested(c)[q] += task.point_loads[n_point_values * q + c];
      const Tensor<2, n, Lanes> load = this->tensor_load(task.point_loads, q);
      this->template submit_gradient<true>(q, load);
      if (keeps_stress)
        this->set_stress(q, this->stress(q) + this->inverse_weight(q) * symmetrize(load));
    }
  }

  /// Add the part −∫ div dτ·(∇w) a of SUPG, once the stress is complete.
  void add_stress_divergence() const
  {
    for (unsigned int q = 0; q < arrays.n_points; ++q)
    {
      Tensor<1, n, Lanes> hoop;
      if constexpr (n > dim)
        hoop = hoop_divergence(this->stress(q), batch.hoop_curvatures[q]);
      for (unsigned int i = 0; i < n; ++i)
        arrays.spare(i)[q] = hoop[i];
    }
    Lanes *const slope = arrays.spare(3);
    for_each_slope(
        [&](const unsigned int i, const unsigned int j, const unsigned int d)
        {
          sweep(batch.rule, batch.rule.derivative.data(), d, arrays.stress(entry(i, j)), slope,
                arrays);
          for (unsigned int q = 0; q < arrays.n_points; ++q)
          {
            const Tensor<1, dim, Lanes> &row = batch.points[q].inverse_jacobian[d];
            arrays.spare(i)[q] += slope[q] * row[j];
            if (i != j && i < dim)
              arrays.spare(j)[q] += slope[q] * row[i];
          }
        });
    for (unsigned int q = 0; q < arrays.n_points; ++q)
    {
      Tensor<1, n, Lanes> force;
      for (unsigned int i = 0; i < n; ++i)
        force[i] = -batch.points[q].weight * arrays.spare(i)[q];
      this->template submit_gradient<true>(q, outer_product(force, batch.bulk.streamline(q)));
    }
  }

  /// The transpose of add_stress_divergence(): leave the weighted strain with which it tests dτ in
  /// the arrays of the stress.
  void start_from_stress_divergence() const
  {
    for (unsigned int q = 0; q < arrays.n_points; ++q)
    {
      const Tensor<1, n, Lanes> factor =
          -batch.points[q].weight * (this->velocity(q).gradient * batch.bulk.streamline(q));
      for (unsigned int i = 0; i < n; ++i)
        arrays.spare(i)[q] = factor[i];
      if constexpr (n > dim)
        this->set_stress(q, transposed_hoop_divergence(factor, batch.hoop_curvatures[q]));
      else
        this->set_stress(q, {});
    }
    Lanes *const slope = arrays.spare(3);
    for_each_slope(
        [&](const unsigned int i, const unsigned int j, const unsigned int d)
        {
          for (unsigned int q = 0; q < arrays.n_points; ++q)
          {
            const Tensor<1, dim, Lanes> &row = batch.points[q].inverse_jacobian[d];
            slope[q] = 0.5 * arrays.spare(i)[q] * row[j];
            if (i < dim)
              slope[q] += 0.5 * arrays.spare(j)[q] * row[i];
          }
          sweep_transposed(batch.rule, batch.rule.derivative.data(), d, slope,
                           arrays.stress(entry(i, j)), true, arrays);
        });
  }

private:
  /// For each entry (i, j) of the stress with j ≤ i that div τ differentiates, and each unit
  /// coordinate.
  template <typename Visitor>
  static void for_each_slope(const Visitor &visit)
  {
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j <= i && j < dim; ++j)
        for (unsigned int d = 0; d < dim; ++d)
          visit(i, j, d);
  }
};
} // namespace slipflow::internal
