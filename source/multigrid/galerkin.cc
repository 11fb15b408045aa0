#include <slipflow/multigrid/galerkin.h>

namespace slipflow::internal
{
namespace
{
/// Whether a fine node is one of the velocity that the coarse level lacks.
bool is_lost(const Row<NodeWeight> &weights, const NodeOrder &coarse)
{
  return weights.size() > 1 && coarse.nodes[weights[0].node].block == velocity_block;
}

/// dₖ, for an unknown of the component c among n.
double stiffness_of(const PatchMatrix &patch, const unsigned int k, const unsigned int c,
                    const unsigned int n)
{
  double sum = 0;
  for (unsigned int b = 0; b < patch.nodes.size(); ++b)
    if (patch.starts[b + 1] - patch.starts[b] == n)
      sum += std::abs(patch.values[(patch.starts[b] + c) * patch.starts.back() + k]);
  return sum / 2;
}

/// One row of nodes of A P.
class HalfProduct
{
public:
  HalfProduct(const NodeMatrix<double> &fine, const WeightRows &interpolation,
              NodeMatrix<double> &coarse)
      : fine(fine), interpolation(interpolation), coarse(coarse),
        columns(coarse.pattern.order.size())
  {
  }

  void add_row(const unsigned int row)
  {
    form(row);
    for (const auto &[coarse_row, weight] : interpolation[row])
    {
      coarse.select_row(coarse_row);
      for (unsigned int b = 0; b < blocks.size(); ++b)
        coarse.add_block(columns.nodes()[b], weight, blocks[b].data(), height);
    }
    if (is_lost(interpolation[row], coarse.pattern.order))
      add_lost_flux();
  }

private:
  void form(const unsigned int row)
  {
    const NodeOrder &order = fine.pattern.order;
    height = order.width(row);
    columns.clear();
    blocks.clear();
    stiffness = {};
    const auto add = [&](const unsigned int column, const std::size_t start)
    {
      const double *const block = &fine.values[start];
      const unsigned int size = height * order.width(column);
      for (unsigned int i = 0; i < height && order.width(column) == height; ++i)
        stiffness[i] += std::abs(block[i * height + i]) / 2;
      for (const auto &[node, weight] : interpolation[column])
      {
        const unsigned int position = columns.insert(node);
        blocks.resize(columns.nodes().size());
        for (unsigned int i = 0; i < size; ++i)
          blocks[position][i] += weight * block[i];
      }
    };
    fine.pattern.for_each_block(row, add);
  }

  void add_lost_flux()
  {
    pressures.clear();
    for (unsigned int b = 0; b < blocks.size(); ++b)
      if (coarse.pattern.order.nodes[columns.nodes()[b]].block == pressure_block)
        pressures.push_back(b);
    for (const unsigned int a : pressures)
    {
      coarse.select_row(columns.nodes()[a]);
      for (const unsigned int b : pressures)
      {
        double flux = 0;
        for (unsigned int i = 0; i < height; ++i)
          flux += stiffness[i] > 0 ? blocks[a][i] * blocks[b][i] / stiffness[i] : 0;
        coarse.add_block(columns.nodes()[b], -1, &flux, 1);
      }
    }
  }

  const NodeMatrix<double> &fine;
  const WeightRows &interpolation;
  NodeMatrix<double> &coarse;
  unsigned int height = 0;
  NodeSet columns;
  /// By position among the columns.
  std::vector<std::array<double, 9>> blocks;
  std::vector<unsigned int> pressures;
  /// dₖ, by component.
  std::array<double, 3> stiffness{};
};
} // namespace

PatchProjection::PatchProjection(const WeightRows &interpolation, const NodeOrder &coarse,
                                 const bool keeps_lost_flux)
    : interpolation(interpolation), coarse(coarse), keeps_lost_flux(keeps_lost_flux),
      coarse_nodes(coarse.size())
{
}

const PatchMatrix &PatchProjection::project(const PatchMatrix &fine)
{
  coarse_nodes.clear();
  weights.clear();
  result.starts.assign(1, 0);
  for (unsigned int a = 0; a < fine.nodes.size(); ++a)
    for (const auto &[node, value] : interpolation[fine.nodes[a]])
    {
      const unsigned int b = coarse_nodes.insert(node);
      if (b + 1 == result.starts.size())
        result.starts.push_back(result.starts[b] + coarse.width(node));
      for (unsigned int c = 0; c < coarse.width(node); ++c)
        weights.push_back({fine.starts[a] + c, result.starts[b] + c, value});
    }
  result.nodes = coarse_nodes.nodes();

  const std::size_t n_fine = fine.starts.back();
  const std::size_t size = result.starts.back();
  half.assign(n_fine * size, 0);
  whole.assign(size * size, 0);
  for (const LocalWeight &weight : weights)
  {
    const double *const from = fine.values + weight.row * n_fine;
    double *const to = &half[weight.column * n_fine];
    const double value = weight.value;
#pragma omp simd
    for (std::size_t i = 0; i < n_fine; ++i)
      to[i] += value * from[i];
  }
  for (const auto &[row, column, value] : weights)
    for (std::size_t j = 0; j < size; ++j)
      whole[j * size + column] += value * half[j * n_fine + row];
  if (keeps_lost_flux)
    add_lost_flux(fine);
  result.values = whole.data();
  return result;
}

void PatchProjection::add_lost_flux(const PatchMatrix &fine)
{
  const std::size_t n_fine = fine.starts.back();
  const unsigned int n = coarse.widths[velocity_block];
  std::vector<unsigned int> pressures;
  for (unsigned int b = 0; b < result.nodes.size(); ++b)
    if (coarse.nodes[result.nodes[b]].block == pressure_block)
      pressures.push_back(result.starts[b]);

  for (unsigned int a = 0; a < fine.nodes.size() && !pressures.empty(); ++a)
    for (unsigned int c = 0; c < n && is_lost(interpolation[fine.nodes[a]], coarse); ++c)
    {
      const unsigned int k = fine.starts[a] + c;
      const double stiffness = stiffness_of(fine, k, c, n);
      for (const unsigned int j : pressures)
      {
        const double speed = stiffness > 0 ? half[j * n_fine + k] / stiffness : 0;
        for (const unsigned int i : pressures)
          whole[j * result.starts.back() + i] -= speed * half[i * n_fine + k];
      }
    }
}

NodeLists coarse_lists(const NodeLists &lists, const WeightRows &interpolation,
                       const unsigned int n_coarse)
{
  NodeLists result;
  NodeSet found(n_coarse);
  for (unsigned int list = 0; list < lists.size(); ++list)
  {
    found.clear();
    for (const unsigned int node : lists[list])
      for (const NodeWeight &weight : interpolation[node])
        found.insert(weight.node);
    result.add_row(found.nodes());
  }
  return result;
}

NodePattern galerkin_pattern(const NodePattern &fine, const WeightRows &interpolation,
                             NodeOrder coarse)
{
  NodeLists fine_rows;
  for (unsigned int row = 0; row < fine.order.size(); ++row)
  {
    fine.for_each_block(row, [&](const unsigned int column, std::size_t /*start*/)
                        { fine_rows.add(column); });
    fine_rows.end_row();
  }
  NodeLists columns = coarse_lists(fine_rows, interpolation, coarse.size());

  NodeLists rows;
  for (unsigned int row = 0; row < fine.order.size(); ++row)
  {
    for (const NodeWeight &weight : interpolation[row])
      rows.add(weight.node);
    rows.end_row();
  }
  std::vector<unsigned int> pressures;
  for (unsigned int row = 0; row < fine.order.size(); ++row)
  {
    if (!is_lost(interpolation[row], coarse))
      continue;
    pressures.clear();
    std::copy_if(columns[row].begin(), columns[row].end(), std::back_inserter(pressures),
                 [&](const unsigned int node)
                 { return coarse.nodes[node].block == pressure_block; });
    rows.add_row(pressures);
    columns.add_row(pressures);
  }
  return {std::move(coarse), rows, columns};
}

void form_galerkin_product(const NodeMatrix<double> &fine, const WeightRows &interpolation,
                           NodeMatrix<double> &coarse)
{
  coarse.set_zero();
  HalfProduct product(fine, interpolation, coarse);
  for (unsigned int row = 0; row < fine.pattern.order.size(); ++row)
    product.add_row(row);
}
} // namespace slipflow::internal
