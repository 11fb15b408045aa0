#include <slipflow/base/declarations.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/physics/lumped_boundary.h>
#include <slipflow/physics/lumped_models.h>

#include <deal.II/lac/lapack_full_matrix.h>

namespace slipflow::internal
{
namespace
{
/// Newton's method for a lumped model. The unknowns are Q* and then the model's own. The equations
/// are also differentiated by the source w = P + R₀ Q, and by the flux through each boundary.
class LumpedProblem
{
  using Number = LumpedBoundary::Number;

public:
  LumpedProblem(const LumpedModels &models, const unsigned int index,
                const std::function<double(unsigned int)> &flux_of, const double resistance)
      : model(models.model), boundary(model.lumped_boundaries[index]), flux_of(flux_of),
        resistance(resistance), time(models.at.time)
  {
    unknowns.push_back(flux_of(boundary));
    for (const auto &[name, initial] : lumped_unknowns(model, index))
    {
      rate_factor = models.at.lone_step > 0 ? 1 / models.at.lone_step : 0;
      unknowns.push_back(initial);
      offsets.push_back(rate_factor * initial);
    }
    if (const BdfHistory *history = models.history)
    {
      rate_factor = history->rate_factor;
      offsets = history->lumped_offsets.at(index);
      std::copy(history->last_lumped[index].begin(), history->last_lumped[index].end(),
                unknowns.begin() + 1);
    }
  }

  LumpedAnswer solve(const double pressure)
  {
    const double flux = unknowns[0];
    source = pressure + resistance * flux;
    std::vector<Number> equations = evaluate(unknowns);
    // One step is taken in any case, since a slight flux may hide behind the pressure's round-off.
    for (unsigned int step = 0; step == 0 || misfit(equations, equations) > 1e-14; ++step)
    {
      if (step == 200)
        throw LawError("has no solution for its equations");
      take_step(equations);
    }

    const unsigned int n = unknowns.size();
    const auto slope_by = [&](const unsigned int variable)
    {
      return -solved(equations, [&](const Number &equation)
                     { return equation.dx(static_cast<int>(variable)); })[0];
    };
    LumpedAnswer answer{
        flux - unknowns[0], -slope_by(n), {}, {unknowns.begin() + 1, unknowns.end()}};
    for (unsigned int other = 0; other < model.boundaries.size(); ++other)
      answer.by_flux.push_back(-slope_by(n + 1 + other));
    answer.by_flux[boundary] += 1 + resistance * answer.by_pressure;
    return answer;
  }

private:
  std::vector<Number> evaluate(const std::vector<double> &at) const
  {
    const auto variable = [&](const std::size_t number, const double value)
    {
      return Number(static_cast<int>(at.size() + 1 + model.boundaries.size()),
                    static_cast<int>(number), value);
    };
    LumpedBoundary::Port port;
    port.flux = variable(0, at[0]);
    port.pressure = variable(at.size(), source) - resistance * port.flux;
    for (std::size_t i = 1; i < at.size(); ++i)
      port.rates.emplace_back(rate_factor * port.values.emplace_back(variable(i, at[i])) -
                              offsets[i - 1]);
    port.time = time;
    port.flux_through = [&](const std::string &name)
    {
      const unsigned int other = index_of_choice(name, model.boundary_names());
      return variable(at.size() + 1 + other, flux_of(other));
    };
    std::vector<Number> equations =
        model.boundaries[boundary].condition->lumped_model()->equations(port);
    if (equations.size() != at.size())
      throw LawError(formatted("gives %zu equation(s), but needs %zu: one more than its unknowns",
                               equations.size(), at.size()));
    return equations;
  }

  /// The size of an equation's terms, to first order.
  double size_of(const Number &equation) const
  {
    const auto n = static_cast<int>(unknowns.size());
    double sum = std::abs(equation.val()) + std::abs(equation.dx(n) * source) +
                 std::numeric_limits<double>::min();
    for (int j = 0; j < n; ++j)
      sum += std::abs(equation.dx(j) * unknowns[j]);
    return sum;
  }

  /// The largest equation over the size of its terms in `present`; infinite if one is no number.
  double misfit(const std::vector<Number> &values, const std::vector<Number> &present) const
  {
    double largest = 0;
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      const double share = std::abs(values[i].val()) / size_of(present[i]);
      largest =
          std::isfinite(share) ? std::max(largest, share) : std::numeric_limits<double>::infinity();
    }
    return largest;
  }

  /// The inverse of the equations' derivative, times `part` of each.
  template <typename Part>
  Vector<double> solved(const std::vector<Number> &equations, const Part &part) const
  {
    const unsigned int n = equations.size();
    Vector<double> result(n);
    LAPACKFullMatrix<double> matrix(n);
    for (unsigned int k = 0; k < n * n; ++k)
      matrix(k / n, k % n) = equations[k / n].dx(static_cast<int>(k % n));
    std::transform(equations.begin(), equations.end(), result.begin(), part);
    try
    {
      matrix.compute_lu_factorization();
    }
    catch (const ExceptionBase &)
    {
      throw LawError("has equations that do not determine its unknowns");
    }
    matrix.solve(result);
    if (!std::all_of(result.begin(), result.end(),
                     [](const double value) { return std::isfinite(value); }))
      throw LawError("has an equation or a derivative that is not a number");
    return result;
  }

  void take_step(std::vector<Number> &equations)
  {
    const Vector<double> step =
        solved(equations, [](const Number &equation) { return equation.val(); });
    const double before = std::max(misfit(equations, equations), 1e-12);
    std::vector<double> next = unknowns;
    std::vector<Number> trial;
    // An equation whose terms are all zero has no size by which to judge a step.
    for (int halvings = 0; halvings <= 30; ++halvings)
    {
      for (std::size_t j = 0; j < next.size(); ++j)
        next[j] = unknowns[j] - std::ldexp(step[j], -(halvings % 30));
      trial = evaluate(next);
      if (misfit(trial, equations) < before || misfit(trial, trial) < 1e-12)
        break;
    }
    unknowns = next;
    equations = trial;
  }

  const FlowModel &model;
  unsigned int boundary;
  const std::function<double(unsigned int)> &flux_of;
  double resistance;
  double time;
  double source = 0;
  std::vector<double> unknowns;
  /// rate = rate_factor · value − offset
  double rate_factor = 0;
  std::vector<double> offsets;
};
} // namespace

LumpedAnswer LumpedModels::answer(const unsigned int index, const double pressure,
                                  const std::function<double(unsigned int)> &flux_of,
                                  const double resistance) const
{
  try
  {
    return LumpedProblem(*this, index, flux_of, resistance).solve(pressure);
  }
  catch (const LawError &error)
  {
    throw LawError("the lumped model of the boundary '" +
                   model.boundaries[model.lumped_boundaries[index]].name + "' " + error.what());
  }
}

double LumpedModels::resting_pressure(const unsigned int index, const double resistance) const
{
  double pressure = 0;
  try
  {
    for (unsigned int step = 0; step < 5; ++step)
      if (const LumpedAnswer own = answer(
              index, pressure, [](unsigned int /*boundary*/) { return 0.; }, resistance);
          own.by_pressure < 0)
        pressure -= own.defect / own.by_pressure;
  }
  catch (const LawError &)
  {
    // The flow may never come to rest.
    return 0;
  }
  return pressure;
}

std::vector<std::pair<std::string, double>> lumped_unknowns(const FlowModel &model,
                                                            const unsigned int index)
{
  std::vector<std::pair<std::string, double>> all;
  for (const auto &[name, value] :
       model.boundaries[model.lumped_boundaries[index]].condition->lumped_model()->unknowns())
    all.emplace_back(name, value);
  return all;
}
} // namespace slipflow::internal
