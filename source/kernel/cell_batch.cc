#include <slipflow/kernel/bulk_stage.h>
#include <slipflow/kernel/wall_stage.h>
#include <slipflow/physics/stress_elimination.h>

namespace slipflow::internal
{
namespace
{
// Each stage is compiled on its own, with all that it calls inlined.
template <bool transposed, int dim, int n>
SLIPFLOW_FOR_EACH_PROCESSOR void apply_at_points(const BulkStage<dim, n> stage,
                                                 const Purpose purpose, const double node_spacing)
{
  stage.template apply_at_points<transposed, false>(purpose, node_spacing);
}

template <Purpose purpose, int dim, int n>
SLIPFLOW_FOR_EACH_PROCESSOR void apply_bare_at_points(const BulkStage<dim, n> stage)
{
  stage.template apply_at_points<false, true>(purpose, 1);
}

template <typename Stage, void (Stage::*step)() const>
SLIPFLOW_FOR_EACH_PROCESSOR void run(const Stage stage)
{
  (stage.*step)();
}

template <typename Stage, void (Stage::*step)(const KernelTask &) const>
SLIPFLOW_FOR_EACH_PROCESSOR void run_for(const Stage stage, const KernelTask task)
{
  (stage.*step)(task);
}

std::vector<double> squares_of(std::vector<double> entries)
{
  for (double &entry : entries)
    entry *= entry;
  return entries;
}

template <int dim, int n>
class Batch : public CellBatch
{
  using Bulk = BulkStage<dim, n>;
  using Wall = WallStage<dim, n>;

public:
  explicit Batch(const KernelRule &rule) : data{rule}
  {
    data.points.resize(rule.n_points());
    data.hoop_curvatures.resize(data.is_axisymmetric ? rule.n_points() : 0);
  }

private:
  void clear_interior() override { data.bulk.clear(); }

  void clear_boundary() override
  {
    data.boundary.clear();
    data.local_inverse.clear();
  }

  void set_interior(const unsigned int lane, const std::vector<FlowPoint> &interior,
                    const TermContext &context) override
  {
    AssertDimension(interior.size(), data.points.size());
    for (unsigned int q = 0; q < interior.size(); ++q)
    {
      set_lane(data.points[q].inverse_jacobian, lane, interior[q].inverse_jacobian);
      set_lane(data.points[q].weight, lane, interior[q].weight);
      if (data.is_axisymmetric)
        set_lane(data.hoop_curvatures[q], lane, in_dimension<3>(interior[q].hoop_curvature));
      data.bulk.set(q, interior.size(), lane, interior[q], context);
    }
  }

  void set_boundary(const unsigned int lane, const std::vector<FlowPoint> &interior,
                    const std::vector<BoundaryPoint> &boundary) override
  {
    const unsigned int count = boundary.size();
    Assert(data.lines.empty() || data.lines.size() == count,
           ExcMessage("The cells of a batch must have the same faces on the boundary."));
    data.lines.resize(count);
    data.face_weights.resize(count);
    for (unsigned int i = 0; i < count; ++i)
    {
      const BoundaryPoint &point = boundary[i];
      const unsigned int start = point.stress_shapes[0].first;
      data.lines[i] = {start, point.stress_shapes[1].first - start, point.face % 2};
      set_lane(data.face_weights[i], lane, point.weight);
      data.boundary.set(i, count, lane, point, point);
      if (!data.boundary.needs_gradient())
        continue;
      data.face_inverse_jacobians.resize(count);
      data.face_hoop_curvatures.resize(count);
      set_lane(data.face_inverse_jacobians[i], lane, point.inverse_jacobian);
      set_lane(data.face_hoop_curvatures[i], lane, in_dimension<3>(point.hoop_curvature));
    }
    for (const PointBlock &block : inverse_local_jacobian(interior, boundary))
      set_lane(data.inverse_block(block.row, block.column), lane, block.value);
    data.local_inverse.shrink_to_fit();
  }

  void apply(const KernelTask &task, const KernelField &velocity, const KernelField &pressure,
             std::vector<Lanes> &scratch) const override
  {
    const PointArrays arrays(data.rule, scratch);
    const bool has_pressure = task.purpose == Purpose::jacobian;
    Prefetch prefetch(2 * dim * velocity.n_components);
    prefetch.add(data.points);
    const auto fetch = [&](const auto &vector)
    {
      if (std::decay_t<decltype(vector)>::value_type::serves(task.purpose))
        prefetch.add(vector);
    };
    data.bulk.for_each(fetch);
    data.boundary.for_each([&](const auto &vector) { prefetch.add(vector); });
    prefetch.add(data.face_weights);
    prefetch.add(data.local_inverse);

    evaluate(data.rule, velocity, 0, arrays, prefetch);
    for (unsigned int c = velocity.n_components; c < n; ++c)
      clear_component(c, arrays);
    if (has_pressure)
      evaluate(data.rule, pressure, PointArrays::pressure, arrays, Prefetch(1));
    apply_terms(task, 1. / velocity.basis->degree, arrays);
    integrate(data.rule, velocity, 0, arrays);
    if (has_pressure)
      integrate(data.rule, pressure, PointArrays::pressure, arrays);
  }

  void apply_terms(const KernelTask &task, const double node_spacing,
                   const PointArrays &arrays) const
  {
    static thread_local std::vector<typename Wall::PointValues> wall_values;
    wall_values.resize(std::max(wall_values.size(), data.lines.size()));
    const Bulk bulk(data, arrays);
    const Wall wall(data, arrays, task, wall_values.data());
    const bool has_walls = !data.lines.empty();
    const bool has_streamlines = data.bulk.has_streamlines(task.purpose);

    if (has_walls)
      run<Wall, &Wall::extrapolate_fields>(wall);
    if (task.transposed && has_streamlines)
      run<Bulk, &Bulk::start_from_stress_divergence>(bulk);
    if (task.point_responses != nullptr)
      run_for<Bulk, &Bulk::respond>(bulk, task);

    if (task.transposed)
      apply_at_points<true>(bulk, task.purpose, node_spacing);
    else if (task.purpose == Purpose::jacobian && data.bulk.is_bare(task.purpose))
      apply_bare_at_points<Purpose::jacobian>(bulk);
    else if (task.purpose == Purpose::multigrid && data.bulk.is_bare(task.purpose))
      apply_bare_at_points<Purpose::multigrid>(bulk);
    else
      apply_at_points<false>(bulk, task.purpose, node_spacing);
    if (task.point_loads != nullptr)
      run_for<Bulk, &Bulk::add_loads>(bulk, task);

    if (has_walls && task.transposed)
      run<Wall, &Wall::apply_transposed>(wall);
    else if (has_walls)
      run<Wall, &Wall::apply>(wall);
    if (has_streamlines && !task.transposed)
      run<Bulk, &Bulk::add_stress_divergence>(bulk);
  }

  static void clear_component(const unsigned int c, const PointArrays &arrays)
  {
    std::fill_n(arrays.values(c), arrays.n_points, Lanes{});
    for (unsigned int d = 0; d < dim; ++d)
      std::fill_n(arrays.slopes(c, d), arrays.n_points, Lanes{});
  }

  /// The response to a unit value, or a unit slope, is integrated with the square of the shape
  /// functions' values, or slopes.
  void add_nodal_blocks(const unsigned int column, const KernelField &velocity,
                        std::vector<Lanes> &scratch) const override
  {
    const PointArrays arrays(data.rule, scratch);
    const std::vector<double> values = squares_of(velocity.basis->values);
    const std::vector<double> slopes = squares_of(velocity.basis->slopes);
    for (unsigned int slot = 0; slot <= dim; ++slot)
    {
      const bool is_value = slot == dim;
      for (unsigned int c = 0; c < n; ++c)
        clear_component(c, arrays);
      std::fill_n(is_value ? arrays.values(column) : arrays.slopes(column, slot), arrays.n_points,
                  Lanes(1.));
      apply_at_points<false>(Bulk(data, arrays), Purpose::smoother, 1. / velocity.basis->degree);
      for (unsigned int c = 0; c < velocity.n_components; ++c)
      {
        Lanes *const response = is_value ? arrays.tested(c) : arrays.slopes(c, slot);
        for (unsigned int d = 0; d < dim; ++d)
          sweep_transposed(data.rule, (d == slot ? slopes : values).data(), d, response,
                           d + 1 < dim ? response : arrays.spare(c), d + 1 == dim && slot > 0,
                           arrays);
      }
    }
    for (unsigned int c = 0; c < velocity.n_components; ++c)
      std::copy_n(arrays.spare(c), arrays.n_points, arrays.tested(c));
    scatter(velocity, arrays);
  }

  BatchData<dim, n> data;
};
} // namespace

std::unique_ptr<CellBatch> CellBatch::create(const KernelRule &rule, const bool is_axisymmetric)
{
  static_assert(sizeof(Batch<3, 3>) <= header_bytes);
  if (rule.dim == 3)
    return std::make_unique<Batch<3, 3>>(rule);
  if (is_axisymmetric)
    return std::make_unique<Batch<2, 3>>(rule);
  return std::make_unique<Batch<2, 2>>(rule);
}
} // namespace slipflow::internal
