#include <slipflow/base/csv_file.h>
#include <slipflow/base/patterns.h>
#include <slipflow/base/text.h>
#include <slipflow/laws/implicit_wall_law.h>

#include <algorithm>

namespace slipflow::internal
{
/// The stress is linear in the slip between the rows of a file. Beyond the last it keeps its slope,
/// but does not fall.
class TableWall : public ImplicitWallLaw<TableWall>
{
public:
  template <typename Number>
  Number relation(const Number &slip, const Number &stress) const
  {
    const std::size_t row =
        std::upper_bound(slips.begin() + 1, slips.end(), slip) - slips.begin() - 1;
    return stress - stresses[row] - slopes[row] * (slip - slips[row]);
  }

private:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    add_input_file(prm, "File", "A CSV file with the columns slip and stress, from the slip 0 up.",
                   [this](const std::filesystem::path &path) { read(CsvFile(path)); });
  }

  void read(const CsvFile &file)
  {
    const std::size_t slip_column = file.column_with("slip");
    const std::size_t stress_column = file.column_with("stress");
    if (slip_column == stress_column)
      file.refuse(
          0, "one heading has both 'slip' and 'stress', which is ambiguous. Rename the columns.");
    file.require_rising(slip_column);
    slips = file.columns[slip_column];
    stresses = file.columns[stress_column];
    if (slips[0] != 0)
      file.refuse(0, formatted("the first slip is %g. Begin with the slip 0, whose stress is the "
                               "threshold, or 0 for a wall without one.",
                               slips[0]));
    slopes.clear();
    for (std::size_t row = 0; row < slips.size(); ++row)
    {
      if (stresses[row] < 0)
        file.refuse(row, formatted("the stress is %g. Expected its size, which is 0 or more.",
                                   stresses[row]));
      slopes.push_back(row + 1 < slips.size()
                           ? (stresses[row + 1] - stresses[row]) / (slips[row + 1] - slips[row])
                           : std::max(slopes.back(), 0.));
    }
    descent = std::max(-*std::min_element(slopes.begin(), slopes.end()), 0.);
  }

  double threshold(const WallPoint & /*point*/) const override { return stresses[0]; }
  double steepest_descent(const WallPoint & /*point*/) const override { return descent; }
  double largest_known_slip() const override { return slips.back(); }

  std::vector<double> slips;
  std::vector<double> stresses;
  /// From each row on.
  std::vector<double> slopes;
  double descent = 0;
};

SLIPFLOW_REGISTER_WALL_LAW(
    TableWall, "table",
    "A measured curve, read linearly. The stress at the slip 0 is the threshold.");
} // namespace slipflow::internal
