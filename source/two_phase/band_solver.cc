#include <slipflow/base/collective.h>
#include <slipflow/two_phase/band_solver.h>

namespace slipflow::internal
{
BandSolver::BandSolver(Band own_band, const FlowVector &scales)
    : band(std::move(own_band)), inverse_scales(band.unknowns.size()), buffer(scales)
{
  buffer.update_ghost_values();
  for (int slot = 0; slot < static_cast<int>(inverse_scales.size()); ++slot)
    inverse_scales[slot] = 1 / entry(slot);
  buffer.zero_out_ghost_values();
}

void BandSolver::add(const CellIndices &cell, const Point<3> &centre,
                     const FullMatrix<double> &entries)
{
  ElementMatrix &element = elements.emplace_back(ElementMatrix{centre, {}, {}});
  std::vector<int> &slots = element.unknowns;
  std::vector<LocalWeight> terms;
  band.for_each_unknown(cell,
                        [&](const unsigned int position, const int slot, const double weight)
                        {
                          const unsigned int index =
                              std::find(slots.begin(), slots.end(), slot) - slots.begin();
                          if (index == slots.size())
                            slots.push_back(slot);
                          terms.push_back({position, index, weight * inverse_scales[slot]});
                        });
  element.values.resize(slots.size() * slots.size());
  for (const LocalWeight &test : terms)
  {
    const double *const from = &entries(test.row, 0);
    for (const LocalWeight &trial : terms)
      element.values[trial.column * slots.size() + test.column] +=
          test.value * trial.value * from[trial.row];
  }
  // The level of the pressure is open if the band is the whole domain.
  for (std::size_t i = 0; i < slots.size(); ++i)
    if (band.unknowns[slots[i]].block == pressure_block)
      element.values[i * slots.size() + i] -= 1e-12;
}

std::vector<SeamUnknown> BandSolver::find_seams() const
{
  buffer = 0;
  for (const ElementMatrix &element : elements)
    for (const int slot : element.unknowns)
      entry(slot) = 1;
  buffer.compress(VectorOperation::add);
  buffer.update_ghost_values();
  std::vector<SeamUnknown> seams;
  for (const auto &[block, local, is_owned] : band.unknowns)
  {
    const FieldVector &counts = buffer.block(block);
    seams.push_back({std::uint64_t{2} * counts.get_partitioner()->local_to_global(local) + block,
                     static_cast<unsigned int>(counts.begin()[local])});
  }
  buffer.zero_out_ghost_values();
  return seams;
}

bool BandSolver::factorize()
{
  const std::vector<SeamUnknown> seams = find_seams();
  std::vector<bool> is_kept(seams.size());
  for (std::size_t slot = 0; slot < seams.size(); ++slot)
    is_kept[slot] = seams[slot].n_ranks > 1;
  std::optional<ElementMatrix> complement =
      own_factors.factorize(std::exchange(elements, {}), is_kept);
  if (on_any_rank(!complement, communicator()))
    return false;
  seam_slots = complement->unknowns;
  std::vector<SeamUnknown> own(seam_slots.size());
  std::transform(seam_slots.begin(), seam_slots.end(), own.begin(),
                 [&](const int slot) { return seams[slot]; });
  return !on_any_rank(!seam_factors.factorize(std::move(own), std::move(complement->values)),
                      communicator());
}

bool BandSolver::has_scales_near(const FlowVector &scales) const
{
  bool differs = false;
  for (unsigned int slot = 0; slot < band.unknowns.size(); ++slot)
    if (const Band::Unknown &unknown = band.unknowns[slot]; unknown.is_owned)
      differs |=
          std::abs(scales.block(unknown.block).local_element(unknown.local) * inverse_scales[slot] -
                   1) > 0.1;
  return !on_any_rank(differs, communicator());
}

void BandSolver::add_solution(FlowVector &result, const FlowVector &residual) const
{
  std::vector<double> values(band.unknowns.size());
  for (std::size_t slot = 0; slot < values.size(); ++slot)
    if (const auto &[block, local, is_owned] = band.unknowns[slot]; is_owned)
      values[slot] = inverse_scales[slot] * residual.block(block).local_element(local);
  own_factors.eliminate_forward(values);
  update_entries(values, seam_slots, [&](std::vector<double> &part) { seam_factors.solve(part); });
  own_factors.substitute_back(values);
  for (std::size_t slot = 0; slot < values.size(); ++slot)
    if (const auto &[block, local, is_owned] = band.unknowns[slot]; is_owned)
      result.block(block).local_element(local) += inverse_scales[slot] * values[slot];
}
} // namespace slipflow::internal
