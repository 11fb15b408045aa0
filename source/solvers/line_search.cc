#include <slipflow/solvers/line_search.h>

namespace slipflow::internal
{
namespace
{
/// The points x + t d.
class Line
{
public:
  Line(NonlinearSystem &system, const Iterate &start, const FlowVector &direction)
      : system(system), start(start), direction(direction), trial(start)
  {
  }

  void move_to(const double new_fraction)
  {
    fraction = new_fraction;
    trial.solution = start.solution;
    trial.solution.add(fraction, direction);
    trial.norm = system.evaluate(trial.residual, trial.solution);
  }

  /// Armijo's condition on the residual norm.
  bool reduces_residual() const { return trial.norm <= (1 - 1e-2 * fraction) * start.norm; }

  /// d·R(x + t d), the derivative of the energy along the line.
  double slope() const
  {
    return std::isfinite(trial.norm) ? direction * trial.residual
                                     : std::numeric_limits<double>::infinity();
  }

  /// From t = 1, go near the minimum of the energy. Where friction has levelled off the residual
  /// is flat, and only the energy shows the narrow range in which the wall sticks.
  bool minimize_energy(const double initial_slope)
  {
    if (slope() <= -1e-2 * initial_slope)
      return true;
    double downhill = 0;
    double uphill = 1;
    for (unsigned int attempt = 0; attempt < 40; ++attempt)
    {
      move_to(downhill == 0 ? uphill / 4 : (downhill + uphill) / 2);
      const double current = slope();
      if (current <= 0 && current >= 0.3 * initial_slope)
        return true;
      (current <= 0 ? downhill : uphill) = fraction;
    }
    return false;
  }

  bool backtrack(const bool whole_step_reduces)
  {
    for (int halvings = whole_step_reduces ? 0 : 1; halvings <= 10; ++halvings)
      if (move_to(std::ldexp(1., -halvings)); reduces_residual())
        return true;
    return false;
  }

  double accept(Iterate &iterate) const
  {
    iterate = trial;
    return fraction;
  }

private:
  NonlinearSystem &system;
  const Iterate &start;
  const FlowVector &direction;
  Iterate trial;
  double fraction = 0;
};
} // namespace

double line_search(NonlinearSystem &system, Iterate &iterate, const FlowVector &direction)
{
  const double initial_slope = direction * iterate.residual;
  Line line(system, iterate, direction);
  line.move_to(1);
  // A step as long as the solution itself can reduce the residual and still land far beyond that
  // range, where the Jacobian is singular.
  const double size = system.size(iterate.solution);
  const bool is_long = size > 0 && system.size(direction) > 0.5 * size;
  const bool has_energy = system.is_monotone() && initial_slope < 0;
  const bool reduces = line.reduces_residual();
  const bool progress = (reduces && !(has_energy && is_long)) ||
                        (has_energy && line.minimize_energy(initial_slope)) ||
                        line.backtrack(reduces);
  return progress ? line.accept(iterate) : 0;
}
} // namespace slipflow::internal
