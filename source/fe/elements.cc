#include <slipflow/fe/elements.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_tools.h>

namespace slipflow::internal
{
template <int dim>
Elements<dim>::Elements(const unsigned int lowest_degree, const unsigned int highest_degree,
                        const unsigned int n_components, const unsigned int n_globals,
                        const unsigned int n_polymer_components)
    : lowest_degree(lowest_degree), n_components(n_components), n_globals(n_globals),
      n_polymer_components(n_polymer_components)
{
  Assert(lowest_degree >= 2, ExcMessage("The pressure needs a degree of 1 or more."));
  extend_to(highest_degree);
}

template <int dim>
void Elements<dim>::extend_to(const unsigned int degree)
{
  for (unsigned int k = lowest_degree + elements.size(); k <= degree; ++k)
  {
    elements.push_back(FESystem<dim>(FE_Q<dim>(k), n_components, FE_Q<dim>(k - 1), 1));
    const FiniteElement<dim> &element = elements[elements.size() - 1];
    const unsigned int n_velocities = n_components * element.base_element(0).n_dofs_per_cell();
    std::vector<unsigned int> &order = unknown_order.emplace_back(element.n_dofs_per_cell());
    const auto velocity_nodes = FETools::hierarchic_to_lexicographic_numbering<dim>(k);
    const auto pressure_nodes = FETools::hierarchic_to_lexicographic_numbering<dim>(k - 1);
    for (unsigned int i = 0; i < order.size(); ++i)
    {
      const auto [component, node] = element.system_to_component_index(i);
      order[component < n_components ? velocity_nodes[node] * n_components + component
                                     : n_velocities + pressure_nodes[node]] = i;
    }
    mapping_order.push_back(FETools::lexicographic_to_hierarchic_numbering<dim>(mapping_degree(k)));
    bases.emplace_back(k);
    quadratures.push_back(QGauss<dim>(k + 1));
    face_quadratures.push_back(QGauss<dim - 1>(k + 1));
  }
}

template <int dim>
hp::QCollection<dim> Elements<dim>::velocity_nodes() const
{
  hp::QCollection<dim> nodes;
  for (unsigned int i = 0; i < elements.size(); ++i)
    nodes.push_back(QGaussLobatto<dim>(elements[i].degree + 1));
  return nodes;
}

template struct Elements<2>;
template struct Elements<3>;
} // namespace slipflow::internal
