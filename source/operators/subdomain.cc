#include <slipflow/base/collective.h>
#include <slipflow/operators/nested_spaces.h>
#include <slipflow/operators/subdomain.h>

#include <deal.II/grid/grid_tools.h>

#include <boost/pending/disjoint_sets.hpp>

namespace slipflow::internal
{
namespace
{
/// What another rank is told of a cell.
struct CellRecord
{
  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/)
  {
    archive &position &nodes[velocity_block] & nodes[pressure_block];
  }

  /// The coarse cell, then the children that lead to this one.
  std::vector<std::uint64_t> position;
  GlobalNodes nodes;
};

using StackLabel = types::global_cell_index;
/// By the label of the stack.
using Stacks = std::map<StackLabel, std::vector<CellRecord>>;

template <typename Cell>
CellRecord record_of(const Cell &cell, const std::array<FieldUnknowns, 2> &fields)
{
  const CellId id = cell->id();
  CellRecord record{{id.get_coarse_cell_id()}, {}};
  record.position.insert(record.position.end(), id.get_child_indices().begin(),
                         id.get_child_indices().end());
  for (const unsigned int block : {velocity_block, pressure_block})
    record.nodes[block] = masters_of(fields[block], fields[block].cells[cell->active_cell_index()]);
  return record;
}

/// Whether a cell is much thinner across a face than it is long.
template <int dim>
bool is_flat_across(const typename Triangulation<dim>::cell_iterator &cell, const unsigned int face)
{
  double length = 0;
  for (unsigned int d = 0; d < dim; ++d)
    length = std::max(length, cell->extent_in_direction(d));
  return 3 * cell->extent_in_direction(face / 2) < length;
}

/// By active cell index, a label that flat cells share if they lie on each other, on any ranks.
template <int dim>
std::vector<StackLabel> label_stacks(const Triangulation<dim> &mesh)
{
  boost::disjoint_sets_with_storage<> sets(mesh.n_active_cells());
  std::vector<StackLabel> labels(mesh.n_active_cells(), std::numeric_limits<StackLabel>::max());
  for (const auto &cell : mesh.active_cell_iterators())
  {
    if (cell->is_artificial())
      continue;
    labels[cell->active_cell_index()] = cell->global_active_cell_index();
    for (const unsigned int face : cell->face_indices())
    {
      if (cell->at_boundary(face) && !cell->has_periodic_neighbor(face))
        continue;
      const auto other = cell->neighbor_or_periodic_neighbor(face);
      const unsigned int other_face = cell->at_boundary(face)
                                          ? cell->periodic_neighbor_face_no(face)
                                          : cell->neighbor_face_no(face);
      if (other->is_active() && !other->is_artificial() && is_flat_across<dim>(cell, face) &&
          is_flat_across<dim>(other, other_face))
        sets.union_set(cell->active_cell_index(), other->active_cell_index());
    }
  }

  // Each round takes the least label of a stack across one more border between ranks.
  using Cell = typename Triangulation<dim>::active_cell_iterator;
  for (bool has_changed = true; has_changed;)
  {
    for (unsigned int cell = 0; cell < labels.size(); ++cell)
      labels[sets.find_set(cell)] = std::min(labels[sets.find_set(cell)], labels[cell]);
    for (unsigned int cell = 0; cell < labels.size(); ++cell)
      labels[cell] = labels[sets.find_set(cell)];
    has_changed = false;
    GridTools::exchange_cell_data_to_ghosts<StackLabel, Triangulation<dim>>(
        mesh, [&](const Cell &cell) { return labels[cell->active_cell_index()]; },
        [&](const Cell &cell, const StackLabel label)
        {
          StackLabel &own = labels[cell->active_cell_index()];
          has_changed |= label < own;
          own = std::min(own, label);
        });
    has_changed = on_any_rank(has_changed, mesh.get_communicator());
  }
  return labels;
}

/// The other ranks' parts of the stacks of which this rank has the `own` parts. A stack is put
/// together on a rank that its label chooses, and left out if it has more than `largest` cells.
Stacks other_parts(const Stacks &own, const std::size_t largest, MPI_Comm communicator)
{
  std::map<unsigned int, Stacks> parts;
  for (const auto &[label, cells] : own)
    parts[label % Utilities::MPI::n_mpi_processes(communicator)][label] = cells;
  parts = Utilities::MPI::some_to_some(communicator, parts);

  std::map<StackLabel, std::vector<unsigned int>> holders;
  std::map<StackLabel, std::size_t> sizes;
  for (const auto &[rank, stacks] : parts)
    for (const auto &[label, cells] : stacks)
    {
      holders[label].push_back(rank);
      sizes[label] += cells.size();
    }
  std::map<unsigned int, Stacks> answers;
  for (const auto &[label, ranks] : holders)
    for (const unsigned int receiver : ranks)
      for (const unsigned int holder : ranks)
        if (holder != receiver && sizes[label] <= largest)
        {
          std::vector<CellRecord> &cells = answers[receiver][label];
          cells.insert(cells.end(), parts[holder][label].begin(), parts[holder][label].end());
        }

  Stacks result;
  for (auto &[rank, stacks] : Utilities::MPI::some_to_some(communicator, answers))
    result.merge(stacks);
  return result;
}

/// Add the cells of other ranks that are stacked on this rank's.
template <int dim>
void add_stacked_cells(const Spaces<dim> &spaces, const std::array<FieldUnknowns, 2> &fields,
                       std::vector<CellRecord> &records)
{
  const std::vector<StackLabel> labels = label_stacks<dim>(spaces.triangulation);
  std::set<StackLabel> foreign;
  for (const auto &cell : spaces.triangulation.active_cell_iterators())
    if (cell->is_ghost())
      foreign.insert(labels[cell->active_cell_index()]);
  Stacks own;
  for (const auto &cell : spaces.triangulation.active_cell_iterators())
    if (const StackLabel label = labels[cell->active_cell_index()];
        cell->is_locally_owned() && foreign.count(label) > 0)
      own[label].push_back(record_of(cell, fields));

  // The subdomain may double, or grow by more where it is small.
  const std::size_t allowance =
      std::max<std::size_t>(spaces.triangulation.n_global_active_cells() /
                                Utilities::MPI::n_mpi_processes(spaces.communicator()),
                            dim == 2 ? 8000 : 1000);
  const std::size_t largest = records.size() + allowance;
  for (const auto &[label, cells] : other_parts(own, allowance, spaces.communicator()))
    if (records.size() + cells.size() <= largest)
      records.insert(records.end(), cells.begin(), cells.end());
}
} // namespace

template <int dim>
std::vector<GlobalNodes> subdomain_cells(const Spaces<dim> &spaces,
                                         const std::array<FieldUnknowns, 2> &fields)
{
  using Cell = typename Triangulation<dim>::active_cell_iterator;
  std::vector<CellRecord> records;
  for (const auto &cell : spaces.triangulation.active_cell_iterators())
    if (cell->is_locally_owned())
      records.push_back(record_of(cell, fields));
  if (Utilities::MPI::n_mpi_processes(spaces.communicator()) > 1)
    add_stacked_cells(spaces, fields, records);

  GridTools::exchange_cell_data_to_ghosts<CellRecord, Triangulation<dim>>(
      spaces.triangulation, [&](const Cell &cell) { return record_of(cell, fields); },
      [&](const Cell & /*cell*/, const CellRecord &record) { records.push_back(record); });

  std::sort(records.begin(), records.end(),
            [](const CellRecord &a, const CellRecord &b) { return a.position < b.position; });
  std::vector<GlobalNodes> cells;
  for (std::size_t i = 0; i < records.size(); ++i)
    if (i == 0 || records[i].position != records[i - 1].position)
      cells.push_back(std::move(records[i].nodes));
  return cells;
}

SLIPFLOW_INSTANTIATE(subdomain_cells);
} // namespace slipflow::internal
