#include <slipflow/two_phase/frontal_solver.h>

#include <deal.II/lac/lapack_templates.h>

#include <algorithm>
#include <limits>
#include <utility>

namespace slipflow::internal
{
namespace
{
using dealii::types::blas_int;

/// result ← result − matrix · vector, for columns that are `stride` apart.
void subtract_product(const blas_int n_rows, const blas_int n_columns, const double *const matrix,
                      const blas_int stride, const double *const vector, double *const result)
{
  const double one = 1;
  const double minus_one = -1;
  if (n_rows > 0)
    dealii::gemv("N", &n_rows, &n_columns, &minus_one, matrix, &stride, vector,
                 &dealii::LAPACKSupport::one, &one, result, &dealii::LAPACKSupport::one);
}
} // namespace

unsigned int FrontalSolver::count_shared(const Elements first, const Elements middle,
                                         const Elements last)
{
  const auto mark_first_part = [&](const unsigned int mark)
  {
    for (auto element = first; element != middle; ++element)
      for (const int unknown : element->unknowns)
        marks[unknown] = mark;
  };
  mark_first_part(1);
  unsigned int count = 0;
  for (auto element = middle; element != last; ++element)
    for (const int unknown : element->unknowns)
      count += std::exchange(marks[unknown], 0);
  mark_first_part(0);
  return count;
}

FrontalSolver::Elements FrontalSolver::bisect(const Elements first, const Elements last)
{
  const auto size = static_cast<double>(last - first);
  const auto split_along = [&](const unsigned int axis)
  {
    std::sort(first, last,
              [&](const ElementMatrix &one, const ElementMatrix &other)
              { return one.centre[axis] < other.centre[axis]; });
    // The widest gap near the median keeps a layer of cells together.
    const auto gap = [&](const Elements at)
    {
      return (at->centre[axis] - (at - 1)->centre[axis]) *
             (1 - std::abs(static_cast<double>(at - first) / size - 0.5));
    };
    auto best = first + (last - first) / 2;
    const std::ptrdiff_t margin = std::max<std::ptrdiff_t>((last - first) / 4, 1);
    for (auto at = first + margin; at <= last - margin; ++at)
      best = gap(at) > gap(best) ? at : best;
    return best;
  };
  unsigned int best_axis = 0;
  double least = std::numeric_limits<double>::infinity();
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    const auto middle = split_along(axis);
    const double cost = count_shared(first, middle, last) /
                        (static_cast<double>(middle - first) * static_cast<double>(last - middle));
    best_axis = cost < least ? axis : best_axis;
    least = std::min(least, cost);
  }
  return split_along(best_axis);
}

FrontalSolver::Remainder FrontalSolver::merge(const std::vector<Remainder> &parts)
{
  Front front;
  std::vector<int> &unknowns = front.unknowns;
  for (const auto &[matrix, counts] : parts)
    for (std::size_t i = 0; i < counts.size(); ++i)
      if (const int unknown = matrix.unknowns[i];
          std::exchange(marks[unknown], marks[unknown] + counts[i]) == 0)
        unknowns.push_back(unknown);
  const auto rest =
      std::stable_partition(unknowns.begin(), unknowns.end(),
                            [&](const int unknown) { return marks[unknown] == totals[unknown]; });
  Remainder remainder;
  remainder.matrix.unknowns.assign(rest, unknowns.end());
  for (const int unknown : remainder.matrix.unknowns)
    remainder.counts.push_back(marks[unknown]);

  const std::size_t size = unknowns.size();
  const std::size_t n_rest = remainder.counts.size();
  const std::size_t n_pivots = size - n_rest;
  for (std::size_t i = 0; i < size; ++i)
    marks[unknowns[i]] = i;
  front.left.resize(size * n_pivots);
  front.upper.resize(n_pivots * n_rest);
  remainder.matrix.values.resize(n_rest * n_rest);
  for (const Remainder &part : parts)
    add_to_front(part.matrix, front, remainder.matrix);
  for (const int unknown : unknowns)
    marks[unknown] = 0;
  if (n_pivots > 0)
  {
    is_singular |= !eliminate_pivots(front, remainder.matrix);
    fronts.push_back(std::move(front));
  }
  return remainder;
}

void FrontalSolver::add_to_front(const ElementMatrix &part, Front &front, ElementMatrix &rest) const
{
  const std::size_t size = front.unknowns.size();
  const std::size_t n_rest = rest.unknowns.size();
  const std::size_t n_pivots = size - n_rest;
  // The rows of the part, with those that they become among the pivots or the rest.
  std::array<std::vector<std::pair<unsigned int, unsigned int>>, 2> rows;
  for (unsigned int i = 0; i < part.unknowns.size(); ++i)
  {
    const unsigned int row = marks[part.unknowns[i]];
    rows[row < n_pivots ? 0 : 1].emplace_back(i, row < n_pivots ? row : row - n_pivots);
  }
  for (std::size_t j = 0; j < part.unknowns.size(); ++j)
  {
    const double *const from = &part.values[j * part.unknowns.size()];
    const std::size_t column = marks[part.unknowns[j]];
    double *const top = column < n_pivots ? front.left.data() + column * size
                                          : front.upper.data() + (column - n_pivots) * n_pivots;
    double *const bottom =
        column < n_pivots ? top + n_pivots : rest.values.data() + (column - n_pivots) * n_rest;
    for (const auto &[i, row] : rows[0])
      top[row] += from[i];
    for (const auto &[i, row] : rows[1])
      bottom[row] += from[i];
  }
}

bool FrontalSolver::eliminate_pivots(Front &front, ElementMatrix &rest)
{
  const auto size = static_cast<blas_int>(front.unknowns.size());
  const auto n_rest = static_cast<blas_int>(rest.unknowns.size());
  const blas_int n_pivots = size - n_rest;
  front.row_swaps.resize(n_pivots);
  blas_int status = 0;
  dealii::getrf(&n_pivots, &n_pivots, front.left.data(), &size, front.row_swaps.data(), &status);
  if (status != 0 || n_rest == 0)
    return status == 0;
  dealii::getrs("N", &n_pivots, &n_rest, front.left.data(), &size, front.row_swaps.data(),
                front.upper.data(), &n_pivots, &status);
  const double one = 1;
  const double minus_one = -1;
  dealii::gemm("N", "N", &n_rest, &n_rest, &n_pivots, &minus_one, &front.left[n_pivots], &size,
               front.upper.data(), &n_pivots, &one, rest.values.data(), &n_rest);
  return true;
}

FrontalSolver::Remainder FrontalSolver::eliminate(const Elements first, const Elements last)
{
  std::vector<Remainder> parts;
  if (last - first > 4)
  {
    const auto middle = bisect(first, last);
    parts.push_back(eliminate(first, middle));
    parts.push_back(eliminate(middle, last));
  }
  else
    for (auto element = first; element != last; ++element)
    {
      std::vector<unsigned int> counts(element->unknowns.size(), 1);
      parts.push_back({std::move(*element), std::move(counts)});
    }
  return merge(parts);
}

std::optional<ElementMatrix> FrontalSolver::factorize(std::vector<ElementMatrix> elements,
                                                      const std::vector<bool> &is_kept)
{
  fronts.clear();
  is_singular = false;
  totals.assign(is_kept.begin(), is_kept.end());
  marks.assign(is_kept.size(), 0);
  for (const ElementMatrix &element : elements)
    for (const int unknown : element.unknowns)
      ++totals[unknown];
  Remainder remainder = eliminate(elements.begin(), elements.end());
  return is_singular ? std::nullopt : std::optional(std::move(remainder.matrix));
}

void FrontalSolver::eliminate_forward(std::vector<double> &vector) const
{
  for (const Front &front : fronts)
    update_entries(vector, front.unknowns,
                   [&](std::vector<double> &values)
                   {
                     const auto size = static_cast<blas_int>(front.unknowns.size());
                     const auto n_pivots = static_cast<blas_int>(front.row_swaps.size());
                     blas_int status = 0;
                     dealii::getrs("N", &n_pivots, &dealii::LAPACKSupport::one, front.left.data(),
                                   &size, front.row_swaps.data(), values.data(), &size, &status);
                     subtract_product(size - n_pivots, n_pivots, front.left.data() + n_pivots, size,
                                      values.data(), values.data() + n_pivots);
                   });
}

void FrontalSolver::substitute_back(std::vector<double> &vector) const
{
  for (auto front = fronts.rbegin(); front != fronts.rend(); ++front)
    update_entries(vector, front->unknowns,
                   [&](std::vector<double> &values)
                   {
                     const auto size = static_cast<blas_int>(front->unknowns.size());
                     const auto n_pivots = static_cast<blas_int>(front->row_swaps.size());
                     subtract_product(n_pivots, size - n_pivots, front->upper.data(), n_pivots,
                                      values.data() + n_pivots, values.data());
                   });
}
} // namespace slipflow::internal
