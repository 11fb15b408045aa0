#include <slipflow/fe/cell_values.h>
#include <slipflow/fe/local_constraints.h>

namespace slipflow::internal
{
template <int dim>
std::vector<double> read_cell(const Spaces<dim> &spaces, const CellIterator<dim> &cell,
                              const FieldShape &shape, const FieldVector &field)
{
  std::vector<double> values;
  for (const unsigned int node : spaces.nodes(cell, shape.block))
    for (unsigned int c = 0; c < shape.n_components; ++c)
      values.push_back(field.local_element(shape.n_components * node + c));
  return values;
}

template <int dim>
void write_cell(const Spaces<dim> &spaces, const CellIterator<dim> &cell, const FieldShape &shape,
                const std::vector<double> &values, FieldVector &field)
{
  const LocalIndices &nodes = spaces.nodes(cell, shape.block);
  const unsigned int n_given = values.size() / nodes.size();
  AssertDimension(values.size(), n_given * nodes.size());
  for (unsigned int a = 0; a < nodes.size(); ++a)
    if (const unsigned int first = shape.n_components * nodes[a];
        first < field.locally_owned_size())
      std::copy_n(&values[n_given * a], std::min(n_given, shape.n_components),
                  field.begin() + first);
}

template <int dim>
const LineTable &CellInterpolation<dim>::table(const FieldShape &shape,
                                               const unsigned int source_degree,
                                               const unsigned int target_degree,
                                               const Target target, const unsigned int half)
{
  const std::array<unsigned int, 5> key{shape.block, source_degree, target_degree, target, half};
  if (const auto known = tables.find(key); known != tables.end())
    return known->second;

  const std::vector<Point<1>> nodes = shape.line_nodes(target_degree).get_points();
  std::vector<Point<1>> points = nodes;
  for (Point<1> &point : points)
    if (target != same_cell)
      point[0] = target == child ? (half + point[0]) / 2 : 2 * point[0] - half;
  LineTable line(shape.line_nodes(source_degree).get_points(), points);
  // A node in the middle of the parent belongs to its first child.
  for (unsigned int node = 0; target == parent && node < nodes.size(); ++node)
    if ((nodes[node][0] > 0.5 + 1e-12) != (half == 1))
      std::fill_n(&line.values[node * line.n_nodes], line.n_nodes, 0.);
  return tables.emplace(key, line).first->second;
}

template <int dim>
void CellInterpolation<dim>::add(const FieldShape &shape, const std::vector<double> &values,
                                 const unsigned int source_degree, const unsigned int target_degree,
                                 const Target target, const unsigned int child_number,
                                 std::vector<double> &sums)
{
  component.nodal.resize(Utilities::pow(shape.degree(source_degree) + 1, dim));
  const unsigned int n_components = values.size() / component.nodal.size();
  sums.resize(n_components * Utilities::pow(shape.degree(target_degree) + 1, dim));
  if (target == same_cell && source_degree == target_degree)
  {
    std::transform(values.begin(), values.end(), sums.begin(), sums.begin(), std::plus<>());
    return;
  }

  LineTables<dim> lines;
  for (unsigned int d = 0; d < dim; ++d)
    lines[d] = &table(shape, source_degree, target_degree, target, (child_number >> d) % 2);
  for (unsigned int c = 0; c < n_components; ++c)
  {
    for (unsigned int node = 0; node < component.nodal.size(); ++node)
      component.nodal[node] = values[n_components * node + c];
    component.evaluate(lines);
    for (unsigned int node = 0; node < component.jets.size(); ++node)
      sums[n_components * node + c] += component.jets[node].value;
  }
}

template <int dim>
void distribute_constraints(const Spaces<dim> &spaces, const FieldShape &shape, FieldVector &field)
{
  if (shape.block != polymer_block)
    LocalConstraints(spaces, shape).distribute(field);
  field.zero_out_ghost_values();
}

template <int dim>
FieldVector interpolate(const Spaces<dim> &from, const FieldShape &shape, const FieldVector &field,
                        const Spaces<dim> &to)
{
  const FieldVector ghosted = with_ghosts(field);
  FieldVector result = to.make_field(shape);
  CellInterpolation<dim> interpolation;
  for (const auto &cell : to.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      const CellIterator<dim> source = from.cell(cell->id());
      std::vector<double> values;
      interpolation.add(shape, read_cell(from, source, shape, ghosted), source->get_fe().degree,
                        cell->get_fe().degree, interpolation.same_cell, 0, values);
      write_cell(to, cell, shape, values, result);
    }
  distribute_constraints(to, shape, result);
  return result;
}

template <int dim>
FlowVector interpolate(const Spaces<dim> &from, const FlowVector &flow, const Spaces<dim> &to)
{
  FlowVector result = to.make_vector();
  for (const unsigned int block : to.field_blocks())
    result.block(block) = interpolate(from, from.shape(block), flow.block(block), to);
  set_globals(result, globals_of(flow));
  return result;
}

template class CellInterpolation<2>;
template class CellInterpolation<3>;
SLIPFLOW_INSTANTIATE(read_cell);
SLIPFLOW_INSTANTIATE(write_cell);
SLIPFLOW_INSTANTIATE(distribute_constraints);
template FieldVector interpolate(const Spaces<2> &, const FieldShape &, const FieldVector &,
                                 const Spaces<2> &);
template FieldVector interpolate(const Spaces<3> &, const FieldShape &, const FieldVector &,
                                 const Spaces<3> &);
template FlowVector interpolate(const Spaces<2> &, const FlowVector &, const Spaces<2> &);
template FlowVector interpolate(const Spaces<3> &, const FlowVector &, const Spaces<3> &);
} // namespace slipflow::internal
