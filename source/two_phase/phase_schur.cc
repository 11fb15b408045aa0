#include <slipflow/two_phase/cut_fluid.h>
#include <slipflow/two_phase/phase_schur.h>

namespace slipflow::internal
{
template <int dim>
PhaseSchur<dim>::PhaseSchur(const PhaseMesh<dim> &mesh, const Unknowns<dim> &unknowns,
                            SchurTerms &terms)
    : mesh(mesh), pressures(field_unknowns(mesh.spaces, unknowns.pressure_shape())), terms(terms)
{
  // The kink has only its diagonal entries.
  for (Indices &indices : pressures.cells)
    indices.resize(indices.size() / (2 + dim) * 2);
  for (const types::global_dof_index index : pressures.owned)
    if (index % (2 + dim) >= 2)
      pressures.cells.push_back({index});
  pressures.reinit_matrix(terms.mass, mesh.communicator());
  terms.laplacian.reinit(terms.mass);
  terms.transport.reinit(terms.mass);
  terms.drag = 1;
  terms.laplacian_varies = true;
}

template <int dim>
void PhaseSchur<dim>::begin()
{
  terms.mass = 0;
  terms.laplacian = 0;
  courant_number = 0;
  least_inertia = std::numeric_limits<double>::max();
}

template <int dim>
Indices PhaseSchur<dim>::indices_of(const PhaseCell<dim> &cell, const unsigned int fluid) const
{
  const Indices &both = pressures.cells[cell.iterator->active_cell_index()];
  const auto n = static_cast<std::ptrdiff_t>(cell.pressures.size());
  return fluid == CutMesh<dim>::both
             ? both
             : Indices(both.begin() + fluid * n, both.begin() + (fluid + 1) * n);
}

template <int dim>
double PhaseSchur<dim>::drag(const PhaseStep<dim> &step, const unsigned int phase) const
{
  return step.points[phase].mass +
         10 * step.points[phase].viscosity / (mesh.diameter * mesh.diameter);
}

template <int dim>
void PhaseSchur<dim>::add_laplacian(const PhaseCell<dim> &cell, const unsigned int phase,
                                    FullMatrix<double> laplacian, const double drag)
{
  laplacian.add(1e-6 / (mesh.diameter * mesh.diameter), cell.pressure_mass);
  laplacian /= drag;
  pressures.constraints.distribute_local_to_global(laplacian, indices_of(cell, phase),
                                                   terms.laplacian);
}

template <int dim>
void PhaseSchur<dim>::add(const PhaseStep<dim> &step, const CellFlow<dim> &flow,
                          const unsigned int phase)
{
  const PhaseCell<dim> &cell = mesh.cell(flow.cell);
  double fluidity = 0;
  double braking = 0;
  for (const FlowPoint &point : flow.interior)
  {
    fluidity += point.weight / point.tangent.viscosity;
    braking += point.weight / flow.volume * resistance(point, flow.context());
    if (flow.operating_point.density > 0)
      courant_number = std::max(courant_number, step.length * point.velocity.norm() / cell.width);
  }
  const double viscosity = flow.volume / fluidity;
  least_inertia =
      std::min(least_inertia, flow.operating_point.mass * cell.width * cell.width / viscosity);

  FullMatrix<double> mass = cell.pressure_mass;
  mass /= viscosity;
  pressures.constraints.distribute_local_to_global(mass, indices_of(cell, phase), terms.mass);
  add_laplacian(cell, phase, cell.pressure_laplacian, drag(step, phase) + braking);
}

template <int dim>
void PhaseSchur<dim>::add(const PhaseStep<dim> &step, const CutCell<dim> &cut)
{
  const PhaseCell<dim> &cell = *cut.cell;
  const unsigned int n = cell.pressures.size();
  const unsigned int degree = mesh.model.degree;
  FullMatrix<double> mass(2 * n);
  for (const unsigned int phase : {0, 1})
  {
    // The band's solver sees to the details, so each fluid has a share of the whole cell's
    // matrices.
    const double share = 0.01 + total_weight(cut.fluids[phase]) / cell.volume;
    mass.add(cell.pressure_mass, share / step.points[phase].viscosity, phase * n, phase * n);
    add_laplacian(cell, phase, cell.pressure_laplacian, drag(step, phase) / share);
  }

  // A jump of the pressure pushes the layer of nodes at the interface.
  const double layer = cell.width / degree;
  const double resistance = std::max(drag(step, 0), drag(step, 1)) * layer;
  FullMatrix<double> jump(n);
  add_pressure_products(cut.interface, degree, 1 / resistance, 0, jump);
  FullMatrix<double> coupling(2 * n);
  for (const unsigned int row : {0, 1})
    for (const unsigned int column : {0, 1})
      coupling.add(jump, row == column ? 1. : -1., row * n, column * n);

  const Indices indices = indices_of(cell, CutMesh<dim>::both);
  pressures.constraints.distribute_local_to_global(mass, indices, terms.mass);
  pressures.constraints.distribute_local_to_global(coupling, indices, terms.laplacian);
}

template <int dim>
void PhaseSchur<dim>::finish(FieldVector &scales)
{
  const IndexSet &owned = pressures.owned;
  for (FieldMatrix *matrix : {&terms.mass, &terms.laplacian})
  {
    matrix->compress(VectorOperation::add);
    for (const types::global_dof_index row : owned)
      if (matrix->diag_element(row) == 0)
        matrix->add(row, row, 1);
    matrix->compress(VectorOperation::add);
  }
  for (const types::global_dof_index row : owned)
    scales(row) =
        1 / std::sqrt(1 / terms.mass.diag_element(row) + 1 / terms.laplacian.diag_element(row));
}

template class PhaseSchur<2>;
template class PhaseSchur<3>;
} // namespace slipflow::internal
