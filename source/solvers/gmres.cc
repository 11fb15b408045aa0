#include <slipflow/solvers/gmres.h>

namespace slipflow::internal
{
namespace
{
/// Call visit(block, first, end) for runs of owned entries that fit the first cache.
template <typename Visitor>
void for_each_run(const FlowVector &layout, const Visitor &visit)
{
  constexpr std::size_t length = 1024;
  for (unsigned int block = 0; block < layout.n_blocks(); ++block)
    for (std::size_t first = 0, size = layout.block(block).locally_owned_size(); first < size;
         first += length)
      visit(block, first, std::min(first + length, size));
}

/// result ← result + Σ factors[j] · vectors[j]
void add_combination(FlowVector &result, const std::vector<double> &factors,
                     const std::deque<FlowVector> &vectors)
{
  for_each_run(result,
               [&](const unsigned int block, const std::size_t first, const std::size_t end)
               {
                 double *const to = result.block(block).begin();
                 for (unsigned int j = 0; j < factors.size(); ++j)
                 {
                   const double factor = factors[j];
                   const double *const from = vectors[j].block(block).begin();
#pragma omp simd
                   for (std::size_t i = first; i < end; ++i)
                     to[i] += factor * from[i];
                 }
               });
}

/// The products of `vector` with the first `count` of `vectors`, in one sum over the ranks.
std::vector<double> inner_products(const FlowVector &vector, const std::deque<FlowVector> &vectors,
                                   const unsigned int count)
{
  std::vector<double> sums(count);
  for_each_run(vector,
               [&](const unsigned int block, const std::size_t first, const std::size_t end)
               {
                 const double *const own = vector.block(block).begin();
                 for (unsigned int j = 0; j < count; ++j)
                 {
                   const double *const other = vectors[j].block(block).begin();
                   double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(8)
                   for (std::size_t i = first; i < end; ++i)
                     sum += own[i] * other[i];
                   sums[j] += sum;
                 }
               });
  Utilities::MPI::sum(sums, vector.block(velocity_block).get_mpi_communicator(), sums);
  return sums;
}

/// result ← operation(vector, scales), entry by entry.
template <typename Operation>
void combine(FlowVector &result, const FlowVector &vector, const FlowVector &scales,
             const Operation &operation)
{
  for_each_run(result,
               [&](const unsigned int block, const std::size_t first, const std::size_t end)
               {
                 double *const to = result.block(block).begin();
                 const double *const from = vector.block(block).begin();
                 const double *const by = scales.block(block).begin();
#pragma omp simd
                 for (std::size_t i = first; i < end; ++i)
                   to[i] = operation(from[i], by[i]);
               });
}

/// min |β e₁ − H y| for a Hessenberg matrix H that grows by columns, by Givens rotations.
class LeastSquares
{
public:
  explicit LeastSquares(const double initial_norm) : rotated{initial_norm} {}

  /// False, and nothing is added, if the column depends on those before or is not finite.
  bool add(std::vector<double> column)
  {
    const unsigned int j = columns.size();
    for (unsigned int i = 0; i < j; ++i)
      rotate(rotations[i], column[i], column[i + 1]);
    const double length = std::hypot(column[j], column[j + 1]);
    if (!std::isnormal(length))
      return false;
    rotations.emplace_back(column[j] / length, column[j + 1] / length);
    column[j] = length;
    columns.push_back(std::move(column));
    rotated.push_back(0);
    rotate(rotations[j], rotated[j], rotated[j + 1]);
    return true;
  }

  double norm() const { return std::abs(rotated.back()); }

  std::vector<double> solution() const
  {
    std::vector<double> y(rotated.begin(), rotated.end() - 1);
    for (std::size_t j = y.size(); j-- > 0;)
    {
      y[j] /= columns[j][j];
      for (std::size_t i = 0; i < j; ++i)
        y[i] -= columns[j][i] * y[j];
    }
    return y;
  }

  /// β e₁ − H y
  std::vector<double> residual() const
  {
    std::vector<double> result(rotated.size());
    result.back() = rotated.back();
    for (std::size_t i = rotations.size(); i-- > 0;)
      rotate({rotations[i].first, -rotations[i].second}, result[i], result[i + 1]);
    return result;
  }

private:
  /// The cosine and the sine.
  using Rotation = std::pair<double, double>;

  static void rotate(const Rotation &by, double &first, double &second)
  {
    const auto [cosine, sine] = by;
    std::tie(first, second) =
        std::pair(cosine * first + sine * second, cosine * second - sine * first);
  }

  std::vector<std::vector<double>> columns;
  std::vector<Rotation> rotations;
  std::vector<double> rotated;
};
} // namespace

void Gmres::orthogonalize(const unsigned int count, std::vector<double> &parts)
{
  std::vector<double> factors = inner_products(basis[count], basis, count);
  for (unsigned int j = 0; j < count; ++j)
  {
    parts[j] += factors[j];
    factors[j] *= -1;
  }
  add_combination(basis[count], factors, basis);
}

unsigned int Gmres::improve(const System &system, FlowVector &solution, FlowVector &residual,
                            const StopTest &is_done)
{
  const auto room = [&](std::deque<FlowVector> &vectors, const unsigned int index) -> FlowVector &
  {
    if (index == vectors.size())
      vectors.emplace_back().reinit(residual);
    return vectors[index];
  };
  const auto normalize = [](FlowVector &vector)
  {
    const double norm = vector.l2_norm();
    if (std::isnormal(norm))
      vector /= norm;
    return norm;
  };
  combine(room(basis, 0), residual, system.scales, std::divides<>());
  const double initial_norm = normalize(basis[0]);
  if (!std::isnormal(initial_norm))
    return 0;

  LeastSquares problem(initial_norm);
  unsigned int step = 0;
  for (bool goes_on = true; goes_on && !is_done(step, problem.norm()) && problem.norm() > 0; ++step)
  {
    combine(residual, basis[step], system.scales, std::multiplies<>());
    system.preconditioner(room(directions, step), residual);
    FlowVector &next = room(basis, step + 1);
    system.product(next, directions[step]);
    combine(next, next, system.scales, std::divides<>());

    std::vector<double> column(step + 2);
    orthogonalize(step + 1, column);
    // Classical Gram–Schmidt loses orthogonality like the square of the residual's fall.
    if (problem.norm() < 1e-4 * initial_norm)
      orthogonalize(step + 1, column);
    column.back() = normalize(next);
    goes_on = problem.add(std::move(column));
  }

  add_combination(solution, problem.solution(), directions);
  residual = 0;
  add_combination(residual, problem.residual(), basis);
  residual.scale(system.scales);
  return step;
}
} // namespace slipflow::internal
