#include <slipflow/base/errors.h>
#include <slipflow/base/table_function.h>
#include <slipflow/base/text.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

namespace slipflow::internal
{
namespace
{
/// The share of its range by which an argument may pass a table's end, as on a curved wall that the
/// cells only approximate. It then has the value at that end.
constexpr double table_margin = 1e-3;
} // namespace

TableFunction::TableFunction(std::string own_name, CsvFile own_file, const bool is_periodic)
    : name(std::move(own_name)), file(std::move(own_file)), is_periodic(is_periodic),
      ticks(file.columns.begin(), file.columns.end() - 1), rows(file.n_rows())
{
  if (ticks.size() > most_arguments)
    file.refuse(
        0, formatted("the row has %zu columns. Expected at most %u arguments, and then the value.",
                     file.columns.size(), most_arguments));
  std::iota(rows.begin(), rows.end(), 0);
  if (ticks.size() == 1)
    file.require_rising(0);
  else
    sort_into_grid();
  for (const std::vector<double> &own : ticks)
    if (!std::isfinite(own.back() - own.front()))
      file.refuse(0, "the arguments span more than a number can hold.");
}

void TableFunction::sort_into_grid()
{
  for (std::size_t i = 0; i < ticks.size(); ++i)
  {
    std::sort(ticks[i].begin(), ticks[i].end());
    ticks[i].erase(std::unique(ticks[i].begin(), ticks[i].end()), ticks[i].end());
    if (ticks[i].size() < 2)
      file.refuse(0, formatted("column %zu has only one value. Remove it.", i + 1));
  }
  using Arguments = std::array<double, most_arguments>;
  const auto arguments_of = [&](const std::size_t row)
  {
    Arguments own{};
    for (std::size_t i = 0; i < ticks.size(); ++i)
      own[i] = file.columns[i][row];
    return own;
  };
  std::stable_sort(rows.begin(), rows.end(),
                   [&](const std::size_t one, const std::size_t other)
                   { return arguments_of(one) < arguments_of(other); });
  for (std::size_t k = 1; k < rows.size(); ++k)
    if (arguments_of(rows[k]) == arguments_of(rows[k - 1]))
      file.refuse(rows[k], "its arguments stand in " + file.place_of(rows[k - 1]) +
                               " too. Give each point once.");

  for (std::size_t k = 0; k <= rows.size(); ++k)
  {
    Arguments wanted{};
    std::size_t rest = k;
    for (std::size_t i = ticks.size(); i-- > 0; rest /= ticks[i].size())
      wanted[i] = ticks[i][rest % ticks[i].size()];
    if (rest > 0 || (k < rows.size() && arguments_of(rows[k]) == wanted))
      continue;
    std::vector<std::string> texts;
    for (std::size_t i = 0; i < ticks.size(); ++i)
      texts.push_back(round_trip_text(wanted[i]));
    file.refuse(rows[std::min(k, rows.size() - 1)],
                "the arguments are no full grid: (" + listed(texts) +
                    ") is missing. All columns but the last are arguments; give a row for each "
                    "combination.");
  }
}

std::string TableFunction::range_fault(const unsigned int argument, const double value) const
{
  const std::vector<double> &own = ticks[argument];
  return formatted("%s: the table '%s' reaches from %g to %g in column %u, but is asked for %g. "
                   "Extend it, make it Periodic, or limit its argument with min and max.",
                   file.place_of(value < own.front() ? rows.front() : rows.back()).c_str(),
                   name.c_str(), own.front(), own.back(), argument + 1, value);
}

double TableFunction::value(const double *const arguments, std::string &fault) const
{
  std::array<std::size_t, most_arguments> starts{};
  std::array<double, most_arguments> shares{};
  for (unsigned int i = 0; i < ticks.size(); ++i)
  {
    const std::vector<double> &own = ticks[i];
    const double span = own.back() - own.front();
    double x = arguments[i];
    if (is_periodic && (x < own.front() || x > own.back()))
      x -= span * std::floor((x - own.front()) / span);
    if (!(x >= own.front() - table_margin * span && x <= own.back() + table_margin * span))
    {
      fault = fault.empty() ? range_fault(i, arguments[i]) : fault;
      return std::numeric_limits<double>::quiet_NaN();
    }
    starts[i] = std::upper_bound(own.begin() + 1, own.end() - 1, x) - own.begin() - 1;
    shares[i] = std::clamp((x - own[starts[i]]) / (own[starts[i] + 1] - own[starts[i]]), 0., 1.);
  }
  double sum = 0;
  for (unsigned int corner = 0; corner < 1U << ticks.size(); ++corner)
  {
    std::size_t point = 0;
    double weight = 1;
    for (unsigned int i = 0; i < ticks.size(); ++i)
    {
      const unsigned int side = corner >> i & 1;
      point = point * ticks[i].size() + starts[i] + side;
      weight *= side == 1 ? shares[i] : 1 - shares[i];
    }
    sum += weight * file.columns.back()[rows[point]];
  }
  return sum;
}

std::optional<std::string> TableFunction::doubt() const
{
  const std::vector<double> &values = file.columns.back();
  const auto [least, largest] = std::minmax_element(values.begin(), values.end());
  if (!is_periodic || ticks.size() > 1 ||
      std::abs(values.back() - values.front()) <= 0.01 * (*largest - *least))
    return {};
  return formatted(
      "%s: the Periodic table '%s' ends with %g and begins with %g, so it jumps after each period "
      "of %g. If the period is longer, repeat the first value in a row at its end.",
      file.place_of(rows.back()).c_str(), name.c_str(), values.back(), values.front(),
      ticks[0].back() - ticks[0].front());
}
} // namespace slipflow::internal
