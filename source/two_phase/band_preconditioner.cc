#include <slipflow/base/collective.h>
#include <slipflow/preconditioners/block_preconditioner.h>
#include <slipflow/two_phase/band_preconditioner.h>
#include <slipflow/two_phase/band_solver.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
class BandPreconditioner : public Preconditioner
{
public:
  BandPreconditioner(const SaddlePointSystem &system, const Unknowns<dim> &unknowns,
                     const LinearMethod method, const Jacobian<dim> &jacobian,
                     std::function<const CutMesh<dim> &()> cut)
      : system(system), unknowns(unknowns), jacobian(jacobian), cut(std::move(cut)),
        defect(unknowns.make_vector())
  {
    if (method != LinearMethod::direct)
      blocks = make_block_preconditioner(system);
  }

  bool update() override { return factorize() && (!blocks || blocks->update()); }
  bool update_lightly() override
  {
    return blocks && (band_still_fits() || factorize()) && blocks->update_lightly();
  }

  void apply(FlowVector &result, const FlowVector &residual) const override
  {
    result = 0;
    defect = 0;
    if (blocks)
    {
      // The kink is left to the band.
      defect = residual;
      FieldVector &at_pressures = defect.block(pressure_block);
      for (std::size_t first = 0; first < at_pressures.locally_owned_size(); first += 2 + dim)
        std::fill_n(at_pressures.begin() + first + 2, dim, 0);
      blocks->apply(result, defect);
      jacobian.apply_on(is_near, defect, result);
    }
    defect.sadd(-1, residual);
    band->add_solution(result, defect);
  }

private:
  CellIndices indices_of(const CellIterator<dim> &cell) const
  {
    return unknowns.indices(cell, cut().fluids[cell->active_cell_index()]);
  }

  Band choose_band() const
  {
    std::vector<CellIndices> cells;
    for (const CutCell<dim> &cell : cut().cells)
      cells.push_back(indices_of(cell.cell->iterator));
    // Without the cut cells' neighbours, GMRES needs two to three times as many iterations.
    const Band core(cells, defect, unknowns.constraints);

    cells.clear();
    for (const PhaseCell<dim> &cell : cut().mesh.cells)
      if (CellIndices indices = indices_of(cell.iterator); !blocks || core.touches(indices))
        cells.push_back(std::move(indices));
    return {cells, defect, unknowns.constraints};
  }

  /// Near rest, the factors of an earlier step will do.
  bool band_still_fits() const
  {
    return is_factorized &&
           !on_any_rank(factorized_fluids != cut().fluids, unknowns.spaces.communicator()) &&
           band->has_scales_near(system.scales);
  }

  /// Once for each linearization.
  bool factorize()
  {
    if (std::exchange(factorized_update, jacobian.n_updates()) == jacobian.n_updates())
      return is_factorized;
    factorized_fluids = cut().fluids;
    band.emplace(choose_band(), system.scales);
    is_near.assign(cut().fluids.size(), false);
    for (const PhaseCell<dim> &cell : cut().mesh.cells)
      is_near[cell.iterator->active_cell_index()] = band->band.touches(indices_of(cell.iterator));
    const auto add = [&](const CellIterator<dim> &cell, const FullMatrix<double> &matrix)
    { band->add(indices_of(cell), in_space(cell->center()), matrix); };
    jacobian.cells().for_each_matrix({}, 0, add,
                                     [&](const CellIterator<dim> &cell)
                                     { return is_near[cell->active_cell_index()]; });
    AssertDimension(jacobian.couplings().size(), cut().cells.size());
    for (std::size_t i = 0; i < cut().cells.size(); ++i)
      add(cut().cells[i].cell->iterator, jacobian.couplings()[i].entries);
    return is_factorized = band->factorize();
  }

  const SaddlePointSystem &system;
  const Unknowns<dim> &unknowns;
  const Jacobian<dim> &jacobian;
  std::function<const CutMesh<dim> &()> cut;
  std::unique_ptr<Preconditioner> blocks;
  std::optional<BandSolver> band;
  /// By active cell, whether it has unknowns of the band.
  std::vector<bool> is_near;
  std::vector<unsigned int> factorized_fluids;
  unsigned int factorized_update = 0;
  bool is_factorized = false;
  mutable FlowVector defect;
};
} // namespace

template <int dim>
std::unique_ptr<Preconditioner>
make_band_preconditioner(const SaddlePointSystem &system, const Unknowns<dim> &unknowns,
                         const LinearMethod method, const Jacobian<dim> &jacobian,
                         std::function<const CutMesh<dim> &()> cut)
{
  return std::make_unique<BandPreconditioner<dim>>(system, unknowns, method, jacobian,
                                                   std::move(cut));
}

SLIPFLOW_INSTANTIATE(make_band_preconditioner);
} // namespace slipflow::internal
