#include <slipflow/base/collective.h>
#include <slipflow/two_phase/band_solver.h>
#include <slipflow/two_phase/phase_mesh.h>

#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>

namespace slipflow::internal
{
namespace
{
/// The numbers of the band's unknowns for which `is_wanted(slot)` holds.
template <typename Predicate>
Epetra_Map map_of(const Band &band, MPI_Comm communicator, const Predicate &is_wanted)
{
  std::vector<Band::Index> numbers;
  for (unsigned int slot = 0; slot < band.unknowns.size(); ++slot)
    if (is_wanted(slot))
      numbers.push_back(band.unknowns[slot].number);
  return {Band::Index(-1), static_cast<int>(numbers.size()), numbers.data(), Band::Index(0),
          Epetra_MpiComm(communicator)};
}

/// Sums the entries of one sparse row after another.
class RowSum
{
public:
  explicit RowSum(const unsigned int n_columns) : sums(n_columns), is_present(n_columns) {}

  void add(const int column, const double value)
  {
    if (std::exchange(is_present[column], 1) == 0)
      columns.push_back(column);
    sums[column] += value;
  }

  /// The next row starts from nothing.
  void move_to(Epetra_CrsMatrix &matrix, const int row)
  {
    std::sort(columns.begin(), columns.end());
    values.clear();
    for (const int column : columns)
    {
      values.push_back(std::exchange(sums[column], 0));
      is_present[column] = 0;
    }
    matrix.InsertMyValues(row, static_cast<int>(columns.size()), values.data(), columns.data());
    columns.clear();
  }

private:
  std::vector<double> sums;
  std::vector<char> is_present;
  std::vector<int> columns;
  std::vector<double> values;
};
} // namespace

BandSolver::BandSolver(Band own_band, const FlowVector &scales, const bool is_exact)
    : band(std::move(own_band)), is_exact(is_exact), buffer(scales)
{
  buffer.update_ghost_values();
  for (const Band::Unknown &unknown : band.unknowns)
    inverse_scales.push_back(1 / buffer.block(unknown.block).begin()[unknown.local]);
  buffer.zero_out_ghost_values();
}

void BandSolver::add(const CellIndices &cell, const FullMatrix<double> &entries)
{
  auto &[slots, values] = blocks.emplace_back();
  std::vector<LocalWeight> terms;
  band.for_each_unknown(
      cell,
      [&, &slots = slots](const unsigned int position, const int slot, const double weight)
      {
        const unsigned int index = std::find(slots.begin(), slots.end(), slot) - slots.begin();
        if (index == slots.size())
          slots.push_back(slot);
        terms.push_back({position, index, weight * inverse_scales[slot]});
      });
  values.resize(slots.size() * slots.size());
  for (const LocalWeight &test : terms)
  {
    double *const row = &values[test.column * slots.size()];
    const double *const from = &entries(test.row, 0);
    for (const LocalWeight &trial : terms)
      row[trial.column] += test.value * trial.value * from[trial.row];
  }
}

std::unique_ptr<Epetra_FECrsMatrix> BandSolver::assemble_shared() const
{
  auto shared = std::make_unique<Epetra_FECrsMatrix>(
      Copy,
      map_of(band, buffer.block(0).get_mpi_communicator(),
             [&](const int slot) { return band.unknowns[slot].is_owned && is_shared(slot); }),
      0);
  for (const auto &[slots, values] : blocks)
  {
    std::vector<std::size_t> indices;
    std::vector<Band::Index> numbers;
    for (std::size_t index = 0; index < slots.size(); ++index)
      if (is_shared(slots[index]))
      {
        indices.push_back(index);
        numbers.push_back(band.unknowns[slots[index]].number);
      }
    std::vector<double> part;
    for (const std::size_t row : indices)
      for (const std::size_t column : indices)
        part.push_back(values[row * slots.size() + column]);
    if (!part.empty())
      shared->InsertGlobalValues(static_cast<int>(numbers.size()), numbers.data(), part.data(),
                                 Epetra_FECrsMatrix::ROW_MAJOR);
  }
  shared->GlobalAssemble();
  return shared;
}

std::unique_ptr<Epetra_CrsMatrix> BandSolver::assemble_own() const
{
  const auto n_own = static_cast<int>(band.n_own);
  const std::unique_ptr<Epetra_FECrsMatrix> shared = assemble_shared();
  const Epetra_Map own_shared =
      map_of(band, buffer.block(0).get_mpi_communicator(),
             [&](const int slot) { return slot < n_own && is_shared(slot); });
  Epetra_CrsMatrix imported(Copy, own_shared, 0);
  imported.Import(*shared, Epetra_Import(own_shared, shared->RowMap()), Insert);

  std::vector<int> shared_slots;
  // By slot: the blocks that have it, and its row in them.
  std::vector<std::vector<std::pair<const Block *, std::size_t>>> sources(band.unknowns.size());
  for (int slot = 0; slot < n_own; ++slot)
    if (is_shared(slot))
      shared_slots.push_back(slot);
  for (const Block &block : blocks)
    for (std::size_t row = 0; row < block.slots.size(); ++row)
      sources[block.slots[row]].emplace_back(&block, row);

  const Epetra_Map map(n_own, 0, Epetra_MpiComm(MPI_COMM_SELF));
  auto own = std::make_unique<Epetra_CrsMatrix>(Copy, map, map, 0);
  RowSum sum(n_own);
  for (int row = 0; row < n_own; ++row)
  {
    sum.add(row, 0);
    for (const auto &[block, index] : sources[row])
      for (std::size_t j = 0; j < block->slots.size(); ++j)
        if (const int column = block->slots[j];
            column < n_own && !(is_shared(row) && is_shared(column)))
          sum.add(column, block->values[index * block->slots.size() + j]);
    int size = 0;
    double *values = nullptr;
    Band::Index *numbers = nullptr;
    if (is_shared(row))
      imported.ExtractGlobalRowView(band.unknowns[row].number, size, values, numbers);
    for (int j = 0; j < size; ++j)
      if (const int index = own_shared.LID(numbers[j]); index >= 0)
        sum.add(shared_slots[index], values[j]);
    sum.move_to(*own, row);
  }
  own->FillComplete(false);
  return own;
}

bool BandSolver::factorize()
{
  Assert(!factors, ExcMessage("A band is factorized once."));
  if (band.size == 0)
    return true;
  matrix = is_exact ? assemble_shared() : assemble_own();
  blocks.clear();
  for (unsigned int slot = 0; slot < band.unknowns.size(); ++slot)
    if (is_exact ? band.unknowns[slot].is_owned : slot < band.n_own)
      rows.push_back(static_cast<int>(slot));

  // The level of the pressure is open if the band is the whole domain.
  Epetra_Vector diagonal(matrix->RowMap());
  matrix->ExtractDiagonalCopy(diagonal);
  for (int row = 0; row < diagonal.MyLength(); ++row)
    diagonal[row] -= band.unknowns[rows[row]].block == pressure_block ? 1e-11 : 0;
  matrix->ReplaceDiagonalValues(diagonal);
  const bool has_failed =
      matrix->NumGlobalRows64() > 0 &&
      !factors.emplace(*matrix, mumps_is_available() && matrix->NumGlobalNonzeros64() > 100000)
           .factorize();
  return !on_any_rank(has_failed, buffer.block(0).get_mpi_communicator());
}

void BandSolver::add_solution(FlowVector &result, const FlowVector &residual) const
{
  const auto entry = [&](const int row) -> double &
  {
    const Band::Unknown &unknown = band.unknowns[rows[row]];
    return buffer.block(unknown.block).begin()[unknown.local];
  };
  const auto n_rows = static_cast<int>(rows.size());
  (buffer = residual).update_ghost_values();
  for (int row = 0; row < n_rows; ++row)
    factors->right_hand_side[row] = inverse_scales[rows[row]] * entry(row);
  buffer = 0;
  if (factors)
    factors->solve();
  for (int row = 0; row < n_rows; ++row)
    entry(row) = inverse_scales[rows[row]] * factors->solution[row] /
                 (is_exact ? 1 : band.unknowns[rows[row]].multiplicity);
  buffer.compress(VectorOperation::add);
  result += buffer;
}
} // namespace slipflow::internal
