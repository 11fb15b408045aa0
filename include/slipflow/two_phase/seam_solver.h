#pragma once

#include <slipflow/two_phase/frontal_solver.h>

#include <mpi.h>

namespace slipflow::internal
{
/// An unknown that the cells of several ranks have.
struct SeamUnknown
{
  /// The same on all ranks.
  std::uint64_t number;
  /// How many ranks have it, and how many of their matrices have been summed.
  unsigned int n_ranks;
  unsigned int n_summed = 1;
};

/// Solves with a sum of dense matrices, one from each rank, by going on with nested dissection:
/// pairs of ranks merge their matrices and eliminate what only they share, then pairs of pairs, and
/// so on. Ranks with near numbers have near cells. Its functions are collective.
class SeamSolver
{
public:
  explicit SeamSolver(MPI_Comm communicator) : communicator(communicator) {}

  /// `values` are column by column. False on a rank that meets a zero pivot.
  bool factorize(std::vector<SeamUnknown> unknowns, std::vector<double> values);

  /// Replace this rank's part of the right-hand side with the solution.
  void solve(std::vector<double> &vector) const { solve_from(0, vector); }

private:
  /// The merging with one other rank. This rank's unknowns come first.
  struct Stage
  {
    int partner = 0;
    std::size_t size = 0;
    /// The positions of the partner's unknowns, and of those that remain.
    std::vector<int> partners;
    std::vector<int> remaining;
    FrontalSolver factors;
  };

  /// Replace the arguments with those of the Schur complement.
  bool merge(Stage &stage, std::vector<SeamUnknown> &unknowns, std::vector<double> &values) const;
  void solve_from(std::size_t level, std::vector<double> &vector) const;

  MPI_Comm communicator;
  std::vector<Stage> stages;
  /// The rank that takes what remains after the last stage, or none.
  int parent = MPI_PROC_NULL;
};
} // namespace slipflow::internal
