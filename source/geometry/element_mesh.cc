#include <slipflow/base/text.h>
#include <slipflow/geometry/element_mesh.h>

namespace slipflow::internal
{
template <int dim>
typename ElementMesh<dim>::Bend ElementMesh<dim>::bend(const unsigned int from,
                                                       const unsigned int to) const
{
  const auto found = bends.find(std::minmax(from, to));
  if (found == bends.end())
    return {};
  return from < to ? found->second : Bend{found->second[1], found->second[0]};
}

template <int dim>
void ElementMesh<dim>::set_bend(const unsigned int from, const unsigned int to, Bend value)
{
  if (from > to)
    std::swap(value[0], value[1]);
  // Round-off in the file should not make straight cells costly.
  if (value[0].norm() + value[1].norm() <= 1e-9 * nodes[from].distance(nodes[to]))
    bends.erase(std::minmax(from, to));
  else
    bends[std::minmax(from, to)] = value;
}

template <int dim>
std::vector<Tensor<1, dim>> ElementMesh<dim>::coefficients(const Element &cell) const
{
  std::vector<Tensor<1, dim>> factors;
  for (const unsigned int node : cell.nodes)
    factors.push_back(nodes[node] - nodes[cell.nodes[0]]);
  for (const auto &[first, second] : shape_of<dim>(cell).links)
    for (const Tensor<1, dim> &factor : bend(cell.nodes[first], cell.nodes[second]))
      factors.push_back(factor);
  return factors;
}

template <int dim>
bool ElementMesh<dim>::is_curved(const Element &cell) const
{
  const std::vector<Link> &links = shape_of<dim>(cell).links;
  return std::any_of(
      links.begin(), links.end(),
      [&](const Link &link)
      { return bends.count(std::minmax(cell.nodes[link.first], cell.nodes[link.second])) > 0; });
}

template <int dim>
std::vector<unsigned int> ElementMesh<dim>::in_file(std::vector<unsigned int> own) const
{
  for (unsigned int &node : own)
    if (const auto original = originals.find(node); original != originals.end())
      node = original->second;
  return sorted(std::move(own));
}

template <int dim>
bool ElementMesh<dim>::needs_no_split() const
{
  return wall_sides.empty() &&
         std::all_of(cells.begin(), cells.end(),
                     [](const Element &cell) { return cell.nodes.size() == 1U << dim; });
}

template <int dim>
std::string ElementMesh<dim>::place_of(const Element &cell) const
{
  return "cell " + std::to_string(cell.number) + " at " + point_text(centre_of(nodes, cell.nodes));
}

template struct ElementMesh<2>;
template struct ElementMesh<3>;
} // namespace slipflow::internal
