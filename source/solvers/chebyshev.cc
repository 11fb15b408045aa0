#include <slipflow/solvers/chebyshev.h>

#include <random>

namespace slipflow::internal
{
ChebyshevSmoother::ChebyshevSmoother(const MatrixFreeJacobian &jacobian, const FieldVector &layout)
    : jacobian(jacobian), step(zero_like(layout)), defect(step)
{
}

void ChebyshevSmoother::update()
{
  std::minstd_rand generator(1 + Utilities::MPI::this_mpi_process(step.get_mpi_communicator()));
  for (double &entry : step)
    entry = std::uniform_real_distribution(-1., 1.)(generator);
  for (unsigned int iteration = 0; iteration < 15; ++iteration)
  {
    step /= step.l2_norm();
    jacobian.apply_velocity_block(defect, step);
    jacobian.apply_inverse_diagonal(defect);
    step.swap(defect);
  }
  // The power method approaches it from below.
  largest_eigenvalue = 1.15 * step.l2_norm();
}

void ChebyshevSmoother::apply(FieldVector &result, const FieldVector &residual) const
{
  constexpr unsigned int degree = 2;
  // Of the largest eigenvalue to the smallest that is damped.
  constexpr double range = 8;
  const double centre = largest_eigenvalue * (1 + 1 / range) / 2;
  const double radius = largest_eigenvalue * (1 - 1 / range) / 2;

  step.equ(1 / centre, residual);
  jacobian.apply_inverse_diagonal(step);
  result = step;
  double ratio = radius / centre;
  for (unsigned int order = 1; order < degree; ++order)
  {
    jacobian.apply_velocity_block(defect, result);
    defect.sadd(-1, residual);
    jacobian.apply_inverse_diagonal(defect);
    const double last = std::exchange(ratio, 1 / (2 * centre / radius - ratio));
    step.sadd(ratio * last, 2 * ratio / radius, defect);
    result += step;
  }
}
} // namespace slipflow::internal
