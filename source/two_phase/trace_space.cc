#include <slipflow/base/collective.h>
#include <slipflow/two_phase/trace_space.h>

#include <deal.II/lac/solver_cg.h>

namespace slipflow::internal
{
namespace
{
/// A level set that is flatter than this has a kink within the cell, and no normal to speak of.
constexpr double least_slope = 0.5;

/// The cell's extent along a direction.
template <int dim>
double width_along(const CutPoint<dim> &point, const Tensor<1, dim> &direction)
{
  return direction.norm() / std::max((point.inverse_jacobian * direction).norm(), 1e-100);
}

template <int dim>
void add_values(const Shapes<dim> &shapes, const double factor, const PhaseCell<dim> &cell,
                FieldVector &load)
{
  for (unsigned int a = 0; a < shapes.size(); ++a)
    load.begin()[cell.nodes[a]] += factor * shapes.values[a];
}
} // namespace

template <int dim>
TraceSpace<dim>::TraceSpace(const CutMesh<dim> &cut)
    : cut(cut), whole(cut.mesh.make_level_set()), basis(cut.mesh.model.degree)
{
  find_directions();
  FieldVector &diagonal = jacobi.get_vector();
  diagonal.reinit(whole);
  for (const CutCell<dim> &cell : cut.cells)
  {
    const FullMatrix<double> &matrix = matrices.emplace_back(cell_matrix(cell));
    for (unsigned int a = 0; a < matrix.m(); ++a)
      diagonal.begin()[cell.cell->nodes[a]] += matrix(a, a);
  }
  cut.mesh.constraints.condense_diagonal(diagonal);
  for (double &entry : diagonal)
    entry = entry > 0 ? 1 / entry : 0;
}

template <int dim>
void TraceSpace<dim>::find_directions()
{
  const PhaseMesh<dim> &mesh = cut.mesh;
  gradients.reinit(mesh.positions);
  FieldVector counts = zero_like(gradients);
  const QGaussLobatto<dim> nodes(mesh.model.degree + 1);
  PointBasis<dim> mapping(mapping_degree(mesh.model.degree));
  for (const CutCell<dim> &cell : cut.cells)
    for (unsigned int a = 0; a < nodes.size(); ++a)
    {
      basis.move_to(nodes.point(a));
      mapping.move_to(nodes.point(a));
      const Tensor<1, dim> gradient =
          basis.gradient(cell.level_set) * invert(mapping.gradient(cell.cell->points));
      for (unsigned int d = 0; d < dim; ++d)
      {
        gradients.begin()[dim * cell.cell->nodes[a] + d] += gradient[d];
        counts.begin()[dim * cell.cell->nodes[a] + d] += 1;
      }
    }
  mesh.velocity_constraints.condense_diagonal(gradients);
  mesh.velocity_constraints.condense_diagonal(counts);
  directions.reinit(gradients);
  for (unsigned int first = 0; first < counts.locally_owned_size(); first += dim)
    if (const double count = counts.local_element(first); count > 0)
    {
      const Tensor<1, dim> gradient = node_value<dim>(gradients, first / dim) / count;
      for (unsigned int d = 0; d < dim; ++d)
      {
        gradients.local_element(first + d) = gradient[d];
        directions.local_element(first + d) =
            gradient[d] / std::max(gradient.norm_square(), least_slope * least_slope);
      }
    }
  mesh.velocity_constraints.distribute(gradients);
  mesh.velocity_constraints.distribute(directions);
}

template <int dim>
double TraceSpace<dim>::density(const std::vector<Tensor<1, dim>> &cell_directions,
                                const CutPoint<dim> &point) const
{
  basis.move_to(point.unit_point);
  basis.shapes(point.inverse_jacobian, shapes);
  return std::max(basis.value(cell_directions) * point.normal, 0.3);
}

template <int dim>
double TraceSpace<dim>::line_width(const CutCell<dim> &cell, const CutFace<dim> &face) const
{
  // With less, a line without friction misses its angle. With 1, one at a flat angle can stall.
  return face.condition->is_open() ? 0 : 0.5 * cell.cell->width;
}

template <int dim>
FullMatrix<double> TraceSpace<dim>::cell_matrix(const CutCell<dim> &cell) const
{
  const std::vector<Tensor<1, dim>> nodal = cell.cell->velocities(directions);
  const unsigned int n = nodal.size();
  // The matrix is the sum of the outer products of these rows.
  std::vector<double> rows;
  const auto add_mass = [&](const CutPoints<dim> &points, const double factor)
  {
    for (const CutPoint<dim> &point : points)
    {
      const double root = std::sqrt(factor * point.weight * density(nodal, point));
      for (const double value : shapes.values)
        rows.push_back(root * value);
    }
  };
  add_mass(cell.interface, 1);
  for (const CutFace<dim> &face : cell.faces)
    add_mass(face.line, line_width(cell, face));

  // With less, drops at rest begin to shake.
  const unsigned int degree = cut.mesh.model.degree;
  const double sigma = degree == 2 ? 0.1 : degree - 2;
  const auto add_slopes = [&](const Tensor<1, dim> &direction)
  {
    for (const Tensor<1, dim> &gradient : shapes.gradients)
      rows.push_back(direction * gradient);
  };
  for (const CutPoint<dim> &point : cell.whole)
  {
    basis.move_to(point.unit_point);
    basis.shapes(point.inverse_jacobian, shapes);
    const Tensor<1, dim> gradient = basis.gradient(cell.level_set) * point.inverse_jacobian;
    const double root = std::sqrt(sigma * point.weight * width_along(point, gradient));
    add_slopes(root / std::max(gradient.norm(), least_slope) * gradient);
    // A little of the whole gradient holds a cell that the interface only grazes.
    for (unsigned int d = 0; d < dim; ++d)
      add_slopes(0.03 * root / point.inverse_jacobian[d].norm() * point.inverse_jacobian[d]);
  }
  const FullMatrix<double> factor(rows.size() / n, n, rows.data());
  FullMatrix<double> matrix(n);
  factor.Tmmult(matrix, factor);
  return matrix;
}

template <int dim>
void TraceSpace<dim>::vmult(FieldVector &result, const FieldVector &vector) const
{
  cut.mesh.constraints.distribute(whole, vector);
  result = 0;
  std::vector<double> values;
  for (unsigned int i = 0; i < matrices.size(); ++i)
  {
    const LocalIndices &nodes = cut.cells[i].cell->nodes;
    values.resize(nodes.size());
    for (unsigned int a = 0; a < nodes.size(); ++a)
      values[a] = whole.begin()[nodes[a]];
    for (unsigned int a = 0; a < nodes.size(); ++a)
      result.begin()[nodes[a]] +=
          std::transform_reduce(values.begin(), values.end(), &matrices[i](a, 0), 0.);
  }
  cut.mesh.constraints.condense(result);
}

template <int dim>
void TraceSpace<dim>::solve(FieldVector &solution, FieldVector &load, const double tolerance) const
{
  cut.mesh.constraints.condense(load);
  solution.zero_out_ghost_values();
  IterationNumberControl control(2000, tolerance * load.l2_norm());
  SolverCG<FieldVector>(control).solve(*this, solution, load, jacobi);

  cut.mesh.constraints.distribute(solution);
}

template <int dim>
FieldVector TraceSpace<dim>::area_derivative() const
{
  FieldVector load = zero_like(whole);
  for (const CutCell<dim> &cell : cut.cells)
  {
    const std::vector<Tensor<1, dim>> nodal = cell.cell->velocities(directions);
    const auto direction_at = [&](const CutPoint<dim> &point)
    {
      basis.move_to(point.unit_point);
      basis.shapes(point.inverse_jacobian, shapes);
      return combine(shapes, nodal);
    };
    for (const CutPoint<dim> &point : cell.interface)
    {
      const auto [direction, gradient] = direction_at(point);
      const double hoop = cut.mesh.model.is_axisymmetric ? direction[0] / point.position[0] : 0;
      const double divergence = trace(gradient) - point.normal * gradient * point.normal + hoop;
      const Tensor<1, dim> along = tangential_projector(point.normal) * direction;
      for (unsigned int a = 0; a < shapes.size(); ++a)
        load.begin()[cell.cell->nodes[a]] +=
            point.weight * (divergence * shapes.values[a] + along * shapes.gradients[a]);
    }
    for (const CutFace<dim> &face : cell.faces)
      for (const CutPoint<dim> &point : face.line)
      {
        const double pull = direction_at(point).value * point.conormal();
        add_values(shapes, -point.weight * pull, *cell.cell, load);
      }
  }
  return load;
}

template <int dim>
template <typename Value>
std::vector<double> TraceSpace<dim>::local_means(const Value &value) const
{
  FieldVector integrals = zero_like(whole);
  FieldVector areas = zero_like(whole);
  for (const CutCell<dim> &cell : cut.cells)
  {
    double integral = 0;
    for (const CutPoint<dim> &point : cell.interface)
      integral += point.weight * value(cell, point);
    const double area = total_weight(cell.interface);
    for (const unsigned int node : cell.cell->nodes)
    {
      integrals.begin()[node] += integral;
      areas.begin()[node] += area;
    }
  }
  for (FieldVector *sums : {&integrals, &areas})
  {
    cut.mesh.constraints.condense_diagonal(*sums);
    cut.mesh.constraints.distribute(*sums);
  }
  std::vector<double> means;
  for (const CutCell<dim> &cell : cut.cells)
  {
    double integral = 0;
    double area = 0;
    for (const unsigned int node : cell.cell->nodes)
    {
      integral += integrals.begin()[node];
      area += areas.begin()[node];
    }
    means.push_back(area > 0 ? integral / area : 0);
  }
  return means;
}

template <int dim>
Curvature TraceSpace<dim>::curvature() const
{
  const bool is_axisymmetric = cut.mesh.model.is_axisymmetric;
  Curvature result{zero_like(whole),
                   local_means(
                       [&](const CutCell<dim> & /*cell*/, const CutPoint<dim> &point) {
                         return trace(point.curvature) +
                                (is_axisymmetric ? point.normal[0] / point.position[0] : 0);
                       })};
  const FieldVector derivative = area_derivative();
  bool has_line = false;
  for (unsigned int round = 0;; ++round)
  {
    FieldVector load = zero_like(whole);
    std::copy_n(derivative.begin(), n_local_entries(load), load.begin());
    for (unsigned int i = 0; i < cut.cells.size(); ++i)
      for (const CutFace<dim> &face : cut.cells[i].faces)
        for (const CutPoint<dim> &point : face.line)
        {
          const CutCell<dim> &cell = cut.cells[i];
          const double weight = line_width(cell, face) * point.weight *
                                density(cell.cell->velocities(directions), point);
          add_values(shapes, weight * result.means[i], *cell.cell, load);
          has_line |= weight > 0;
        }
    solve(result.nodal, load, 1e-9);
    // The level set's own curvature is a rough κ̃. That of a first κ is all but exact at rest.
    if (round == 1 || !on_any_rank(has_line, cut.mesh.communicator()))
      return result;
    result.means = local_means(
        [&](const CutCell<dim> &cell, const CutPoint<dim> &point)
        {
          basis.move_to(point.unit_point);
          return basis.value(cell.cell->level_set(result.nodal));
        });
  }
}

template <int dim>
double TraceSpace<dim>::line_surplus(const Curvature &curvature, const CutCell<dim> &cell,
                                     const CutFace<dim> &face, const CutPoint<dim> &point) const
{
  basis.move_to(point.unit_point);
  return line_width(cell, face) * (basis.value(cell.cell->level_set(curvature.nodal)) -
                                   curvature.means[&cell - cut.cells.data()]);
}

template <int dim>
void TraceSpace<dim>::match_motion(FieldVector &velocity, const KinkedVelocity<dim> &flow) const
{
  FieldVector load = zero_like(whole);
  for (const CutCell<dim> &cell : cut.cells)
  {
    const std::vector<Tensor<1, dim>> nodal = cell.cell->velocities(directions);
    std::vector<double> rates;
    for (const unsigned int node : cell.cell->nodes)
      rates.push_back(node_value<dim>(velocity, node) * node_value<dim>(gradients, node));

    const auto add = [&](const CutPoints<dim> &points, const double factor)
    {
      const std::vector<PointVelocity<dim>> wanted = flow.at(cell, points);
      for (unsigned int q = 0; q < points.size(); ++q)
      {
        const double weight = factor * points[q].weight * density(nodal, points[q]);
        const double rate =
            basis.gradient(cell.level_set) * points[q].inverse_jacobian * wanted[q].value;
        add_values(shapes, weight * (rate - basis.value(rates)), *cell.cell, load);
      }
    };
    add(cell.interface, 1);
    for (const CutFace<dim> &face : cell.faces)
      if (!face.line.empty())
        add(face.line, line_width(cell, face));
  }
  FieldVector change = zero_like(whole);
  solve(change, load, 1e-4);
  velocity.zero_out_ghost_values();
  for (unsigned int i = 0; i < velocity.locally_owned_size(); ++i)
    velocity.local_element(i) += change.local_element(i / dim) * directions.local_element(i);
  cut.mesh.velocity_constraints.distribute(velocity);
}

template <int dim>
FieldVector TraceSpace<dim>::normal_part(const FieldVector &velocity) const
{
  FieldVector part = zero_like(velocity);
  for (unsigned int i = 0; i < part.locally_owned_size(); ++i)
    part.local_element(i) = node_value<dim>(velocity, i / dim) *
                            node_value<dim>(gradients, i / dim) * directions.local_element(i);
  cut.mesh.velocity_constraints.distribute(part);
  return part;
}

template class TraceSpace<2>;
template class TraceSpace<3>;
} // namespace slipflow::internal
