#include <slipflow/two_phase/transport.h>

namespace slipflow::internal
{
namespace
{
/// For each constrained node, the one that it equals, or none if it hangs between several.
std::map<unsigned int, unsigned int> twin_nodes(const LocalConstraints &constraints)
{
  std::map<unsigned int, unsigned int> twins;
  for (const auto &[row, column, weight] : constraints.masters())
    if (std::abs(weight - 1) < 1e-8)
      twins[row] = column;
    else
      twins.try_emplace(row, numbers::invalid_unsigned_int);
  return twins;
}
} // namespace

template <int dim>
bool Transport<dim>::pushes_interface_away(const Term &term, const unsigned int face,
                                           const FieldVector &level_set) const
{
  const auto fluid_at = [&](const unsigned int a)
  { return band.mesh.fluid_for(level_set.begin()[term.cell->cell->nodes[a]]); };
  const unsigned int fluid = fluid_at(term.node);
  for (const unsigned int a : nodes_on_face<dim>(face, band.mesh.model.degree + 1))
    if (fluid_at(a) != fluid)
      return false;
  const double fall =
      term.unit_velocity[face / 2] * band.unit_gradient(*term.cell, term.node, level_set)[face / 2];
  return (fall > 0) == (fluid == 0);
}

template <int dim>
void Transport<dim>::look_upstream(Term &term, const FieldVector &level_set) const
{
  const PhaseCell<dim> &cell = *term.cell->cell;
  const typename NarrowBand<dim>::Node &node = term.cell->nodes[term.node];
  for (const unsigned int face : GeometryInfo<dim>::face_indices())
  {
    if (!band.is_on_face(node, face))
      continue;
    const double outward = face % 2 == 0 ? -1 : 1;
    const bool enters = outward * term.unit_velocity[face / 2] < 0;
    const BoundaryCondition *condition =
        cell.iterator->at_boundary(face) ? &band.mesh.condition(cell, face) : nullptr;
    // Only at the band's edge is there no other cell to outweigh this one.
    if (condition == nullptr || condition->is_periodic())
      term.share *= enters ? 1e-8 : 1;
    // At a wall, the level set goes on as the interface does.
    else if (enters && !condition->is_wall() &&
             (condition->law() != nullptr || condition->is_axis() ||
              !pushes_interface_away(term, face, level_set)))
      term.unit_velocity[face / 2] = 0;
  }
}

template <int dim>
Transport<dim>::Transport(const NarrowBand<dim> &band, const FieldVector &velocity,
                          const FieldVector &level_set)
    : band(band)
{
  const std::map<unsigned int, unsigned int> twins = twin_nodes(band.mesh.constraints);
  FieldVector totals = band.mesh.make_level_set();
  for (const typename NarrowBand<dim>::Cell &cell : band.cells)
  {
    const std::vector<Tensor<1, dim>> velocities = cell.cell->velocities(velocity);
    for (unsigned int a = 0; a < velocities.size(); ++a)
    {
      const auto twin = twins.find(cell.cell->nodes[a]);
      Term term{&cell, a, twin == twins.end() ? cell.cell->nodes[a] : twin->second,
                cell.nodes[a].inverse_jacobian * velocities[a], 1};
      if (term.target == numbers::invalid_unsigned_int)
        continue;
      look_upstream(term, level_set);
      totals.begin()[term.target] += term.share;
      crossing_rate = std::max(crossing_rate, std::sqrt(dim) * term.unit_velocity.norm());
      terms.push_back(term);
    }
  }
  totals.compress(VectorOperation::add);
  totals.update_ghost_values();
  for (Term &term : terms)
    term.share /= totals.begin()[term.target];
  terms.erase(std::remove_if(terms.begin(), terms.end(),
                             [](const Term &term) { return term.share < 1e-6; }),
              terms.end());
  crossing_rate = Utilities::MPI::max(crossing_rate, band.mesh.communicator());
}

template <int dim>
void Transport<dim>::compute_rate(FieldVector &rate, const FieldVector &level_set) const
{
  rate = 0;
  for (const Term &term : terms)
    rate.begin()[term.target] -=
        term.share * (term.unit_velocity * band.unit_gradient(*term.cell, term.node, level_set));
  rate.compress(VectorOperation::add);
}

template <int dim>
void Transport<dim>::advance(FieldVector &level_set, const double duration) const
{
  const auto n_steps = static_cast<unsigned int>(
      std::ceil(duration * crossing_rate * std::pow(band.mesh.model.degree, 2)));
  FieldVector rate = zero_like(level_set);
  for (unsigned int step = 0; step < n_steps; ++step)
  {
    const FieldVector start = level_set;
    // For a linear equation, this is the Taylor polynomial of degree 3.
    for (const double divisor : {3., 2., 1.})
    {
      compute_rate(rate, level_set);
      rate.sadd(duration / (n_steps * divisor), start);
      band.mesh.constraints.distribute(level_set, rate);
    }
  }
}

template class Transport<2>;
template class Transport<3>;
} // namespace slipflow::internal
