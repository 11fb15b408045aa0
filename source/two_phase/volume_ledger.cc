#include <slipflow/two_phase/volume_ledger.h>

#include <deal.II/lac/linear_operator.h>
#include <deal.II/lac/solver_cg.h>

#include <boost/pending/disjoint_sets.hpp>

namespace slipflow::internal
{
namespace
{
template <int dim>
bool lets_fluid_through(const PhaseMesh<dim> &mesh, const PhaseCell<dim> &cell,
                        const unsigned int face, const double time, PointBasis<dim> &mapping)
{
  const BoundaryCondition &condition = mesh.condition(cell, face);
  bool is_permeable = condition.is_open();
  for (const Point<dim - 1> &point :
       mesh.spaces.face_quadratures[cell.iterator->active_fe_index()].get_points())
  {
    mapping.move_to(with_coordinate(point, face / 2, face % 2));
    const Tensor<1, 3> across = in_dimension<3>(invert(mapping.gradient(cell.points))[face / 2]);
    const Tensor<1, 3> velocity =
        condition.velocity(in_space(Point<dim>(mapping.value(cell.points))),
                           (face % 2 == 0 ? -1 : 1) / across.norm() * across, time);
    is_permeable |= std::abs(velocity * across) > 1e-6 * velocity.norm() * across.norm();
  }
  return is_permeable;
}

/// A region without an interface is the only one of its fluid, or closed off by the domain.
template <typename Region>
double share_of(const Region &region)
{
  return std::max(region.area, 1e-100);
}
} // namespace

template <int dim>
std::vector<bool> open_regions(const Regions<dim> &regions, const CutMesh<dim> &cut,
                               const double time)
{
  std::vector<int> marks(regions.size());
  const auto mark = [&](const unsigned int region)
  {
    if (region != Regions<dim>::none)
      marks[region] = 1;
  };
  PointBasis<dim> mapping(mapping_degree(cut.mesh.model.degree));
  for (const PhaseCell<dim> &cell : cut.mesh.cells)
    for (const unsigned int face : GeometryInfo<dim>::face_indices())
      if (cut.fluid_of(cell) != CutMesh<dim>::both && cell.iterator->at_boundary(face) &&
          lets_fluid_through(cut.mesh, cell, face, time, mapping))
        mark(regions.near(cell, {}, cut.fluid_of(cell)));
  for (const CutCell<dim> &cell : cut.cells)
    for (const CutFace<dim> &face : cell.faces)
      if (lets_fluid_through(cut.mesh, *cell.cell, face.number, time, mapping))
        for (const unsigned int fluid : {0, 1})
          for (const CutPoint<dim> &point : face.fluids[fluid])
            mark(regions.near(*cell.cell, point.unit_point, fluid));
  Utilities::MPI::max(marks, cut.mesh.communicator(), marks);
  return {marks.begin(), marks.end()};
}

template <int dim>
VolumeLedger<dim>::VolumeLedger(Regions<dim> first_regions,
                                const std::vector<RegionBalance> &balances)
    : regions(std::move(first_regions)), entries(regions.size())
{
  for (unsigned int region = 0; region < regions.size(); ++region)
    entries[region].wanted = regions[region].volume;
  for (const RegionBalance &balance : balances)
  {
    const Point<3> centroid(balance.centroid[0], balance.centroid[1], balance.centroid[2]);
    double least = std::numeric_limits<double>::infinity();
    Entry *nearest = nullptr;
    for (unsigned int region = 0; region < regions.size(); ++region)
      if (const double distance =
              in_space(regions[region].centroid).distance(centroid) +
              std::abs(regions[region].volume - balance.volume) / share_of(regions[region]);
          regions[region].fluid == balance.fluid && distance < least)
      {
        least = distance;
        nearest = &entries[region];
      }
    if (nearest == nullptr)
      continue;
    nearest->wanted += balance.deficit;
    nearest->flux += balance.flux;
  }
}

template <int dim>
void VolumeLedger<dim>::add_fluxes(const PhaseStep<dim> &step, const KinkedVelocity<dim> &velocity)
{
  std::vector<double> fluxes(regions.size());
  for (const CutCell<dim> &cell : step.cut.cells)
  {
    const std::vector<PointVelocity<dim>> values = velocity.at(cell, cell.interface);
    for (unsigned int q = 0; q < values.size(); ++q)
      for (const unsigned int fluid : {0, 1})
      {
        const CutPoint<dim> &point = cell.interface[q];
        if (const unsigned int region = regions.near(*cell.cell, point.unit_point, fluid);
            region != Regions<dim>::none)
          fluxes[region] += (fluid == 0 ? 1 : -1) * point.weight * (values[q].value * point.normal);
      }
  }
  Utilities::MPI::sum(fluxes, step.cut.mesh.communicator(), fluxes);

  const std::vector<bool> is_open = open_regions(regions, step.cut, step.points[0].time);
  for (unsigned int region = 0; region < regions.size(); ++region)
  {
    Entry &entry = entries[region];
    const double flux = is_open[region] ? fluxes[region] : 0;
    entry = {entry.wanted + step.length * (flux + (step.is_first ? flux : entry.flux)) / 2, flux,
             is_open[region] || entry.flux != 0};
  }
}

template <int dim>
bool VolumeLedger<dim>::absorb(const double volume, const unsigned int fluid,
                               const bool must_be_open)
{
  for (const bool takes_open : {true, must_be_open})
  {
    std::vector<double> shares(regions.size());
    for (unsigned int region = 0; region < regions.size(); ++region)
      if (regions[region].fluid == fluid && entries[region].is_open == takes_open)
        shares[region] = share_of(regions[region]);
    const double total = std::accumulate(shares.begin(), shares.end(), 0.);
    if (total == 0)
      continue;
    for (unsigned int region = 0; region < regions.size(); ++region)
      entries[region].wanted += volume * (shares[region] / total);
    return true;
  }
  return false;
}

template <int dim>
void VolumeLedger<dim>::follow(Regions<dim> next, const PhaseMesh<dim> &mesh)
{
  // The next regions are numbered after the present ones.
  const unsigned int first = regions.size();
  std::map<std::pair<unsigned int, unsigned int>, double> overlaps;
  for (unsigned int node = 0; node < mesh.positions.locally_owned_size() / dim; ++node)
    if (regions[regions.of_node(node)].fluid == next[next.of_node(node)].fluid)
      overlaps[{regions.of_node(node), first + next.of_node(node)}] = 1;
  boost::disjoint_sets_with_storage<> sets(first + next.size());
  for (const auto &[pair, count] : sum_over_ranks(overlaps, mesh.communicator()))
    sets.union_set(pair.first, pair.second);

  struct Group
  {
    Entry entry;
    unsigned int fluid = 0;
    /// Over its next regions.
    double volume = 0;
    double shares = 0;
  };
  std::map<std::size_t, Group> groups;
  for (unsigned int region = 0; region < first; ++region)
  {
    Group &group = groups[sets.find_set(region)];
    group.fluid = regions[region].fluid;
    group.entry = {group.entry.wanted + entries[region].wanted,
                   group.entry.flux + entries[region].flux,
                   group.entry.is_open || entries[region].is_open};
  }
  // A region from nowhere keeps its volume, at the cost of the others.
  std::array<double, 2> unclaimed{};
  for (unsigned int region = 0; region < next.size(); ++region)
  {
    const auto [group, is_new] = groups.try_emplace(sets.find_set(first + region));
    group->second.volume += next[region].volume;
    group->second.shares += share_of(next[region]);
    if (is_new)
      unclaimed[next[region].fluid] -= group->second.entry.wanted = next[region].volume;
  }
  for (const auto &[root, group] : groups)
    if (group.shares == 0 && !group.entry.is_open)
      unclaimed[group.fluid] += group.entry.wanted;

  regions = std::move(next);
  entries.resize(regions.size());
  for (unsigned int region = 0; region < regions.size(); ++region)
  {
    const Group &group = groups.at(sets.find_set(first + region));
    const double share = share_of(regions[region]) / group.shares;
    entries[region] = {regions[region].volume + share * (group.entry.wanted - group.volume),
                       share * group.entry.flux, group.entry.is_open};
  }
  for (const unsigned int fluid : {0, 1})
    if (!absorb(unclaimed[fluid], fluid, false))
      lost_volume += unclaimed[fluid];

  // The regions must fill the domain.
  double gap = 0;
  for (unsigned int region = 0; region < regions.size(); ++region)
    gap += regions[region].volume - entries[region].wanted;
  if (!absorb(gap, 1, true) && !absorb(gap, 0, true))
    absorb(gap, 1, false);
}

template <int dim>
Vector<double> VolumeLedger<dim>::potentials() const
{
  Vector<double> deficits(regions.size());
  DiagonalMatrix<Vector<double>> jacobi;
  Vector<double> &diagonal = jacobi.get_vector();
  diagonal.reinit(regions.size());
  for (const auto &[sides, growth] : regions.contacts)
    for (const unsigned int region : {sides.first, sides.second})
    {
      deficits[region] = entries[region].wanted - regions[region].volume;
      diagonal[region] += growth;
    }
  const Vector<double> growths = diagonal;
  for (double &entry : diagonal)
    entry = entry > 0 ? 1 / entry : 0;

  // The Laplacian of the graph of contacts, with a little of its diagonal to keep it regular.
  LinearOperator<Vector<double>> laplacian;
  laplacian.vmult = [&](Vector<double> &gains, const Vector<double> &u)
  {
    gains.equ(1e-8, u);
    gains.scale(growths);
    for (const auto &[sides, growth] : regions.contacts)
    {
      gains[sides.first] += growth * (u[sides.first] - u[sides.second]);
      gains[sides.second] -= growth * (u[sides.first] - u[sides.second]);
    }
  };
  Vector<double> result(regions.size());
  IterationNumberControl control(10 * regions.size(), 1e-7 * deficits.l2_norm(), false, false);
  SolverCG<Vector<double>>(control).solve(laplacian, result, deficits, jacobi);
  return result;
}

template <int dim>
double VolumeLedger<dim>::largest_defect(const double least_volume) const
{
  double largest = 0;
  for (unsigned int region = 0; region < regions.size(); ++region)
    largest = std::max(largest, std::abs(entries[region].wanted - regions[region].volume) /
                                    std::max(entries[region].wanted, least_volume));
  return largest;
}

template <int dim>
double VolumeLedger<dim>::wanted_volume() const
{
  double sum = 0;
  for (unsigned int region = 0; region < regions.size(); ++region)
    sum += regions[region].fluid == 0 ? entries[region].wanted : 0;
  return sum;
}

template <int dim>
std::vector<RegionBalance> VolumeLedger<dim>::balances() const
{
  std::vector<RegionBalance> all;
  for (unsigned int region = 0; region < regions.size(); ++region)
  {
    const auto &[fluid, volume, centroid, area] = regions[region];
    const Point<3> point = in_space(centroid);
    all.push_back({fluid,
                   {point[0], point[1], point[2]},
                   volume,
                   entries[region].wanted - volume,
                   entries[region].flux});
  }
  return all;
}

template class VolumeLedger<2>;
template class VolumeLedger<3>;
SLIPFLOW_INSTANTIATE(open_regions);
} // namespace slipflow::internal
