#include <slipflow/flow/cell_flow.h>
#include <slipflow/flow/local_blocks.h>
#include <slipflow/flow/stress_elimination.h>
#include <slipflow/laws/wall_response.h>

namespace slipflow::internal
{
template <int dim>
const UpdateFlags CellFlow<dim>::update_flags =
    update_values | update_gradients | update_quadrature_points | update_JxW_values;

template <int dim>
CellFlow<dim>::CellFlow(const FlowState<dim> &state)
    : model(state.model), operating_point(state.operating_point), spaces(state.spaces),
      fluid(operating_point.viscous_law(*model.rheology)), ghosted(state.solution),
      cell_values(spaces.mappings, spaces.elements, spaces.quadratures, update_flags),
      face_values(spaces.mappings, spaces.elements, spaces.face_quadratures,
                  update_flags | update_normal_vectors),
      stress_face_values(spaces.mappings, spaces.stress_elements, spaces.face_quadratures,
                         update_values)
{
  ghosted.update_ghost_values();
}

template <int dim>
void CellFlow<dim>::reinit(const CellIterator<dim> &new_cell)
{
  cell = new_cell;
  spaces.get_indices(cell, indices);
  coefficients.reinit(indices.size(), true);
  for (unsigned int i = 0; i < indices.size(); ++i)
    coefficients[i] = std::as_const(ghosted)(indices[i]);

  cell_values.reinit(cell);
  const FEValues<dim> &values = cell_values.get_present_fe_values();
  interior.resize(values.n_quadrature_points);
  volume = 0;
  for (const unsigned int q : values.quadrature_point_indices())
  {
    evaluate(values, q, interior[q]);
    volume += interior[q].weight;
  }

  std::vector<unsigned int> faces;
  for (const unsigned int face : cell->face_indices())
    if (cell->at_boundary(face))
      faces.push_back(face);
  const std::size_t points_per_face = spaces.face_quadratures[cell->active_fe_index()].size();
  boundary.resize(faces.size() * points_per_face);
  for (std::size_t i = 0; i < faces.size(); ++i)
    evaluate_face(faces[i], &boundary[i * points_per_face]);

  recover_stress();
}

template <int dim>
void CellFlow<dim>::recover_stress()
{
  fault.clear();
  try
  {
    has_stress = eliminate_stress(fluid, interior, boundary);
    for (BoundaryPoint<dim> &point : boundary)
    {
      const WallLaw *law = point.condition->law();
      point.threshold = law != nullptr ? law->threshold(point.wall_point)
                                       : std::numeric_limits<double>::infinity();
      if (point.condition->is_outflow())
        point.tangent = fluid.tangent(symmetrize(point.velocity_gradient), point.position);
    }
  }
  catch (const LawError &error)
  {
    has_stress = false;
    fault = error.what();
  }
}

template <int dim>
void CellFlow<dim>::evaluate(const FEValuesBase<dim> &values, const unsigned int q,
                             FlowPoint<dim> &point) const
{
  const FiniteElement<dim> &element = values.get_fe();
  const std::vector<unsigned int> &order = spaces.unknown_order[cell->active_fe_index()];
  const auto copy_shapes = [&](const unsigned int first, const unsigned int stride,
                               const unsigned int n_nodes, std::vector<double> &shapes,
                               std::vector<Tensor<1, dim>> &gradients)
  {
    shapes.resize(n_nodes);
    gradients.resize(n_nodes);
    for (unsigned int node = 0; node < n_nodes; ++node)
    {
      const unsigned int i = order[first + stride * node];
      shapes[node] = values.shape_value(i, q);
      gradients[node] = values.shape_grad(i, q);
    }
  };
  copy_shapes(0, dim, element.base_element(0).n_dofs_per_cell(), point.velocity_shapes,
              point.velocity_shape_gradients);
  copy_shapes(point.n_velocity_unknowns(), 1, element.base_element(1).n_dofs_per_cell(),
              point.pressure_shapes, point.pressure_shape_gradients);
  point.position = values.quadrature_point(q);
  point.weight = values.JxW(q);
  point.hydrostatic_pressure = model.hydrostatic_pressure(point.position);

  point.velocity = 0;
  point.velocity_gradient = 0;
  for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
  {
    const Tensor<1, dim> nodal = get_block<dim>(coefficients, a);
    point.velocity += point.velocity_shapes[a] * nodal;
    point.velocity_gradient += outer_product(nodal, point.velocity_shape_gradients[a]);
  }
  point.excess_pressure = 0;
  point.excess_pressure_gradient = 0;
  for (unsigned int c = 0; c < point.pressure_shapes.size(); ++c)
  {
    const double nodal = coefficients[point.n_velocity_unknowns() + c];
    point.excess_pressure += nodal * point.pressure_shapes[c];
    point.excess_pressure_gradient += nodal * point.pressure_shape_gradients[c];
  }
}

template <int dim>
void CellFlow<dim>::evaluate_face(const unsigned int face, BoundaryPoint<dim> *const points)
{
  const unsigned int index = cell->active_fe_index();
  face_values.reinit(cell, face);
  stress_face_values.reinit(typename Triangulation<dim>::cell_iterator(cell), face, index, index,
                            index);
  const FEFaceValues<dim> &values = face_values.get_present_fe_values();
  const FEFaceValues<dim> &stress_values = stress_face_values.get_present_fe_values();
  const std::vector<double> &weights = values.get_JxW_values();
  const double area = std::accumulate(weights.begin(), weights.end(), 0.);

  for (const unsigned int q : values.quadrature_point_indices())
  {
    BoundaryPoint<dim> &point = points[q];
    evaluate(values, q, point);
    point.boundary = spaces.boundary_index(cell->face(face)->boundary_id());
    point.face = face;
    point.normal = values.normal_vector(q);
    point.width = volume / area;
    // Only the nodes on the line through the point, normal to the face, are not zero.
    point.stress_shapes.clear();
    for (unsigned int node = 0; node < interior.size(); ++node)
      if (const double shape = stress_values.shape_value(node, q); std::abs(shape) > 1e-10)
        point.stress_shapes.emplace_back(node, shape);
    apply_condition(point);
  }
}

template <int dim>
void CellFlow<dim>::apply_condition(BoundaryPoint<dim> &point) const
{
  point.condition = model.boundaries[point.boundary].condition.get();
  point.boundary_name = model.boundaries[point.boundary].name;
  point.given_velocity = point.condition->velocity(point.position);
  const Held held = point.condition->held();
  point.held = held == Held::all          ? identity<dim>()
               : held == Held::tangential ? tangential_projector(point.normal)
                                          : Tensor<2, dim>();

  point.law = point.condition->law();
  point.wall_point = wall_point_at(point.position, point.normal, point.law,
                                   model.nitsche_penalty * std::pow(cell->get_fe().degree / 2., 2) *
                                       operating_point.viscosity / point.width);
  point.wall_point.stress_scale = operating_point.stress_scale;
  point.wall_point.smoothing =
      std::sqrt(operating_point.regularization) * operating_point.stress_scale;
  if (operating_point.walls_held && point.law != nullptr &&
      !point.law->is_frictionless(point.wall_point))
    point.law = nullptr;
}

template <int dim>
FlowPoint<dim> CellFlow<dim>::at(const FEValues<dim> &values, const unsigned int point) const
{
  FlowPoint<dim> result;
  evaluate(values, point, result);
  const FiniteElement<dim> &element = spaces.stress_elements[cell->active_fe_index()];
  for (unsigned int node = 0; node < interior.size(); ++node)
    result.extra_stress += element.shape_value(node, values.get_quadrature().point(point)) *
                           interior[node].extra_stress;
  return result;
}

template <int dim>
FlowPoint<dim> CellFlow<dim>::at(const Point<dim> &unit_point) const
{
  FEValues<dim> values(spaces.mappings[cell->active_fe_index()], cell->get_fe(),
                       Quadrature<dim>(unit_point), update_flags);
  values.reinit(cell);
  return at(values, 0);
}

template class CellFlow<2>;
template class CellFlow<3>;
} // namespace slipflow::internal
