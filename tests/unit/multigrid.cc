#include "support/cases.h"

#include <slipflow/multigrid/coarsening.h>
#include <slipflow/solvers/gmres.h>

namespace slipflow::internal
{
namespace
{
/// This rank's share of `size` indices.
IndexSet share_of(const unsigned int size)
{
  return Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, size);
}

/// The vertices of a square of `n` by `n` unit cells, row by row.
NodeGraph lattice(const int n)
{
  NodeGraph graph{MPI_COMM_WORLD, share_of((n + 1) * (n + 1)), {}, {}};
  const auto overlap = [n](const int from, const int to)
  { return from != to ? 0.5 : 2. - (from % n == 0 ? 1 : 0); };
  for (const types::global_dof_index vertex : graph.owned)
  {
    const int x = static_cast<int>(vertex) % (n + 1);
    const int y = static_cast<int>(vertex) / (n + 1);
    graph.seniorities.push_back(vertex);
    for (int j = std::max(y - 1, 0); j <= std::min(y + 1, n); ++j)
      for (int i = std::max(x - 1, 0); i <= std::min(x + 1, n); ++i)
        graph.overlaps.push_back({vertex, static_cast<types::global_dof_index>(j * (n + 1) + i),
                                  overlap(x, i) * overlap(y, j)});
  }
  return graph;
}
} // namespace

TEST(Coarsening, FindsEverySecondLineOfALatticeAndItsLast)
{
  for (const int n : {8, 7})
  {
    NodeGraph graph = lattice(n);
    const IndexSet fine = graph.owned;
    const Coarsening step = graph.coarsen();
    EXPECT_LE(step.coarse.size(), 25U) << n;

    // A kept vertex is its own only source.
    const auto bilinear = [n](const types::global_dof_index vertex)
    {
      const auto [y, x] = std::div(static_cast<int>(vertex), n + 1);
      return 1. + 2 * x - 3 * y + x * y;
    };
    std::vector<double> coarse_values(step.coarse.size());
    for (const auto &[row, column, share] : step.weights)
      coarse_values[column] += share == 1 ? bilinear(row) : 0;
    Utilities::MPI::sum(coarse_values, MPI_COMM_WORLD, coarse_values);
    std::map<types::global_dof_index, double> values;
    for (const auto &[row, column, share] : step.weights)
      values[row] += share * coarse_values[column];
    for (const types::global_dof_index vertex : fine)
    {
      // Where two odd lines meet, only one of them is kept.
      const auto [y, x] = std::div(static_cast<int>(vertex), n + 1);
      const bool is_exact = n % 2 == 0 || x < n - 2 || y < n - 2;
      EXPECT_NEAR(values[vertex], bilinear(vertex), is_exact ? 1e-12 : 2 * n)
          << n << " cells, vertex " << vertex;
    }

    // The overlaps of a partition of unity add up to the area, in units of 1/9.
    double sum = 0;
    for (const GlobalEntry<double> &entry : graph.overlaps)
      sum += entry.value;
    EXPECT_NEAR(Utilities::MPI::sum(sum, MPI_COMM_WORLD), 9 * n * n, 1e-10);
  }
}

TEST(Coarsening, KeepsEveryColumnOfFlatCellsUntilTheyAreThick)
{
  // The middle row is the oldest. Cells are 1 thick.
  const auto sizes = [](const double length)
  {
    NodeGraph graph = lattice(8);
    graph.semicoarsens = true;
    for (const types::global_dof_index vertex : graph.owned)
    {
      const auto [y, x] = std::div(static_cast<int>(vertex), 9);
      graph.positions.emplace_back(Point<3>(length * x, y, 0));
      graph.seniorities[graph.owned.index_within_set(vertex)] = y == 4 ? x : 9 + vertex;
    }
    std::vector<unsigned int> result;
    for (unsigned int level = 0; level < 3; ++level)
      result.push_back(graph.coarsen().coarse.size());
    return result;
  };
  EXPECT_EQ(sizes(1000), (std::vector<unsigned int>{9 * 5, 9 * 3, 9 * 2}));
  EXPECT_EQ(sizes(4)[0], 9 * 5);
  EXPECT_EQ(sizes(4)[1], 5 * 3);
  EXPECT_EQ(sizes(1)[0], 5 * 5);
}

TEST(Gmres, NeedsAStepForEachEigenvalueAndKnowsItsResidual)
{
  FlowVector diagonal(std::vector{share_of(40), share_of(9)}, MPI_COMM_WORLD);
  FlowVector scales = diagonal;
  for (const types::global_dof_index index : diagonal.locally_owned_elements())
  {
    diagonal(index) = std::array{-3., 0.5, 1., 7., 20.}[index % 5];
    scales(index) = 1. + index;
  }
  unsigned int applications = 0;
  const Gmres::System system{[&](FlowVector &result, const FlowVector &vector)
                             {
                               result = vector;
                               result.scale(diagonal);
                             },
                             [&](FlowVector &result, const FlowVector &vector)
                             { result.equ(++applications, vector); },
                             scales};
  Gmres gmres;
  for (const unsigned int n_steps : {5, 2, 4})
  {
    FlowVector solution = zero_like(diagonal);
    FlowVector residual = diagonal;
    double last_norm = 0;
    applications = 0;
    gmres.improve(system, solution, residual,
                  [&](const unsigned int step, const double norm)
                  {
                    last_norm = norm;
                    return step == n_steps;
                  });
    EXPECT_EQ(applications, n_steps);
    solution.add(-1.);
    EXPECT_EQ(solution.linfty_norm() < 1e-9, n_steps == 5);
    solution.scale(diagonal);
    solution += residual;
    EXPECT_LE(solution.linfty_norm(), 1e-11);
    divide(residual, scales);
    EXPECT_NEAR(residual.l2_norm(), last_norm, 1e-11);
  }
}
} // namespace slipflow::internal
