#include <slipflow/base/collective.h>
#include <slipflow/two_phase/band_solver.h>

#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>

namespace slipflow::internal
{
namespace
{
/// The rows and columns for which `renumber(unknown)` is not negative, under those numbers.
template <typename Renumbering>
ElementMatrix restricted(const ElementMatrix &element, const Renumbering &renumber)
{
  ElementMatrix part{element.centre, {}, {}};
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < element.unknowns.size(); ++i)
    if (const int number = renumber(element.unknowns[i]); number >= 0)
    {
      kept.push_back(i);
      part.unknowns.push_back(number);
    }
  for (const std::size_t column : kept)
    for (const std::size_t row : kept)
      part.values.push_back(element.values[column * element.unknowns.size() + row]);
  return part;
}
} // namespace

BandSolver::BandSolver(Band own_band, const FlowVector &scales, const bool is_exact)
    : band(std::move(own_band)), is_exact(is_exact), buffer(scales)
{
  buffer.update_ghost_values();
  for (const Band::Unknown &unknown : band.unknowns)
    inverse_scales.push_back(1 / buffer.block(unknown.block).begin()[unknown.local]);
  buffer.zero_out_ghost_values();
  for (unsigned int slot = 0; slot < band.unknowns.size(); ++slot)
    if (is_exact ? band.unknowns[slot].is_owned : slot < band.n_own)
      rows.push_back(static_cast<int>(slot));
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

void BandSolver::import_elements(const std::set<types::subdomain_id> &neighbours)
{
  // For each matrix: its size, its centre, its unknowns' numbers in the band, and its entries.
  std::vector<double> message;
  for (const ElementMatrix &element : elements)
    if (const ElementMatrix part = restricted(
            element, [&](const int slot) { return band.unknowns[slot].is_shared ? slot : -1; });
        !part.unknowns.empty())
    {
      message.insert(message.end(), {static_cast<double>(part.unknowns.size()), part.centre[0],
                                     part.centre[1], part.centre[2]});
      for (const int slot : part.unknowns)
        message.push_back(static_cast<double>(band.unknowns[slot].number));
      message.insert(message.end(), part.values.begin(), part.values.end());
    }
  std::map<unsigned int, std::vector<double>> messages;
  for (const types::subdomain_id rank : neighbours)
    messages[rank] = message;
  std::map<Band::Index, int> slots;
  for (const int slot : rows)
    if (band.unknowns[slot].is_shared)
      slots[band.unknowns[slot].number] = slot;

  for (const auto &[rank, received] : Utilities::MPI::some_to_some(communicator(), messages))
    for (auto next = received.begin(); next != received.end();)
    {
      const auto size = static_cast<std::ptrdiff_t>(next[0]);
      ElementMatrix element{{next[1], next[2], next[3]}, {}, {}};
      for (next += 4; element.unknowns.size() < static_cast<std::size_t>(size); ++next)
      {
        const auto own = slots.find(static_cast<Band::Index>(*next));
        element.unknowns.push_back(own != slots.end() ? own->second : -1);
      }
      element.values.assign(next, next + size * size);
      next += size * size;
      elements.push_back(std::move(element));
    }
}

bool BandSolver::factorize_own()
{
  const auto own_slot = [&](const int slot)
  { return slot < static_cast<int>(band.n_own) ? slot : -1; };
  std::vector<ElementMatrix> parts;
  for (ElementMatrix &element : elements)
  {
    if (std::any_of(element.unknowns.begin(), element.unknowns.end(),
                    [&](const int slot) { return own_slot(slot) < 0; }))
      element = restricted(element, own_slot);
    if (!element.unknowns.empty())
      parts.push_back(std::move(element));
  }
  return own_factors.factorize(std::move(parts), band.n_own);
}

bool BandSolver::factorize_together()
{
  const auto numbers_of = [&](const std::vector<int> &slots)
  {
    std::vector<Band::Index> numbers(slots.size());
    std::transform(slots.begin(), slots.end(), numbers.begin(),
                   [&](const int slot) { return band.unknowns[slot].number; });
    return numbers;
  };
  matrix = std::make_unique<Epetra_FECrsMatrix>(
      Copy,
      Epetra_Map(Band::Index(-1), static_cast<int>(rows.size()), numbers_of(rows).data(),
                 Band::Index(0), Epetra_MpiComm(communicator())),
      0);
  for (const ElementMatrix &element : elements)
    matrix->InsertGlobalValues(static_cast<int>(element.unknowns.size()),
                               numbers_of(element.unknowns).data(), element.values.data());
  matrix->GlobalAssemble();
  return common_factors.emplace(*matrix, mumps_is_available()).factorize();
}

bool BandSolver::factorize(const std::set<types::subdomain_id> &neighbours)
{
  if (!is_exact)
    import_elements(neighbours);
  const bool succeeds = is_exact ? factorize_together() : factorize_own();
  elements.clear();
  return !on_any_rank(!succeeds, communicator());
}

void BandSolver::add_solution(FlowVector &result, const FlowVector &residual) const
{
  const auto entry = [&](const int slot) -> double &
  {
    const Band::Unknown &unknown = band.unknowns[slot];
    return buffer.block(unknown.block).begin()[unknown.local];
  };
  (buffer = residual).update_ghost_values();
  std::vector<double> values(rows.size());
  for (std::size_t row = 0; row < rows.size(); ++row)
    values[row] = inverse_scales[rows[row]] * entry(rows[row]);
  if (is_exact)
  {
    std::copy(values.begin(), values.end(), common_factors->right_hand_side.Values());
    common_factors->solve();
    std::copy_n(common_factors->solution.Values(), values.size(), values.begin());
  }
  else
    own_factors.solve(values);
  buffer = 0;
  for (std::size_t row = 0; row < rows.size(); ++row)
    entry(rows[row]) = inverse_scales[rows[row]] * values[row] /
                       (is_exact ? 1 : band.unknowns[rows[row]].multiplicity);
  buffer.compress(VectorOperation::add);
  result += buffer;
}
} // namespace slipflow::internal
