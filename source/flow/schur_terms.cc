#include <slipflow/flow/schur_terms.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
FullMatrix<double> zero_pressure_matrix(const CellFlow<dim> &flow)
{
  return FullMatrix<double>(flow.interior[0].pressure_shapes.size());
}

/// ∫ ρ (v·∇p) q / η, with a Robin term where fluid enters.
template <int dim>
FullMatrix<double> pressure_transport(const CellFlow<dim> &flow)
{
  const double density = flow.operating_point.density;
  FullMatrix<double> matrix = zero_pressure_matrix(flow);
  for (const FlowPoint<dim> &point : flow.interior)
    add_pressure_terms(point, 0, density / point.tangent.viscosity * point.transport(), 0, matrix);
  for (const BoundaryPoint<dim> &point : flow.boundary)
  {
    if (point.condition->is_periodic() || point.condition->is_free_surface())
      continue;
    const double viscosity = flow.interior[point.stress_shapes[0].first].tangent.viscosity;
    add_pressure_terms(point, density / viscosity * std::max(-point.normal_velocity(), 0.), {}, 0,
                       matrix);
  }
  return matrix;
}
} // namespace

template <int dim>
FullMatrix<double> pressure_mass(const CellFlow<dim> &flow)
{
  FullMatrix<double> matrix = zero_pressure_matrix(flow);
  for (const FlowPoint<dim> &point : flow.interior)
    add_pressure_terms(point, 1 / point.tangent.viscosity, {}, 0, matrix);
  return matrix;
}

template <int dim>
FullMatrix<double> pressure_laplacian(const CellFlow<dim> &flow)
{
  FullMatrix<double> matrix = zero_pressure_matrix(flow);
  for (const FlowPoint<dim> &point : flow.interior)
    add_pressure_terms(point, 0, {}, 1, matrix);

  // A weak penalty on all its boundary keeps the matrix of a closed domain regular.
  const double closed_penalty = flow.model.is_closed() ? 1e-8 : 0;
  const double open_penalty = 2 * std::pow(flow.degree(), 2);
  for (const BoundaryPoint<dim> &point : flow.boundary)
  {
    const double penalty = point.condition->is_open() ? open_penalty : closed_penalty;
    add_pressure_terms(point, penalty / point.width, {}, 0, matrix);
  }
  return matrix;
}

template <int dim>
SchurAssembler<dim>::SchurAssembler(const Spaces<dim> &spaces, SchurTerms &terms)
    : communicator(spaces.communicator()), pressure(spaces.pressure_unknowns()), terms(terms)
{
  pressure.reinit_matrix(terms.mass, communicator);
  terms.laplacian.reinit(terms.mass);
  terms.transport.reinit(terms.mass);
}

template <int dim>
void SchurAssembler<dim>::begin(const OperatingPoint &point, const Cells cells)
{
  operating_point = point;
  pass = cells;
  patches.clear();
  if (pass != Cells::all)
    return;
  volume = 0;
  terms.mass = 0;
  terms.transport = 0;
}

template <int dim>
void SchurAssembler<dim>::add(CellFlow<dim> &flow)
{
  for (const BoundaryPoint<dim> &point : flow.boundary)
    if (point.condition->held() == Held::all)
    {
      const double slip = trace(point.slip_derivative) / (dim - 1);
      patches.push_back({point.weight, slip, std::max(1 - point.wall_point.penalty * slip, 0.)});
    }
  if (pass != Cells::all)
    return;

  volume += flow.volume;
  flow.compute_pressure_shapes();
  const Indices &indices = pressure.cells[flow.cell->active_cell_index()];
  pressure.constraints.distribute_local_to_global(pressure_mass(flow), indices, terms.mass);
  if (!has_laplacian)
    pressure.constraints.distribute_local_to_global(pressure_laplacian(flow), indices,
                                                    terms.laplacian);
  if (operating_point.density > 0)
    pressure.constraints.distribute_local_to_global(pressure_transport(flow), indices,
                                                    terms.transport);
}

template <int dim>
void SchurAssembler<dim>::finish()
{
  terms.drag = wall_drag() + operating_point.mass;
  if (pass != Cells::all)
    return;
  terms.mass.compress(VectorOperation::add);
  terms.transport.compress(VectorOperation::add);
  if (!std::exchange(has_laplacian, true))
    terms.laplacian.compress(VectorOperation::add);
}

template <int dim>
double SchurAssembler<dim>::wall_drag() const
{
  double area = 0;
  for (const Patch &patch : patches)
    area += patch.area;
  area = Utilities::MPI::sum(area, communicator);
  const double whole_volume = Utilities::MPI::sum(volume, communicator);

  // In a channel of width H = 2 volume / area, the mean speed is slip + stress · H / 6μ.
  double drag = 0;
  for (const Patch &patch : patches)
    drag += patch.area * patch.stress /
            (patch.slip + patch.stress * whole_volume / (3 * area * operating_point.viscosity));
  return Utilities::MPI::sum(drag, communicator) / whole_volume;
}

template FullMatrix<double> pressure_mass(const CellFlow<2> &);
template FullMatrix<double> pressure_mass(const CellFlow<3> &);
template FullMatrix<double> pressure_laplacian(const CellFlow<2> &);
template FullMatrix<double> pressure_laplacian(const CellFlow<3> &);
template class SchurAssembler<2>;
template class SchurAssembler<3>;
} // namespace slipflow::internal
