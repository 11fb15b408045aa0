#include <slipflow/two_phase/seam_solver.h>

#include <deal.II/base/mpi.h>

#include <map>
#include <numeric>

namespace slipflow::internal
{
namespace
{
constexpr int seam_tag = 2020;

/// Messages are counted in doubles, since their bytes may be too many for an int.
constexpr std::size_t doubles_in(const std::size_t bytes)
{
  return bytes / sizeof(double);
}

template <typename Item>
void send_items(const std::vector<Item> &items, const int rank, MPI_Comm communicator)
{
  MPI_Send(items.data(), static_cast<int>(items.size() * doubles_in(sizeof(Item))), MPI_DOUBLE,
           rank, seam_tag, communicator);
}

template <typename Item>
std::vector<Item> receive_items(const int rank, MPI_Comm communicator)
{
  static_assert(sizeof(double) * doubles_in(sizeof(Item)) == sizeof(Item));
  MPI_Status status;
  MPI_Probe(rank, seam_tag, communicator, &status);
  int count = 0;
  MPI_Get_count(&status, MPI_DOUBLE, &count);
  std::vector<Item> items(count / doubles_in(sizeof(Item)));
  MPI_Recv(items.data(), count, MPI_DOUBLE, rank, seam_tag, communicator, MPI_STATUS_IGNORE);
  return items;
}
} // namespace

bool SeamSolver::merge(Stage &stage, std::vector<SeamUnknown> &unknowns,
                       std::vector<double> &values) const
{
  std::vector<ElementMatrix> both(2);
  both[0].unknowns.resize(unknowns.size());
  std::iota(both[0].unknowns.begin(), both[0].unknowns.end(), 0);
  both[0].values = std::exchange(values, {});
  std::map<std::uint64_t, int> positions;
  for (const int position : both[0].unknowns)
    positions[unknowns[position].number] = position;
  for (const SeamUnknown &other : receive_items<SeamUnknown>(stage.partner, communicator))
  {
    const auto [position, is_new] = positions.emplace(other.number, unknowns.size());
    if (is_new)
      unknowns.push_back(other);
    else
      unknowns[position->second].n_summed += other.n_summed;
    stage.partners.push_back(position->second);
  }
  both[1] = {{}, stage.partners, receive_items<double>(stage.partner, communicator)};
  stage.size = unknowns.size();

  std::vector<bool> is_kept(stage.size);
  for (std::size_t i = 0; i < stage.size; ++i)
    is_kept[i] = unknowns[i].n_summed < unknowns[i].n_ranks;
  std::optional<ElementMatrix> complement = stage.factors.factorize(std::move(both), is_kept);
  const std::vector<SeamUnknown> all = std::exchange(unknowns, {});
  if (!complement)
    return false;
  stage.remaining = complement->unknowns;
  for (const int position : stage.remaining)
    unknowns.push_back(all[position]);
  values = std::move(complement->values);
  return true;
}

bool SeamSolver::factorize(std::vector<SeamUnknown> unknowns, std::vector<double> values)
{
  const auto rank = static_cast<int>(dealii::Utilities::MPI::this_mpi_process(communicator));
  const auto n_ranks = static_cast<int>(dealii::Utilities::MPI::n_mpi_processes(communicator));
  bool succeeds = true;
  int stride = 1;
  for (; rank % (2 * stride) == 0 && stride < n_ranks; stride *= 2)
    if (rank + stride < n_ranks)
    {
      Stage &stage = stages.emplace_back();
      stage.partner = rank + stride;
      succeeds &= merge(stage, unknowns, values);
    }
  parent = rank > 0 ? rank - stride : MPI_PROC_NULL;
  send_items(unknowns, parent, communicator);
  send_items(values, parent, communicator);
  return succeeds;
}

void SeamSolver::solve_from(const std::size_t level, std::vector<double> &vector) const
{
  if (level == stages.size())
  {
    send_items(vector, parent, communicator);
    vector = receive_items<double>(parent, communicator);
    return;
  }
  const Stage &stage = stages[level];
  const std::size_t n_own = vector.size();
  vector.resize(stage.size);
  const std::vector<double> other = receive_items<double>(stage.partner, communicator);
  for (std::size_t i = 0; i < other.size(); ++i)
    vector[stage.partners[i]] += other[i];
  stage.factors.eliminate_forward(vector);
  update_entries(vector, stage.remaining,
                 [&](std::vector<double> &rest) { solve_from(level + 1, rest); });
  stage.factors.substitute_back(vector);
  update_entries(vector, stage.partners,
                 [&](const std::vector<double> &part)
                 { send_items(part, stage.partner, communicator); });
  vector.resize(n_own);
}
} // namespace slipflow::internal
