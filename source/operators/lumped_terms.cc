#include <slipflow/operators/lumped_terms.h>
#include <slipflow/physics/terms/backflow.h>

namespace slipflow::internal
{
template <int dim>
LumpedTerms<dim>::LumpedTerms(const FlowState<dim> &resting, const Unknowns<dim> &unknowns)
    : unknowns(unknowns)
{
  CellFlow<dim> flow(resting);
  for (const unsigned int boundary : resting.model.lumped_boundaries)
    columns.push_back(resting.model.boundaries[boundary].condition->is_periodic()
                          ? periodic_load(resting, boundary)
                          : normal_load(
                                flow, [&](const unsigned int other) { return other == boundary; },
                                [](const BoundaryPoint & /*point*/) { return 1.; }));
}

template <int dim>
template <typename Predicate, typename Factor>
Border::Entries LumpedTerms<dim>::normal_load(CellFlow<dim> &flow, const Predicate &is_wanted,
                                              const Factor &factor) const
{
  FlowVector load = unknowns.make_vector();
  for_each_cell_at(
      flow, is_wanted,
      [&](const CellFlow<dim> &cell)
      {
        Vector<double> local(cell.indices().size());
        cell.integrate_boundary(
            [&](const BoundaryPoint &point) {
              return Integrand{
                  (is_wanted(point.boundary) ? factor(point) : 0) * point.normal, {}, 0, {}};
            },
            local);
        add_local(unknowns.indices(cell.cell, 0), local.begin(), load);
      });
  unknowns.condense(load);
  return Border::entries_of(load.block(velocity_block));
}

template <int dim>
Border::Entries LumpedTerms<dim>::periodic_load(const FlowState<dim> &resting,
                                                const unsigned int boundary) const
{
  FlowVector load = unknowns.make_vector();
  for_each_cell(
      resting, Cells::all,
      [&](const CellFlow<dim> &cell)
      {
        Vector<double> local(cell.indices().size());
        cell.integrate_interior(
            [&](const FlowPoint &point) {
              return Integrand{-cell.model.periodic_drive(boundary, point.position), {}, 0, {}};
            },
            local);
        add_local(unknowns.indices(cell.cell, 0), local.begin(), load);
      });
  unknowns.condense(load);
  return Border::entries_of(load.block(velocity_block));
}

template <int dim>
void LumpedTerms<dim>::complete_scales(FlowVector &scales)
{
  std::vector<double> own(columns.size());
  for (std::size_t i = 0; i < own.size(); ++i)
    for (const auto &[index, value] : columns[i])
      own[i] += std::pow(value / scales.block(velocity_block).local_element(index), 2);
  Utilities::MPI::sum(own, unknowns.spaces.communicator(), own);
  resistances.clear();
  for (double &conductance : own)
  {
    resistances.push_back(1 / conductance);
    conductance = std::sqrt(conductance);
  }
  set_globals(scales, own);
}

template <int dim>
void LumpedTerms<dim>::set_residual(const FlowState<dim> &state, FlowVector &residual) const
{
  LumpedFlow<dim> lumped(state);
  std::vector<double> defects(columns.size());
  for (unsigned int i = 0; i < defects.size(); ++i)
    defects[i] = lumped.answer(i, resistances[i]).defect;
  set_globals(residual, defects);
}

template <int dim>
void LumpedTerms<dim>::differentiate(const FlowState<dim> &state, const bool is_transposed,
                                     Border &border) const
{
  const FlowModel &model = state.model;
  LumpedFlow<dim> lumped(state);
  border.rows.clear();
  border.corner.clear();
  border.level_holders.clear();
  border.columns = columns;
  for (unsigned int i = 0; i < columns.size(); ++i)
  {
    const unsigned int own = model.lumped_boundaries[i];
    const LumpedAnswer answer = lumped.answer(i, resistances[i]);
    const double by_backflow = -answer.by_pressure / lumped.area(own);
    // Where the normal velocity is given, the flux does not depend on the flow.
    const auto is_wanted = [&](const unsigned int boundary)
    {
      return (boundary == own || answer.by_flux[boundary] != 0) &&
             model.boundaries[boundary].condition->constrained() != ConstrainedComponents::all;
    };
    border.rows.push_back(normal_load(
        lumped.flow, is_wanted,
        [&](const BoundaryPoint &point)
        {
          const bool damps = point.boundary == own && terms::Backflow<double, 3>::is_active(point);
          return answer.by_flux[point.boundary] +
                 (damps ? by_backflow * point.density * std::min(point.velocity * point.normal, 0.)
                        : 0);
        }));
    border.corner.push_back(answer.by_pressure);
    if (model.boundaries[own].condition->is_open())
      border.level_holders.push_back(i);
  }

  const auto n_open =
      std::count_if(model.boundaries.begin(), model.boundaries.end(),
                    [](const auto &boundary) { return boundary.condition->is_open(); });
  if (is_transposed)
    border.rows.swap(border.columns);
  if (is_transposed || static_cast<std::size_t>(n_open) > border.level_holders.size())
    border.level_holders.clear();
  if (border.level_holders.empty())
    return;
  border.uniform_pressure = unknowns.make_vector();
  border.uniform_pressure.block(pressure_block) = 1;
  unknowns.constraints[pressure_block].clear_constrained(
      border.uniform_pressure.block(pressure_block));
}

template class LumpedTerms<2>;
template class LumpedTerms<3>;
} // namespace slipflow::internal
