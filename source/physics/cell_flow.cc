#include <slipflow/fe/cell_values.h>
#include <slipflow/physics/cell_flow.h>
#include <slipflow/physics/developed_profiles.h>
#include <slipflow/physics/stress_elimination.h>
#include <slipflow/physics/terms/supg.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
std::vector<double> outflow_pressures_of(const FlowState<dim> &state,
                                         const std::vector<double> &globals)
{
  std::vector<double> pressures = state.operating_point.outflow_pressures;
  if (pressures.empty() && state.model.has_weight_on_outflow())
    for (const Point<3> &centroid :
         state.spaces.boundary_centroids(state.model.revolved_coordinate()))
      pressures.push_back(-state.model.hydrostatic_pressure(centroid));
  pressures.resize(state.model.boundaries.size());
  for (unsigned int i = 0; i < globals.size(); ++i)
    pressures[state.model.lumped_boundaries[i]] += globals[i];
  return pressures;
}

void clear_velocity(FlowPoint &point)
{
  point.velocity = 0;
  point.velocity_gradient = 0;
}
} // namespace

template <int dim>
CellFlow<dim>::CellFlow(const FlowState<dim> &state)
    : model(state.model), spaces(state.spaces), operating_point(state.operating_point),
      globals(globals_of(state.solution)), polymer(model, operating_point), history(state.history),
      fluid(model.viscous_law(operating_point)), is_at_rest(state.is_at_rest),
      outflow_pressures(outflow_pressures_of(state, globals)), fields(model)
{
  AssertDimension(model.n_components, spaces.n_components);
  if (state.second_fluid.level_set == nullptr)
  {
    ghosted = state.solution;
    ghosted.update_ghost_values();
    return;
  }

  level_set = *state.second_fluid.level_set;
  level_set.update_ghost_values();
  (kink = *state.second_fluid.kink).update_ghost_values();
  (kink_level_set = *state.second_fluid.kink_level_set).update_ghost_values();
  fluids[0] = std::make_unique<CellFlow>(
      FlowState<dim>{model, spaces, state.solution, operating_point, history});
  FlowVector second = state.solution;
  second.block(pressure_block).copy_locally_owned_data_from(*state.second_fluid.pressure);
  fluids[1] = std::make_unique<CellFlow>(FlowState<dim>{
      *model.surrounding, spaces, second, state.second_fluid.operating_point, history});
}

template <int dim>
TermContext CellFlow<dim>::context(const unsigned int phase) const
{
  if (fluids[0])
    return fluids[phase]->context();
  AssertDimension(phase, 0);
  return {model, operating_point, degree(), cell_width, !boundary.empty(), has_imbalance, &globals};
}

template <int dim>
template <typename AnyPoint>
void CellFlow<dim>::choose(const TensorQuadrature<dim> &points, AnyPoint *const first,
                           const AnyPoint *const second) const
{
  level_set_field.evaluate(points.tables(&LineBases::velocity));
  for (unsigned int q = 0; q < level_set_field.jets.size(); ++q)
  {
    const double value = level_set_field.jets[q].value;
    if (value >= 0)
      first[q] = second[q];
    first[q].level_set = value;
  }
}

template <int dim>
void CellFlow<dim>::unfold_kink()
{
  for (const auto &own : fluids)
    own->added_velocities.clear();
  if (!is_mixed())
    return;
  const CellIndices &nodes = spaces.nodes(cell);
  TensorProduct<dim, Tensor<1, 3>> amplitudes;
  read_nodes(kink, nodes[pressure_block], dim, amplitudes.nodal);
  const LineTable table(line_nodes(degree() - 1), line_nodes(degree()));
  LineTables<dim> tables;
  tables.fill(&table);
  amplitudes.evaluate(tables);
  for (unsigned int a = 0; a < amplitudes.jets.size(); ++a)
  {
    const double value = kink_level_set.local_element(nodes[velocity_block][a]);
    fluids[0]->added_velocities.push_back(-std::max(value, 0.) * amplitudes.jets[a].value);
    fluids[1]->added_velocities.push_back(std::min(value, 0.) * amplitudes.jets[a].value);
  }
}

template <int dim>
void CellFlow<dim>::combine_fluids()
{
  level_set_field.nodal = read_cell(spaces, cell, {velocity_block, 1}, level_set);
  has_fluid = {};
  for (const double value : level_set_field.nodal)
    has_fluid[value < 0 ? 0 : 1] = true;
  unfold_kink();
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
  choose(quadrature(), interior.data(), fluids[1]->interior.data());
  for (unsigned int start = 0; start < boundary.size(); start += points_per_face())
    choose(face_quadrature(boundary[start].face), &boundary[start], &fluids[1]->boundary[start]);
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

  const CellIndices &nodes = spaces.nodes(cell);
  read_nodes(ghosted.block(velocity_block), nodes[velocity_block], model.n_components,
             fields.velocity.nodal);
  for (unsigned int node = 0; node < added_velocities.size(); ++node)
    fields.velocity.nodal[node] += added_velocities[node];
  fields.pressure.nodal.clear();
  for (const unsigned int node : nodes[pressure_block])
    fields.pressure.nodal.push_back(ghosted.block(pressure_block).local_element(node));
}

template <int dim>
void CellFlow<dim>::read_history()
{
  const auto read =
      [&](const FieldVector &field, const double factor, Tensor<1, 3> FlowPoint::*const member)
  {
    Assert(field.has_ghost_elements(), ExcMessage("A BdfHistory must have its ghost entries."));
    read_nodes(field, spaces.nodes(cell)[velocity_block], model.n_components, history_field.nodal);
    history_field.evaluate(quadrature().tables(&LineBases::velocity));
    for (unsigned int q = 0; q < interior.size(); ++q)
      interior[q].*member = factor * history_field.jets[q].value;
  };
  read(history->offsets, model.density, &FlowPoint::momentum_history);
  if (history->mesh_velocity)
    read(*history->mesh_velocity, 1, &FlowPoint::mesh_velocity);
}

template <int dim>
void CellFlow<dim>::reinit(const CellIterator<dim> &new_cell)
{
  cell = new_cell;
  cell_bases = &spaces.bases[cell->active_fe_index()];
  if (fluids[0])
  {
    combine_fluids();
    return;
  }

  interior.resize(quadrature().size());
  read_fields();
  fields.evaluate(quadrature(), interior.data());
  volume = 0;
  double measure = 0;
  for (FlowPoint &point : interior)
  {
    point.viscosity_ratio = model.viscosity_ratio(point.position, operating_point.time);
    volume += point.weight;
    measure +=
        model.is_axisymmetric ? point.weight / model.revolution(point.position) : point.weight;
  }
  cell_width = dim == 2 ? std::sqrt(measure) : std::cbrt(measure);
  has_imbalance = false;
  if (history != nullptr)
    read_history();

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
void CellFlow<dim>::prepare_stabilization()
{
  Assert(!fluids[0] && has_stress, ExcMessage("The cell needs one fluid, and its stress."));
  const TermContext own = context();
  has_imbalance = operating_point.density > 0 &&
                  std::any_of(interior.begin(), interior.end(),
                              [&](const FlowPoint &point)
                              { return terms::Supg<double, 3>::acts_at(point, own); });
  if (!has_imbalance)
    return;

  stress_field.nodal.clear();
  for (const FlowPoint &point : interior)
    stress_field.nodal.push_back(point.extra_stress);
  stress_field.evaluate(quadrature().tables(&LineBases::stress));
  for (unsigned int q = 0; q < interior.size(); ++q)
  {
    FlowPoint &point = interior[q];
    point.imbalance =
        total_force(point, own) - hoop_divergence(point.extra_stress, point.hoop_curvature);
    for (unsigned int d = 0; d < dim; ++d)
      point.imbalance -= stress_field.jets[q].slopes[d] * point.inverse_jacobian[d];
  }
}

template <int dim>
void CellFlow<dim>::hide_creep()
{
  std::for_each(interior.begin(), interior.end(), clear_velocity);
  // The wall residual and the gradient stay, since they are parts of the traction.
  for (BoundaryPoint &point : boundary)
  {
    point.is_at_rest = true;
    point.velocity = 0;
    point.slip = 0;
  }
}

template <int dim>
bool CellFlow<dim>::read_polymer()
{
  if (polymer.stride > 0)
    polymer.first = std::size_t{polymer.stride} * spaces.nodes(cell, polymer_block)[0];
  if (polymer.modes.empty())
    return true;
  polymer.unknowns = ghosted.block(polymer_block).begin() + polymer.first;
  if (history != nullptr)
  {
    polymer.offsets = history->polymer_offsets.begin() + polymer.first;
    polymer.rate_factor = history->rate_factor;
  }
  return polymer.set_stress(interior, boundary);
}

template <int dim>
void CellFlow<dim>::interpolate_polymer(const TensorQuadrature<dim> &points,
                                        std::vector<FlowPoint> &result) const
{
  // The logarithm keeps the stretch positive.
  TensorProduct<dim, Tensor<1, 3>> scalars;
  stress_field.nodal.clear();
  for (const FlowPoint &point : interior)
  {
    stress_field.nodal.push_back(point.polymer_stress);
    scalars.nodal.push_back(Point<3>(std::log(point.stretch), point.is_elastic_solid ? 1 : 0, 0));
  }
  stress_field.evaluate(points.tables(&LineBases::stress));
  scalars.evaluate(points.tables(&LineBases::stress));
  for (unsigned int q = 0; q < result.size(); ++q)
  {
    result[q].polymer_stress = stress_field.jets[q].value;
    result[q].stretch = std::exp(scalars.jets[q].value[0]);
    result[q].is_elastic_solid = scalars.jets[q].value[1] > 0.5;
  }
}

template <int dim>
void CellFlow<dim>::recover_stress()
{
  fault.clear();
  has_stress = read_polymer();
  if (!has_stress)
    return;
  try
  {
    has_stress = eliminate_stress(fluid, interior, boundary);
    for (BoundaryPoint &point : boundary)
    {
      const WallLaw *law = point.condition->law();
      point.threshold = law != nullptr ? law->threshold(point.wall_point)
                                       : std::numeric_limits<double>::infinity();
      if (point.condition->is_outflow())
        point.tangent = point.tangent_for(fluid, point.strain());
    }
  }
  catch (const LawError &error)
  {
    has_stress = false;
    fault = error.what();
  }
}

template <int dim>
void CellFlow<dim>::evaluate_face(const unsigned int face, BoundaryPoint *const points)
{
  fields.evaluate(face_quadrature(face), points);
  double area = 0;
  for (unsigned int q = 0; q < points_per_face(); ++q)
  {
    const Tensor<1, 3> &across = points[q].inverse_jacobian[face / 2];
    points[q].normal = (face % 2 == 0 ? -1 : 1) / across.norm() * across;
    points[q].weight *= across.norm();
    area += points[q].weight;
  }

  const std::vector<double> &shapes = bases().ends[face % 2].stress.values;
  const unsigned int boundary_index = spaces.boundary_index(cell->face(face)->boundary_id());
  for (unsigned int q = 0; q < points_per_face(); ++q)
  {
    BoundaryPoint &point = points[q];
    point.face = face;
    point.width = volume / area;
    // Only the nodes on the line through the point, normal to the face, are not zero.
    const auto [start, stride] = line_behind(face, q, shapes.size());
    point.stress_shapes.resize(shapes.size());
    for (unsigned int m = 0; m < shapes.size(); ++m)
      point.stress_shapes[m] = {start + m * stride, shapes[m]};

    point.viscosity_ratio = model.viscosity_ratio(point.position, operating_point.time);
    point.outflow_pressure = outflow_pressures[boundary_index];
    point.impose(model, boundary_index, operating_point,
                 model.penalty(degree(),
                               model.total_viscosity(operating_point, point.viscosity_ratio),
                               point.width));
    if (history != nullptr)
      point.wall_point.memory = history->memory(cell->id(), face, q, points_per_face());
  }
  if (points->condition->flow_rate() != nullptr)
    give_profile(face, points);
}

template <int dim>
void CellFlow<dim>::give_profile(const unsigned int face, BoundaryPoint *const points) const
{
  for (unsigned int q = 0; q < points_per_face(); ++q)
    points[q].given_velocity = points[q].velocity;
  if (!operating_point.profiles)
    return;
  const auto &faces = operating_point.profiles->faces;
  const auto own = faces.find({cell->id(), face});
  if (own != faces.end() && own->second.size() == points_per_face())
    for (unsigned int q = 0; q < points_per_face(); ++q)
      points[q].given_velocity = own->second[q];
}

template <int dim>
std::vector<FlowPoint> CellFlow<dim>::at(const TensorQuadrature<dim> &points) const
{
  if (fluids[0])
  {
    std::vector<FlowPoint> result = fluids[has_fluid[0] ? 0 : 1]->at(points);
    choose(points, result.data(), is_mixed() ? fluids[1]->at(points).data() : result.data());
    return result;
  }

  std::vector<FlowPoint> result(points.size());
  fields.evaluate(points, result.data());
  if (is_at_rest)
    std::for_each(result.begin(), result.end(), clear_velocity);
  stress_field.nodal.clear();
  for (const FlowPoint &point : interior)
    stress_field.nodal.push_back(point.extra_stress);
  stress_field.evaluate(points.tables(&LineBases::stress));
  for (unsigned int q = 0; q < result.size(); ++q)
    result[q].extra_stress = stress_field.jets[q].value;
  if (!polymer.modes.empty())
    interpolate_polymer(points, result);
  return result;
}

template <int dim>
FlowPoint CellFlow<dim>::at(const Point<dim> &unit_point) const
{
  std::vector<LineBases> lines;
  for (unsigned int d = 0; d < dim; ++d)
    lines.emplace_back(degree(), unit_point[d]);
  TensorQuadrature<dim> single(lines[0]);
  for (unsigned int d = 1; d < dim; ++d)
    single.lines[d] = &lines[d];
  return at(single)[0];
}

template class CellFlow<2>;
template class CellFlow<3>;
} // namespace slipflow::internal
