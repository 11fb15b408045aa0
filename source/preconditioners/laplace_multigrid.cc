#include <slipflow/preconditioners/laplace_multigrid.h>
#include <slipflow/preconditioners/velocity_multigrid.h>

namespace slipflow::internal
{
const FieldMatrix &LaplaceMultigrid::matrix(const unsigned int l) const
{
  return l == 0 ? terms.laplacian : levels[l - 1].coarse_matrix;
}

void LaplaceMultigrid::update()
{
  algebraic.clear();
  levels.clear();
  for (const FieldMatrix &prolongation : terms.prolongations)
  {
    const FieldMatrix &fine = matrix(levels.size());
    Level &level = levels.emplace_back();
    level.smoother.initialize(fine);
    FieldMatrix half;
    fine.mmult(half, prolongation);
    prolongation.Tmmult(level.coarse_matrix, half);
    level.defect.reinit(prolongation.locally_owned_range_indices(), fine.get_mpi_communicator());
    level.correction.reinit(level.defect);
    level.coarse_defect.reinit(prolongation.locally_owned_domain_indices(),
                               fine.get_mpi_communicator());
    level.coarse_correction.reinit(level.coarse_defect);
  }
  algebraic.initialize(matrix(levels.size()), multigrid_parameters());
}

void LaplaceMultigrid::cycle(const unsigned int l, FieldVector &solution,
                             const FieldVector &residual) const
{
  if (l == levels.size())
    return algebraic.vmult(solution, residual);
  Level &level = levels[l];
  const auto compute_defect = [&]
  {
    matrix(l).vmult(level.defect, solution);
    level.defect.sadd(-1, residual);
  };
  solution = 0;
  level.smoother.vmult(solution, residual);
  compute_defect();
  terms.prolongations[l].Tvmult(level.coarse_defect, level.defect);
  cycle(l + 1, level.coarse_correction, level.coarse_defect);
  terms.prolongations[l].vmult(level.correction, level.coarse_correction);
  solution += level.correction;
  compute_defect();
  level.correction = 0;
  level.smoother.vmult(level.correction, level.defect);
  solution += level.correction;
}
} // namespace slipflow::internal
