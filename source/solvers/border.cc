#include <slipflow/solvers/border.h>

#include <algorithm>

namespace slipflow::internal
{
Border::Entries Border::entries_of(const FieldVector &velocity)
{
  Entries entries;
  for (unsigned int i = 0; i < velocity.locally_owned_size(); ++i)
    if (velocity.local_element(i) != 0)
      entries.emplace_back(i, velocity.local_element(i));
  return entries;
}

std::vector<double> Border::row_products(const FlowVector &vector) const
{
  const FieldVector &velocity = vector.block(velocity_block);
  std::vector<double> sums(size());
  for (std::size_t i = 0; i < size(); ++i)
    for (const auto &[index, value] : rows[i])
      sums[i] += value * velocity.local_element(index);
  Utilities::MPI::sum(sums, velocity.get_mpi_communicator(), sums);
  return sums;
}

void Border::add_column(const unsigned int index, const double factor, FlowVector &result) const
{
  for (const auto &[row, value] : columns[index])
    result.block(velocity_block).local_element(row) += factor * value;
}

void Border::add_product(FlowVector &result, const FlowVector &vector) const
{
  const std::vector<double> globals = globals_of(vector);
  std::vector<double> products = row_products(vector);
  for (unsigned int i = 0; i < size(); ++i)
  {
    add_column(i, globals[i], result);
    products[i] += corner[i] * globals[i];
  }
  set_globals(result, products);
}

bool BorderElimination::update(const Border &border, const FlowVector &layout, const Solver &solve)
{
  while (responses.size() < border.size())
    responses.emplace_back().reinit(layout);
  const std::vector<unsigned int> &holders = border.level_holders;
  FlowVector column = zero_like(layout);
  for (unsigned int i = 0; i < border.size(); ++i)
    if (holders.empty() || i != holders.back())
    {
      column = 0;
      border.add_column(i, 1, column);
      solve(responses[i], column);
    }
  // Large resistances make the level nearly singular, so its response must be exact.
  if (!holders.empty())
  {
    responses[holders.back()].equ(-1, border.uniform_pressure);
    for (auto other = holders.begin(); other + 1 != holders.end(); ++other)
      responses[holders.back()] -= responses[*other];
  }

  schur_complement = LAPACKFullMatrix<double>(border.size());
  for (unsigned int j = 0; j < border.size(); ++j)
  {
    const std::vector<double> products = border.row_products(responses[j]);
    for (unsigned int i = 0; i < border.size(); ++i)
      schur_complement(i, j) = (i == j ? border.corner[i] : 0) - products[i];
  }
  try
  {
    schur_complement.compute_lu_factorization();
  }
  catch (const ExceptionBase &)
  {
    return false;
  }
  return true;
}

void BorderElimination::complete(const Border &border, FlowVector &result,
                                 const FlowVector &residual) const
{
  const std::vector<double> given = globals_of(residual);
  const std::vector<double> products = border.row_products(result);
  Vector<double> globals(border.size());
  std::transform(given.begin(), given.end(), products.begin(), globals.begin(), std::minus<>());
  schur_complement.solve(globals);
  for (unsigned int i = 0; i < border.size(); ++i)
    result.add(-globals[i], responses[i]);
  set_globals(result, {globals.begin(), globals.end()});
}
} // namespace slipflow::internal
