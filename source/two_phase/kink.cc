#include <slipflow/two_phase/kink.h>

namespace slipflow::internal
{
namespace
{
/// The pressure's shape functions that are not zero at the velocity's nodes. A row is one of the
/// former, and a column one of the latter.
template <int dim>
const std::vector<LocalWeight> &pressure_at_nodes(const unsigned int degree)
{
  static thread_local std::array<std::vector<LocalWeight>, highest_two_phase_degree + 1> tables;
  std::vector<LocalWeight> &table = tables.at(degree);
  if (!table.empty())
    return table;
  const QGaussLobatto<dim> nodes(degree + 1);
  PointBasis<dim> basis(degree - 1);
  Shapes<dim> shapes;
  for (unsigned int a = 0; a < nodes.size(); ++a)
  {
    basis.move_to(nodes.point(a));
    basis.shapes({}, shapes);
    for (unsigned int i = 0; i < shapes.size(); ++i)
      if (std::abs(shapes.values[i]) > 1e-12)
        table.push_back({i, a, shapes.values[i]});
  }
  return table;
}

/// H at the vertices.
template <int dim>
std::vector<double> sides_of_vertices(const std::vector<double> &level_set,
                                      const unsigned int degree)
{
  std::vector<double> sides;
  for (const unsigned int vertex : GeometryInfo<dim>::vertex_indices())
  {
    unsigned int node = 0;
    for (unsigned int d = 0, stride = degree; d < dim; ++d, stride *= degree + 1)
      node += (vertex >> d) % 2 * stride;
    sides.push_back(level_set[node] > 0 ? 1 : 0);
  }
  return sides;
}

template <int dim>
bool has_finer_neighbours(const CellIterator<dim> &cell, const unsigned int face)
{
  if (cell->has_periodic_neighbor(face))
    return cell->periodic_neighbor(face)->has_children();
  return cell->face(face)->has_children();
}
} // namespace

template <int dim>
KinkedBasis<dim>::KinkedBasis(const unsigned int degree, std::vector<double> level_set,
                              std::vector<bool> is_free)
    : degree(degree), level_set(std::move(level_set)), is_free(std::move(is_free)),
      velocity_basis(degree), pressure_basis(degree - 1), vertex_basis(1),
      vertex_sides(sides_of_vertices<dim>(this->level_set, degree))
{
}

template <int dim>
void KinkedBasis<dim>::evaluate(const CutPoint<dim> &at, const unsigned int phase,
                                std::array<Shapes<dim>, 2> &shapes)
{
  for (PointBasis<dim> *basis : {&velocity_basis, &pressure_basis, &vertex_basis})
    basis->move_to(at.unit_point);
  velocity_basis.shapes(at.inverse_jacobian, shapes[velocity_block]);
  pressure_basis.shapes(at.inverse_jacobian, shapes[pressure_block]);
  auto &[values, gradients] = shapes[velocity_block];
  const Shapes<dim> &pressure = shapes[pressure_block];

  const unsigned int n = level_set.size();
  double phi = 0;
  Tensor<1, dim> phi_gradient;
  for (unsigned int a = 0; a < n; ++a)
  {
    phi += level_set[a] * values[a];
    phi_gradient += level_set[a] * gradients[a];
  }
  const double chi = vertex_basis.value(vertex_sides);
  const Tensor<1, dim> chi_gradient = vertex_basis.gradient(vertex_sides) * at.inverse_jacobian;

  const double step = phase - chi;
  for (unsigned int i = 0; i < pressure.size(); ++i)
  {
    const double factor = is_free[i] ? 1 : 0;
    values.push_back(factor * step * phi * pressure.values[i]);
    gradients.push_back(factor * (pressure.values[i] * (step * phi_gradient - phi * chi_gradient) +
                                  step * phi * pressure.gradients[i]));
  }
  for (const auto &[i, a, psi] : pressure_at_nodes<dim>(degree))
    if (is_free[i])
    {
      const double product = psi * level_set[a];
      const double blend = product * (level_set[a] > 0 ? chi - 1 : chi);
      values[n + i] += blend * values[a];
      gradients[n + i] += blend * gradients[a] + product * values[a] * chi_gradient;
    }
}

template <int dim>
CellKink<dim>::CellKink(const PhaseCell<dim> &cell, const unsigned int degree,
                        const FieldVector &amplitudes, const FieldVector &level_set)
    : level_set(cell.level_set(level_set)),
      vertex_sides(sides_of_vertices<dim>(this->level_set, degree)), products(cell.nodes.size()),
      second_products(cell.nodes.size()), velocity_basis(degree), pressure_basis(degree - 1),
      vertex_basis(1)
{
  read_nodes(amplitudes, cell.pressures, dim, this->amplitudes);
  for (const auto &[i, a, psi] : pressure_at_nodes<dim>(degree))
  {
    products[a] += psi * this->level_set[a] * this->amplitudes[i];
    second_products[a] += psi * std::max(this->level_set[a], 0.) * this->amplitudes[i];
  }
}

template <int dim>
Tensor<1, dim> CellKink<dim>::value(const Point<dim> &unit_point)
{
  for (PointBasis<dim> *basis : {&velocity_basis, &pressure_basis, &vertex_basis})
    basis->move_to(unit_point);
  const double phi = velocity_basis.value(level_set);
  const double chi = vertex_basis.value(vertex_sides);
  return (std::max(phi, 0.) - chi * phi) * pressure_basis.value(amplitudes) +
         chi * velocity_basis.value(products) - velocity_basis.value(second_products);
}

template <int dim>
std::vector<bool> kinked_nodes(const CutMesh<dim> &cut)
{
  const unsigned int degree = cut.mesh.model.degree;
  FieldVector is_cut = cut.mesh.spaces.make_field({pressure_block, 1});
  FieldVector is_hanging = is_cut;
  for (const CutCell<dim> &cell : cut.cells)
  {
    for (const unsigned int node : cell.cell->pressures)
      is_cut.begin()[node] = 1;
    for (const unsigned int face : GeometryInfo<dim>::face_indices())
    {
      if (!has_finer_neighbours<dim>(cell.cell->iterator, face))
        continue;
      std::vector<double> values;
      for (const unsigned int a : nodes_on_face<dim>(face, degree + 1))
        values.push_back(cell.level_set[a]);
      const auto [low, high] = std::minmax_element(values.begin(), values.end());
      for (const unsigned int i : nodes_on_face<dim>(face, degree))
        is_hanging.begin()[cell.cell->pressures[i]] += *low < 0 && *high > 0 ? 1 : 0;
    }
  }
  for (FieldVector *marks : {&is_cut, &is_hanging})
  {
    cut.mesh.pressure_constraints.condense_diagonal(*marks);
    cut.mesh.pressure_constraints.distribute(*marks);
  }
  std::vector<bool> is_kinked(n_local_entries(is_cut));
  for (unsigned int node = 0; node < is_kinked.size(); ++node)
    is_kinked[node] = is_cut.begin()[node] != 0 && is_hanging.begin()[node] == 0;
  return is_kinked;
}

template <int dim>
std::vector<Tensor<1, dim>> KinkedVelocity<dim>::coefficients(const CutCell<dim> &cell) const
{
  std::vector<Tensor<1, dim>> all = cell.cell->velocities(nodal);
  std::vector<Tensor<1, dim>> kinks;
  read_nodes(amplitudes, cell.cell->pressures, dim, kinks);
  all.insert(all.end(), kinks.begin(), kinks.end());
  return all;
}

template <int dim>
KinkedBasis<dim> KinkedVelocity<dim>::basis(const CutCell<dim> &cell) const
{
  std::vector<bool> is_free;
  for (const unsigned int node : cell.cell->pressures)
    is_free.push_back(is_kinked[node]);
  return {degree, cell.level_set, is_free};
}

template <int dim>
std::vector<PointVelocity<dim>> KinkedVelocity<dim>::at(const CutCell<dim> &cell,
                                                        const CutPoints<dim> &points,
                                                        const unsigned int phase) const
{
  std::vector<PointVelocity<dim>> velocities(points.size());
  const std::vector<Tensor<1, dim>> factors = coefficients(cell);
  KinkedBasis<dim> functions = basis(cell);
  std::array<Shapes<dim>, 2> shapes;
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    functions.evaluate(points[q], phase, shapes);
    velocities[q] = combine(shapes[velocity_block], factors);
  }
  return velocities;
}

template class KinkedBasis<2>;
template class KinkedBasis<3>;
template class CellKink<2>;
template class CellKink<3>;
template struct KinkedVelocity<2>;
template struct KinkedVelocity<3>;
SLIPFLOW_INSTANTIATE(kinked_nodes);
} // namespace slipflow::internal
