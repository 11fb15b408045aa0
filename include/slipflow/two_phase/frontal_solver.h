#pragma once

#include <deal.II/base/point.h>
#include <deal.II/lac/lapack_support.h>

#include <optional>
#include <vector>

namespace slipflow::internal
{
/// A small dense matrix on some unknowns of a system.
struct ElementMatrix
{
  dealii::Point<3> centre;
  std::vector<int> unknowns;
  /// Column by column.
  std::vector<double> values;
};

/// Let `change` work on a contiguous copy of some entries.
template <typename Change>
void update_entries(std::vector<double> &vector, const std::vector<int> &indices,
                    const Change &change)
{
  std::vector<double> values(indices.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = vector[indices[i]];
  change(values);
  for (std::size_t i = 0; i < values.size(); ++i)
    vector[indices[i]] = values[i];
}

/// An LU factorization of a sum of element matrices, on one rank, by nested dissection (Duff and
/// Reid's multifrontal method). The elements are halved again and again, and an unknown is
/// eliminated in the smallest part that has all its elements. Pivots are sought within that part.
/// For a pressure it holds the velocities around it, so no pivot has to wait.
///
/// For a matrix that is factorized once and has a new pattern each time, this saves what MUMPS
/// spends on sparse assembly and analysis.
class FrontalSolver
{
public:
  /// Eliminate the unknowns that are not kept. Returns the Schur complement on the others, or
  /// nothing if a pivot is zero.
  std::optional<ElementMatrix> factorize(std::vector<ElementMatrix> elements,
                                         const std::vector<bool> &is_kept);

  /// Turn a right-hand side into that of the Schur complement, at the kept unknowns.
  void eliminate_forward(std::vector<double> &vector) const;
  /// After that, and with the solution at the kept unknowns, find it at the others.
  void substitute_back(std::vector<double> &vector) const;

private:
  using Elements = std::vector<ElementMatrix>::iterator;

  /// What is kept of a matrix [A B; C D], in which the unknowns of A are eliminated.
  struct Front
  {
    std::vector<int> unknowns;
    std::vector<dealii::types::blas_int> row_swaps;
    /// The factors of A above C, and A⁻¹ B, column by column.
    std::vector<double> left;
    std::vector<double> upper;
  };

  /// A Schur complement, and for each of its unknowns how many elements have been summed.
  struct Remainder
  {
    ElementMatrix matrix;
    std::vector<unsigned int> counts;
  };

  /// Reorder the elements into two parts that share few unknowns, and return the second's first.
  Elements bisect(Elements first, Elements last);
  unsigned int count_shared(Elements first, Elements middle, Elements last);
  Remainder eliminate(Elements first, Elements last);
  Remainder merge(const std::vector<Remainder> &parts);
  /// `marks` have each unknown's position in the front. `rest` is its D.
  void add_to_front(const ElementMatrix &part, Front &front, ElementMatrix &rest) const;
  /// Factorize A, and subtract C A⁻¹ B from D. False if A is singular.
  static bool eliminate_pivots(Front &front, ElementMatrix &rest);

  std::vector<Front> fronts;
  /// By unknown: the number of its elements, with one more if it is kept, and room for marks, which
  /// are zero between uses.
  std::vector<unsigned int> totals;
  std::vector<unsigned int> marks;
  bool is_singular = false;
};
} // namespace slipflow::internal
