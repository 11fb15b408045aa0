#pragma once

#include <deal.II/base/exceptions.h>

#include <boost/range/iterator_range_core.hpp>

#include <vector>

namespace slipflow::internal
{
template <typename Entry>
using Row = boost::iterator_range<const Entry *>;

/// Rows of any length in one array, filled one after the other.
template <typename Entry>
class Rows
{
public:
  /// Append to the row that end_row() will close.
  void add(const Entry &entry) { entries.push_back(entry); }
  void end_row() { starts.push_back(entries.size()); }
  template <typename Range>
  void add_row(const Range &row)
  {
    entries.insert(entries.end(), row.begin(), row.end());
    end_row();
  }

  unsigned int size() const { return starts.size() - 1; }
  Row<Entry> operator[](const unsigned int row) const
  {
    AssertIndexRange(row, size());
    return {entries.data() + starts[row], entries.data() + starts[row + 1]};
  }

  /// `for_each_entry(visit)` calls visit(row, entry) in any order of the rows. It is called twice.
  template <typename Source>
  static Rows collect(const unsigned int n_rows, const Source &for_each_entry)
  {
    Rows rows;
    rows.starts.assign(n_rows + 2, 0);
    for_each_entry([&](const unsigned int row, const Entry & /*entry*/)
                   { ++rows.starts[row + 2]; });
    for (unsigned int row = 0; row < n_rows; ++row)
      rows.starts[row + 2] += rows.starts[row + 1];
    rows.entries.resize(rows.starts.back());
    for_each_entry([&](const unsigned int row, const Entry &entry)
                   { rows.entries[rows.starts[row + 1]++] = entry; });
    rows.starts.pop_back();
    return rows;
  }

private:
  std::vector<std::size_t> starts{0};
  std::vector<Entry> entries;
};

using NodeLists = Rows<unsigned int>;

struct NodeWeight
{
  unsigned int node;
  double value;
};

/// A sparse matrix of numbers. As an interpolation, it has a row for each fine node.
using WeightRows = Rows<NodeWeight>;

/// The distinct nodes that have been inserted, in the order of their first insertion.
class NodeSet
{
public:
  explicit NodeSet(const unsigned int n_nodes) : positions(n_nodes) {}

  bool contains(const unsigned int node) const
  {
    return positions[node] < members.size() && members[positions[node]] == node;
  }
  /// Returns the node's position among the members.
  unsigned int insert(const unsigned int node)
  {
    if (!contains(node))
    {
      positions[node] = members.size();
      members.push_back(node);
    }
    return positions[node];
  }
  void clear() { members.clear(); }
  const std::vector<unsigned int> &nodes() const { return members; }

private:
  std::vector<unsigned int> positions;
  std::vector<unsigned int> members;
};

/// A linear combination of sparse rows.
class RowSum
{
public:
  explicit RowSum(const unsigned int n_columns) : columns(n_columns) {}

  void clear()
  {
    columns.clear();
    sums.clear();
  }
  void add(const double factor, const Row<NodeWeight> &row)
  {
    for (const auto &[column, value] : row)
      if (const unsigned int position = columns.insert(column); position < sums.size())
        sums[position].value += factor * value;
      else
        sums.push_back({column, factor * value});
  }
  const std::vector<NodeWeight> &entries() const { return sums; }

private:
  NodeSet columns;
  std::vector<NodeWeight> sums;
};

/// The matrix product. `second` has `n_columns`.
WeightRows product(const WeightRows &first, const WeightRows &second, unsigned int n_columns);
WeightRows transposed(const WeightRows &matrix, unsigned int n_columns);

/// Add the product with the first rows of an interpolation, for nodes of `width` unknowns.
void add_interpolated(const WeightRows &interpolation, unsigned int n_rows, unsigned int width,
                      const double *coarse, double *fine);
/// The transpose of add_interpolated().
void add_restricted(const WeightRows &interpolation, unsigned int n_rows, unsigned int width,
                    const double *fine, double *coarse);
} // namespace slipflow::internal
