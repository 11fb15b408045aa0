#include <slipflow/two_phase/cut_boundary.h>
#include <slipflow/two_phase/cut_bulk.h>
#include <slipflow/two_phase/cut_terms.h>
#include <slipflow/two_phase/interface_terms.h>

#include <deal.II/base/quadrature_lib.h>

namespace slipflow::internal
{
namespace
{
/// The diagonal of the first `size` rows and columns, raised so far that Jacobi's method has no
/// eigenvalue above that of an ordinary cell. A sliver of a heavy fluid would give one as large as
/// the number of nodes.
template <int dim>
std::vector<SymmetricTensor<2, 3>> safe_blocks(const FullMatrix<double> &matrix,
                                               const unsigned int size)
{
  std::vector<double> inverse_roots(size);
  for (unsigned int i = 0; i < size; ++i)
    inverse_roots[i] = 1 / std::sqrt(std::abs(matrix(i, i)));
  std::vector<SymmetricTensor<2, 3>> blocks(size / dim);
  for (unsigned int i = 0; i < size; ++i)
  {
    double sum = 0;
    for (unsigned int j = 0; j < size; ++j)
      sum += std::abs(matrix(i, j)) * inverse_roots[j];
    blocks[i / dim][i % dim][i % dim] =
        std::max(std::abs(matrix(i, i)), sum / (3 * inverse_roots[i]));
  }
  return blocks;
}
} // namespace

template <int dim>
std::pair<Vector<double>, FullMatrix<double>>
CutTerms<dim>::on_cell(const CutCell<dim> &cut, const std::vector<FlowVector> &flows,
                       Linearization *const linearization) const
{
  const PhaseMesh<dim> &mesh = step.cut.mesh;
  const unsigned int n_pressures = cut.cell->pressures.size();
  const unsigned int n_nodes = cut.cell->nodes.size();
  Vector<double> residual(dim * n_nodes + (2 + dim) * n_pressures);
  FullMatrix<double> jacobian(linearization != nullptr ? residual.size() : 0);
  for (const unsigned int phase : {0, 1})
  {
    const FlowState<dim> state{mesh.fluid(phase), mesh.spaces, flows[phase], points[phase],
                               &history};
    CutFluid<dim> fluid(step, cut, phase, state, flows[2].block(pressure_block));
    PointAssembly<dim> assembly({n_nodes + n_pressures, n_pressures}, linearization != nullptr);
    add_cut_bulk(fluid, assembly);
    add_cut_boundary(fluid, assembly, linearization);
    add_interface_pressure(fluid, assembly);
    if (phase == 0)
      add_capillary_terms(fluid, assembly, line_tangents);
    assembly.finish();

    const auto in_cell = [&](const unsigned int i)
    {
      if (i >= assembly.n_velocities)
        return i - dim * n_pressures + phase * n_pressures;
      return i < dim * n_nodes ? i : i + 2 * n_pressures;
    };
    for (unsigned int i = 0; i < assembly.residual.size(); ++i)
    {
      residual[in_cell(i)] += assembly.residual[i];
      for (unsigned int j = 0; j < assembly.jacobian.n(); ++j)
        jacobian(in_cell(i), in_cell(j)) += assembly.jacobian(i, j);
    }
  }
  return {std::move(residual), std::move(jacobian)};
}

template <int dim>
void CutTerms<dim>::add_residual(const std::vector<FlowVector> &flows, FlowVector &residual) const
{
  for (const CutCell<dim> &cut : step.cut.cells)
    add_local(unknowns.indices(cut.cell->iterator, CutMesh<dim>::both),
              on_cell(cut, flows, nullptr).first.begin(), residual);
}

template <int dim>
std::vector<Coupling> CutTerms<dim>::differentiate(const std::vector<FlowVector> &flows,
                                                   Linearization &linearization) const
{
  const QGaussLobatto<dim> nodes(step.cut.mesh.model.degree + 1);
  std::vector<Point<3>> unit_points(nodes.size());
  std::transform(nodes.get_points().begin(), nodes.get_points().end(), unit_points.begin(),
                 in_space<dim>);

  std::vector<Coupling> couplings;
  for (const CutCell<dim> &cut : step.cut.cells)
  {
    const CellIterator<dim> &cell = cut.cell->iterator;
    couplings.push_back({unknowns.indices(cell, CutMesh<dim>::both),
                         on_cell(cut, flows, &linearization).second,
                         cell->active_cell_index(),
                         unit_points,
                         {}});
    couplings.back().nodal_blocks = safe_blocks<dim>(couplings.back().entries, dim * nodes.size());
  }
  return couplings;
}

template class CutTerms<2>;
template class CutTerms<3>;
} // namespace slipflow::internal
