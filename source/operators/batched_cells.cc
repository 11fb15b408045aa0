#include <slipflow/operators/batched_cells.h>

#include <deal.II/base/quadrature_lib.h>

namespace slipflow::internal
{
namespace
{
KernelBasis kernel_basis(const unsigned int dim, const unsigned int degree, const unsigned int n)
{
  const LineTable table(line_nodes(degree), QGauss<1>(n).get_points());
  const unsigned int m = table.n_nodes;
  KernelBasis basis{degree, std::vector<double>(n * n), std::vector<double>(n * n), {}};
  for (unsigned int entry = 0; entry < table.values.size(); ++entry)
  {
    basis.values[entry / m * n + entry % m] = table.values[entry];
    basis.slopes[entry / m * n + entry % m] = table.slopes[entry];
  }
  for (unsigned int node = 0; node < m * m * (dim == 3 ? m : 1); ++node)
    basis.slots.push_back(node % m + n * (node / m % m + n * (node / (m * m))));
  return basis;
}

/// Cells of one kind can share a batch. It is the degree, then for each face 0 if it has no terms,
/// 2 on an outflow and else 1.
template <int dim>
unsigned int kind_of(const CellIterator<dim> &cell, const FlowModel &model,
                     const Spaces<dim> &spaces)
{
  unsigned int kind = cell->get_fe().degree;
  for (const auto &face : cell->face_iterators())
  {
    kind *= 3;
    if (!face->at_boundary())
      continue;
    if (const BoundaryCondition &condition =
            *model.boundaries[spaces.boundary_index(face->boundary_id())].condition;
        !condition.is_axis())
      kind += condition.is_outflow() ? 2 : 1;
  }
  return kind;
}

[[gnu::always_inline]] inline void prefetch_bytes(const void *const start, const std::size_t size)
{
  for (std::size_t offset = 0; offset < size; offset += sizeof(Lanes))
    __builtin_prefetch(static_cast<const char *>(start) + offset);
}

/// Indices into vectors that hold the unknowns of one cell after the other.
struct CellLayout
{
  /// The lanes from `n_cells` on share a further cell. Each cell ends with `n_further` unknowns
  /// that the kernel does not see.
  CellLayout(const KernelTables &tables, const unsigned int degree, const unsigned int n_components,
             const bool has_pressure, const unsigned int n_cells, const unsigned int n_further = 0)
      : velocity(tables.bases.at(degree)),
        pressure(has_pressure ? &tables.bases.at(degree - 1) : nullptr), n_components(n_components),
        size(n_components * velocity.slots.size() + (has_pressure ? pressure->slots.size() : 0) +
             n_further)
  {
    for (unsigned int first = 0; first + n_further < size;
         first += indices.size() <= velocity.slots.size() ? n_components : 1)
    {
      LaneIndices &node = indices.emplace_back();
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        node[lane] = std::min(lane, n_cells) * size + first;
    }
  }

  void apply(const CellBatch &batch, const KernelTask &task, double *const result,
             const double *const source, std::vector<Lanes> &scratch) const
  {
    batch.apply(task, {&velocity, n_components, indices.data(), source, result},
                {pressure, 1, indices.data() + velocity.slots.size(), source, result}, scratch);
  }

  const KernelBasis &velocity;
  const KernelBasis *pressure;
  unsigned int n_components;
  /// The number of unknowns of a cell.
  unsigned int size;
  /// For the nodes of the velocity, then for those of the pressure.
  std::vector<LaneIndices> indices;
};

/// Takes the loads of PointUnknowns into the lanes of a batch, and the responses out.
class PointExchange
{
public:
  /// Let `apply(task)` be the product of the batch with these cells. `operands(lane)` gives the
  /// unknowns with the source and the result of one.
  template <typename Iterator, typename Operands, typename Product>
  void run(KernelTask task, const std::vector<Iterator> &cells, const unsigned int n_points,
           const Operands &operands, const Product &apply)
  {
    if (operands(0).unknowns == nullptr)
      return apply(task);
    const std::size_t size = std::size_t{n_point_values} * n_points;
    loads.assign(size, Lanes{});
    responses.assign(size, Lanes{});
    for (unsigned int lane = 0; lane < cells.size() && operands(0).source != nullptr; ++lane)
    {
      values.assign(size, 0);
      operands(lane).unknowns->load(cells[lane]->active_cell_index(), operands(lane).source,
                                    values.data());
      for (std::size_t i = 0; i < size; ++i)
        set_lane(loads[i], lane, values[i]);
      task.point_loads = loads.data();
    }
    task.point_responses = responses.data();
    apply(task);
    values.resize(size);
    for (unsigned int lane = 0; lane < cells.size(); ++lane)
    {
      for (std::size_t i = 0; i < size; ++i)
        values[i] = responses[i].value[lane];
      const PointOperands own = operands(lane);
      own.unknowns->respond(cells[lane]->active_cell_index(), own.source, values.data(),
                            own.result);
    }
  }

private:
  std::vector<Lanes> loads;
  std::vector<Lanes> responses;
  std::vector<double> values;
};
} // namespace

KernelTables::KernelTables(const unsigned int dim, const unsigned int degree)
{
  const GaussBases gauss(degree);
  rule = {dim,
          degree + 1,
          gauss.gauss.stress.slopes,
          {gauss.ends[0].stress.values, gauss.ends[1].stress.values}};
  for (unsigned int own = 1; own <= degree; ++own)
    bases.emplace(own, kernel_basis(dim, own, degree + 1));
}

template <int dim>
BatchedCells<dim>::BatchedCells(const FlowModel &model, const Unknowns<dim> &unknowns,
                                const std::vector<unsigned int> *const cell_fluids)
    : n_components(model.n_components), positions(unknowns.spaces.triangulation.n_active_cells())
{
  const Spaces<dim> &spaces = unknowns.spaces;
  std::map<unsigned int, unsigned int> last_of_kind;
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
  {
    const unsigned int fluid =
        cell_fluids != nullptr ? (*cell_fluids)[cell->active_cell_index()] : 0;
    if (!cell->is_locally_owned() || fluid >= unknowns.n_fluids)
      continue;
    const auto [last, is_first] =
        last_of_kind.try_emplace(kind_of(cell, model, spaces) * unknowns.n_fluids + fluid);
    if (is_first || batches[last->second].cells.size() == n_lanes)
    {
      last->second = batches.size();
      const unsigned int degree = cell->get_fe().degree;
      const KernelTables &own = tables.try_emplace(degree, dim, degree).first->second;
      batches.push_back({CellBatch::create(own.rule, model.is_axisymmetric), &own, degree, {}, {}});
    }

    Batch &batch = batches[last->second];
    const unsigned int lane = batch.cells.size();
    positions[cell->active_cell_index()] = {last->second, lane};
    batch.cells.push_back(cell);
    for (const unsigned int block : {velocity_block, pressure_block})
    {
      const LocalIndices &nodes = spaces.nodes(cell)[block];
      batch.indices[block].resize(nodes.size());
      for (unsigned int a = 0; a < nodes.size(); ++a)
        batch.indices[block][a][lane] =
            block == velocity_block ? n_components * nodes[a]
                                    : unknowns.pressure_shape().n_components * nodes[a] + fluid;
    }
  }
}

template <int dim>
void BatchedCells<dim>::clear(const Cells pass)
{
  for (const Batch &batch : batches)
  {
    if (pass == Cells::all)
      batch.terms->clear_interior();
    batch.terms->clear_boundary();
  }
}

template <int dim>
void BatchedCells<dim>::set(const CellFlow<dim> &flow, const Cells pass)
{
  const auto [index, lane] = positions[flow.cell->active_cell_index()];
  Assert(batches[index].cells[lane] == flow.cell, ExcMessage("The cell is in no batch."));
  if (pass == Cells::all)
    batches[index].terms->set_interior(lane, flow.interior, flow.context());
  if (!flow.boundary.empty())
    batches[index].terms->set_boundary(lane, flow.interior, flow.boundary);
}

template <int dim>
void BatchedCells<dim>::apply(const KernelTask &task, const std::array<double *, 2> &results,
                              const std::array<const double *, 2> &sources,
                              const PointOperands &at_points,
                              const std::vector<bool> &is_wanted) const
{
  PointExchange exchange;

  // The bases are looked up once for each run of batches of one degree.
  std::array<KernelField, 2> fields{{{nullptr, n_components, nullptr, sources[0], results[0]},
                                     {nullptr, 1, nullptr, sources[1], results[1]}}};
  for (std::size_t index = 0; index < batches.size(); ++index)
  {
    const Batch &batch = batches[index];
    if (!is_wanted.empty() && std::none_of(batch.cells.begin(), batch.cells.end(),
                                           [&](const CellIterator<dim> &cell)
                                           { return is_wanted[cell->active_cell_index()]; }))
      continue;
    // A batch begins with its list of terms and its indices, and would wait for them.
    const Batch &next = batches[std::min(index + 1, batches.size() - 1)];
    prefetch_bytes(next.terms.get(), CellBatch::header_bytes);
    for (const unsigned int block : {velocity_block, pressure_block})
    {
      prefetch_bytes(next.indices[block].data(), next.indices[block].size() * sizeof(LaneIndices));
      if (fields[block].basis == nullptr || fields[block].basis->degree != batch.degree - block)
        fields[block].basis = &batch.tables->bases.at(batch.degree - block);
      fields[block].indices = batch.indices[block].data();
    }
    const auto operands = [&](const unsigned int lane) -> PointOperands
    {
      if (at_points.unknowns == nullptr)
        return {};
      const std::size_t first = at_points.unknowns->first(batch.cells[lane]->active_cell_index());
      return {at_points.unknowns, at_points.source != nullptr ? at_points.source + first : nullptr,
              at_points.result + first};
    };
    exchange.run(task, batch.cells, batch.tables->rule.n_points(), operands,
                 [&](const KernelTask &own) {
                   batch.terms->apply(own, fields[velocity_block], fields[pressure_block], scratch);
                 });
  }
}

template <int dim>
void BatchedCells<dim>::add_nodal_blocks(const unsigned int column, FieldVector &result) const
{
  for (const Batch &batch : batches)
    batch.terms->add_nodal_blocks(column,
                                  {&batch.tables->bases.at(batch.degree), n_components,
                                   batch.indices[velocity_block].data(), nullptr, result.begin()},
                                  scratch);
}

template <int dim>
void BatchedCells<dim>::for_each_matrix(KernelTask task, const unsigned int degree,
                                        const MatrixVisitor &visit, const CellFilter &is_wanted,
                                        const PointUnknowns *const at_points) const
{
  // The transposed product gives rows, which are contiguous in a FullMatrix.
  task.transposed = !task.transposed;
  std::vector<double> units;
  std::vector<double> rows;
  FullMatrix<double> matrix;
  PointExchange exchange;
  for (const Batch &batch : batches)
  {
    if (is_wanted && std::none_of(batch.cells.begin(), batch.cells.end(), is_wanted))
      continue;
    const unsigned int n_slots = std::min<unsigned int>(batch.cells.size() + 1, n_lanes);
    const unsigned int n_further =
        at_points != nullptr ? at_points->size(batch.cells[0]->active_cell_index()) : 0;
    const CellLayout layout(*batch.tables, degree > 0 ? degree : batch.degree, n_components,
                            task.purpose == Purpose::jacobian, batch.cells.size(), n_further);
    const std::size_t size = layout.size;
    units.assign(n_slots * size, 0);
    rows.assign(size * units.size(), 0);
    for (std::size_t row = 0; row < size; ++row)
    {
      for (unsigned int slot = 0; slot < n_slots; ++slot)
        units[slot * size + row] = 1;
      double *const result = &rows[row * units.size()];
      const auto operands = [&](const unsigned int lane)
      {
        const std::size_t first = (lane + 1) * size - n_further;
        return PointOperands{at_points, units.data() + first, result + first};
      };
      exchange.run(task, batch.cells, batch.tables->rule.n_points(), operands,
                   [&](const KernelTask &own)
                   { layout.apply(*batch.terms, own, result, units.data(), scratch); });
      for (unsigned int slot = 0; slot < n_slots; ++slot)
        units[slot * size + row] = 0;
    }

    matrix.reinit(size, size, true);
    for (unsigned int lane = 0; lane < batch.cells.size(); ++lane)
    {
      if (is_wanted && !is_wanted(batch.cells[lane]))
        continue;
      for (std::size_t row = 0; row < size; ++row)
        std::copy_n(&rows[row * units.size() + lane * size], size, &matrix(row, 0));
      visit(batch.cells[lane], matrix);
    }
  }
}

template <int dim>
Vector<double> differentiate_wall_functional(const CellFlow<dim> &flow,
                                             const std::vector<WallLoad> &loads,
                                             std::vector<double> *const responses)
{
  AssertDimension(loads.size(), flow.boundary.size());
  const KernelTables tables(dim, flow.degree());
  const std::unique_ptr<CellBatch> batch =
      CellBatch::create(tables.rule, flow.model.is_axisymmetric);
  batch->set_interior(0, flow.interior, flow.context());
  batch->set_boundary(0, flow.interior, flow.boundary);

  const CellLayout layout(tables, flow.degree(), flow.model.n_components, true, 1);
  const std::vector<double> zero(2 * layout.size);
  std::vector<double> result = zero;
  std::vector<Lanes> scratch;
  std::vector<Lanes> lanes(responses != nullptr ? n_point_values * flow.interior.size() : 0,
                           Lanes{});
  layout.apply(*batch,
               {Purpose::jacobian, true, loads.data(), nullptr,
                responses != nullptr ? lanes.data() : nullptr},
               result.data(), zero.data(), scratch);
  for (const Lanes &response : lanes)
    responses->push_back(response.value[0]);
  Vector<double> derivative(result.begin(), result.begin() + layout.size);
  return derivative;
}

template class BatchedCells<2>;
template class BatchedCells<3>;
SLIPFLOW_INSTANTIATE(differentiate_wall_functional);
} // namespace slipflow::internal
