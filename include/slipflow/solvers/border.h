#pragma once

#include <slipflow/base/linear_algebra.h>

#include <deal.II/lac/lapack_full_matrix.h>

#include <deque>
#include <optional>

namespace slipflow::internal
{
/// The rows L, the columns C and the diagonal corner D that global unknowns add to a Jacobian J:
/// [J C; L D]. They touch only the velocity. All functions are collective.
struct Border
{
  /// The owned entries of a velocity that are not zero, by local index.
  using Entries = std::vector<std::pair<unsigned int, double>>;

  static Entries entries_of(const FieldVector &velocity);

  std::size_t size() const { return corner.size(); }

  /// L times the velocity of a vector.
  std::vector<double> row_products(const FlowVector &vector) const;

  /// Add a column times a factor to the velocity of a vector. It does not communicate.
  void add_column(unsigned int index, double factor, FlowVector &result) const;

  /// Complete the product `result` of J with `vector`.
  void add_product(FlowVector &result, const FlowVector &vector) const;

  std::vector<Entries> rows;
  std::vector<Entries> columns;
  std::vector<double> corner;

  /// If only global unknowns hold the pressure's level: which ones, and a uniform pressure u. Then
  /// J u is minus the sum of their columns.
  std::vector<unsigned int> level_holders;
  FlowVector uniform_pressure;
};

/// Turns a preconditioner for J into one for the bordered system, by block elimination with
/// Z ≈ J⁻¹ C. Its results meet the border's rows exactly, so GMRES converges as it does for J
/// alone, however stiff those are. All functions are collective.
class BorderElimination
{
public:
  /// Improves a guess of J⁻¹ times a vector.
  using Solver = std::function<void(FlowVector &guess, const FlowVector &right_hand_side)>;

  /// The last Z are the guesses, unless they are cleared. False if the border is singular.
  bool update(const Border &border, const FlowVector &layout, const Solver &solve);
  void clear() { responses.clear(); }

  /// `result` comes with the preconditioner's answer to the fields of `residual`.
  void complete(const Border &border, FlowVector &result, const FlowVector &residual) const;

private:
  /// Z
  std::deque<FlowVector> responses;
  /// The factors of D − L Z.
  LAPACKFullMatrix<double> schur_complement;
};
} // namespace slipflow::internal
