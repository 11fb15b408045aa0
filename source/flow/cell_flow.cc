#include <slipflow/flow/cell_flow.h>
#include <slipflow/flow/stress_elimination.h>
#include <slipflow/laws/wall_response.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
void set_velocity_shapes(const Grid<dim> &grid, const unsigned int q, FlowPoint<dim> &point)
{
  shapes_at<dim>(grid.tables(&LineBases::velocity), q, point.inverse_jacobian,
                 point.velocity_shapes, point.velocity_shape_gradients);
}

template <int dim>
void set_pressure_shapes(const Grid<dim> &grid, const unsigned int q, FlowPoint<dim> &point)
{
  shapes_at<dim>(grid.tables(&LineBases::pressure), q, point.inverse_jacobian,
                 point.pressure_shapes, point.pressure_shape_gradients);
}

template <int dim>
std::vector<double> outflow_pressures_of(const FlowState<dim> &state)
{
  std::vector<double> pressures = state.operating_point.outflow_pressures;
  if (pressures.empty() && state.model.has_weight_on_outflow())
    for (const Point<dim> &centroid : state.spaces.boundary_centroids(state.model.is_axisymmetric))
      pressures.push_back(-state.model.hydrostatic_pressure(centroid));
  pressures.resize(state.model.boundaries.size());
  return pressures;
}

template <int dim>
void clear_velocity(FlowPoint<dim> &point)
{
  point.velocity = 0;
  point.velocity_gradient = 0;
}
} // namespace

template <int dim>
CellFlow<dim>::CellFlow(const FlowState<dim> &state)
    : model(state.model), operating_point(state.operating_point), spaces(state.spaces),
      past(state.past), fluid(operating_point.viscous_law(*model.rheology)),
      is_at_rest(state.is_at_rest), outflow_pressures(outflow_pressures_of(state)),
      ghosted(state.second_fluid.fields != nullptr ? *state.second_fluid.fields : state.solution)
{
  ghosted.update_ghost_values();
  fields.is_axisymmetric = model.is_axisymmetric;
  if (state.second_fluid.fields == nullptr)
    return;
  fluids[0] = std::make_unique<CellFlow>(
      FlowState<dim>{model, spaces, state.solution, operating_point, past});
  FlowVector second = state.solution;
  second.block(pressure_block).copy_locally_owned_data_from(ghosted.block(pressure_block));
  fluids[1] = std::make_unique<CellFlow>(
      FlowState<dim>{*model.surrounding, spaces, second, state.second_fluid.operating_point, past});
}

template <int dim>
template <typename AnyPoint>
void CellFlow<dim>::choose(const Grid<dim> &points, AnyPoint *const first,
                           const AnyPoint *const second) const
{
  fields.velocity.evaluate(points.tables(&LineBases::velocity));
  for (unsigned int q = 0; q < fields.velocity.jets.size(); ++q)
  {
    const double level_set = fields.velocity.jets[q].value[0];
    if (level_set >= 0)
      first[q] = second[q];
    first[q].level_set = level_set;
  }
}

template <int dim>
void CellFlow<dim>::combine_fluids()
{
  has_fluid = {};
  for (const Tensor<1, dim> &node : fields.velocity.nodal)
    has_fluid[node[0] < 0 ? 0 : 1] = true;
  for (const unsigned int phase : {0, 1})
    if (has_fluid[phase])
      fluids[phase]->reinit(cell);
  const CellFlow &first = *fluids[has_fluid[0] ? 0 : 1];
  interior = first.interior;
  boundary = first.boundary;
  volume = first.volume;
  has_stress = first.has_stress;
  if (!is_mixed())
    return;
  choose(grid(), interior.data(), fluids[1]->interior.data());
  for (unsigned int start = 0; start < boundary.size(); start += points_per_face())
    choose(face_grid(boundary[start].face), &boundary[start], &fluids[1]->boundary[start]);
}

template <int dim>
std::vector<FlowPoint<dim>> CellFlow<dim>::combined_at(const Grid<dim> &points) const
{
  std::vector<FlowPoint<dim>> result = fluids[has_fluid[0] ? 0 : 1]->at(points);
  choose(points, result.data(), is_mixed() ? fluids[1]->at(points).data() : result.data());
  return result;
}

template <int dim>
void CellFlow<dim>::read_fields()
{
  const std::vector<Point<dim>> &points = spaces.mapping_points(cell);
  const std::vector<unsigned int> &order = spaces.mapping_order[cell->active_fe_index()];
  fields.origin = points[0];
  fields.position.nodal.resize(order.size());
  for (unsigned int node = 0; node < order.size(); ++node)
    fields.position.nodal[node] = points[order[node]] - fields.origin;

  const FieldVector &velocity = ghosted.block(velocity_block);
  const FieldVector &pressure = ghosted.block(pressure_block);
  read_velocity(velocity, fields.velocity.nodal);
  fields.pressure.nodal.clear();
  for (unsigned int i = n_velocity_unknowns(); i < indices.size(); ++i)
    fields.pressure.nodal.push_back(pressure(indices[i] - velocity.size()));
}

template <int dim>
void CellFlow<dim>::read_velocity(const FieldVector &velocity,
                                  std::vector<Tensor<1, dim>> &nodal) const
{
  nodal.resize(interior.size());
  for (unsigned int node = 0; node < interior.size(); ++node)
  {
    const unsigned int first = velocity.get_partitioner()->global_to_local(indices[dim * node]);
    for (unsigned int i = 0; i < dim; ++i)
      nodal[node][i] = velocity.local_element(first + i);
  }
}

template <int dim>
void CellFlow<dim>::read_past()
{
  read_velocity(past->offsets.block(velocity_block), past_field.nodal);
  past_field.evaluate(grid().tables(&LineBases::velocity));
  for (unsigned int q = 0; q < interior.size(); ++q)
    interior[q].past_momentum = model.density * past_field.jets[q].value;
  if (!past->mesh_velocity)
    return;
  read_velocity(past->mesh_velocity->block(velocity_block), past_field.nodal);
  past_field.evaluate(grid().tables(&LineBases::velocity));
  for (unsigned int q = 0; q < interior.size(); ++q)
    interior[q].mesh_velocity = past_field.jets[q].value;
}

template <int dim>
void CellFlow<dim>::reinit(const CellIterator<dim> &new_cell)
{
  cell = new_cell;
  cell_bases = &spaces.bases[cell->active_fe_index()];
  indices = spaces.indices(cell);
  interior.resize(grid().size());
  read_fields();
  if (fluids[0])
  {
    combine_fluids();
    return;
  }
  fields.evaluate(grid(), interior.data());
  volume = 0;
  for (FlowPoint<dim> &point : interior)
  {
    point.hydrostatic_pressure = model.hydrostatic_pressure(point.position);
    volume += point.weight;
  }

  if (past != nullptr)
    read_past();

  unsigned int n_points = 0;
  for (const unsigned int face : GeometryInfo<dim>::face_indices())
    if (cell->at_boundary(face) &&
        !model.boundaries[spaces.boundary_index(cell->face(face)->boundary_id())]
             .condition->is_axis())
    {
      n_points += points_per_face();
      if (boundary.size() < n_points)
        boundary.resize(n_points);
      evaluate_face(face, &boundary[n_points - points_per_face()]);
    }
  boundary.resize(n_points);
  recover_stress();
  if (is_at_rest)
    hide_creep();
}

template <int dim>
void CellFlow<dim>::hide_creep()
{
  std::for_each(interior.begin(), interior.end(), clear_velocity<dim>);
  // The wall residual and the gradient stay, since they are parts of the traction.
  for (BoundaryPoint<dim> &point : boundary)
  {
    point.is_at_rest = true;
    point.velocity = 0;
    point.slip = 0;
  }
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
        point.tangent =
            fluid.tangent(symmetrize(point.velocity_gradient), point.position, point.hoop_strain());
    }
  }
  catch (const LawError &error)
  {
    has_stress = false;
    fault = error.what();
  }
}

template <int dim>
void CellFlow<dim>::evaluate_face(const unsigned int face, BoundaryPoint<dim> *const points)
{
  fields.evaluate(face_grid(face), points);
  double area = 0;
  for (unsigned int q = 0; q < points_per_face(); ++q)
  {
    const Tensor<1, dim> &across = points[q].inverse_jacobian[face / 2];
    points[q].normal = (face % 2 == 0 ? -1 : 1) / across.norm() * across;
    points[q].weight *= across.norm();
    area += points[q].weight;
  }

  const std::vector<double> &shapes = bases().ends[face % 2].stress.values;
  const unsigned int boundary_index = spaces.boundary_index(cell->face(face)->boundary_id());
  for (unsigned int q = 0; q < points_per_face(); ++q)
  {
    BoundaryPoint<dim> &point = points[q];
    point.hydrostatic_pressure = model.hydrostatic_pressure(point.position);
    point.boundary = boundary_index;
    point.face = face;
    point.width = volume / area;
    // Only the nodes on the line through the point, normal to the face, are not zero.
    const auto [start, stride] = line_behind(face, q, shapes.size());
    point.stress_shapes.resize(shapes.size());
    for (unsigned int m = 0; m < shapes.size(); ++m)
      point.stress_shapes[m] = {start + m * stride, shapes[m]};
    apply_condition(point);
    if (past != nullptr)
      point.wall_point.memory = past->memory(cell->id(), face, q, points_per_face());
  }
}

template <int dim>
void CellFlow<dim>::apply_condition(BoundaryPoint<dim> &point) const
{
  point.boundary_name = model.boundaries[point.boundary].name;
  point.outflow_pressure = outflow_pressures[point.boundary];
  point.impose(*model.boundaries[point.boundary].condition, operating_point,
               model.nitsche_penalty * std::pow(degree() / 2., 2) * operating_point.viscosity /
                   point.width);
  point.is_stabilized = point.condition->held() == Held::all && is_stabilized();
}

template <int dim>
template <typename Visitor>
void CellFlow<dim>::for_each_point(const Visitor &visit)
{
  for (unsigned int q = 0; q < interior.size(); ++q)
    visit(grid(), q, interior[q]);
  for (unsigned int i = 0; i < boundary.size(); ++i)
    visit(face_grid(boundary[i].face), i % points_per_face(), boundary[i]);
}

template <int dim>
void CellFlow<dim>::compute_pressure_shapes()
{
  if (interior[0].pressure_shapes.empty())
    for_each_point(set_pressure_shapes<dim>);
}

template <int dim>
void CellFlow<dim>::compute_shapes()
{
  compute_pressure_shapes();
  for_each_point(set_velocity_shapes<dim>);
}

template <int dim>
std::vector<FlowPoint<dim>> CellFlow<dim>::at(const Grid<dim> &points) const
{
  if (fluids[0])
    return combined_at(points);
  std::vector<FlowPoint<dim>> result(points.size());
  fields.evaluate(points, result.data());
  if (is_at_rest)
    std::for_each(result.begin(), result.end(), clear_velocity<dim>);
  TensorProduct<dim, SymmetricTensor<2, dim>> stress;
  for (const FlowPoint<dim> &point : interior)
    stress.nodal.push_back(point.extra_stress);
  stress.evaluate(points.tables(&LineBases::stress));
  for (unsigned int q = 0; q < result.size(); ++q)
  {
    result[q].hydrostatic_pressure = model.hydrostatic_pressure(result[q].position);
    result[q].extra_stress = stress.jets[q].value;
  }
  if (!model.is_axisymmetric)
    return result;
  TensorProduct<dim, double> hoop_stress;
  for (const FlowPoint<dim> &point : interior)
    hoop_stress.nodal.push_back(point.extra_hoop_stress);
  hoop_stress.evaluate(points.tables(&LineBases::stress));
  for (unsigned int q = 0; q < result.size(); ++q)
    result[q].extra_hoop_stress = hoop_stress.jets[q].value;
  return result;
}

template <int dim>
FlowPoint<dim> CellFlow<dim>::at(const Point<dim> &unit_point) const
{
  std::vector<LineBases> lines;
  for (unsigned int d = 0; d < dim; ++d)
    lines.emplace_back(degree(), unit_point[d]);
  Grid<dim> single(lines[0]);
  for (unsigned int d = 1; d < dim; ++d)
    single.lines[d] = &lines[d];
  FlowPoint<dim> point = at(single)[0];
  set_velocity_shapes(single, 0, point);
  set_pressure_shapes(single, 0, point);
  return point;
}

template class CellFlow<2>;
template class CellFlow<3>;
} // namespace slipflow::internal
