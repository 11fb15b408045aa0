#include <slipflow/two_phase/interface_samples.h>

#include <deal.II/numerics/rtree.h>

#include <numeric>

namespace slipflow::internal
{
namespace
{
template <int dim>
using SampleList = std::vector<typename InterfaceSamples<dim>::Sample>;

template <int dim>
SampleList<dim> samples_at(const CutCell<dim> &cut, const CutPoints<dim> &points,
                           const KinkedVelocity<dim> *const velocity)
{
  const std::vector<PointVelocity<dim>> values =
      velocity != nullptr ? velocity->at(cut, points)
                          : std::vector<PointVelocity<dim>>(points.size());
  SampleList<dim> samples;
  for (unsigned int q = 0; q < points.size(); ++q)
    samples.push_back({points[q].position, points[q].normal, points[q].curvature, cut.cell->width,
                       values[q].value,
                       values[q].gradient * tangential_projector(points[q].normal)});
  return samples;
}

/// Append what all ranks have for this one. `outgoing` is by rank.
template <int dim>
void exchange(const std::vector<SampleList<dim>> &outgoing, MPI_Comm communicator,
              SampleList<dim> &samples)
{
  constexpr int n_numbers = sizeof(typename InterfaceSamples<dim>::Sample) / sizeof(double);
  SampleList<dim> sent;
  std::vector<int> counts;
  std::vector<int> starts;
  for (const SampleList<dim> &list : outgoing)
  {
    counts.push_back(static_cast<int>(list.size()) * n_numbers);
    starts.push_back(static_cast<int>(sent.size()) * n_numbers);
    sent.insert(sent.end(), list.begin(), list.end());
  }
  std::vector<int> own_counts(counts.size());
  MPI_Alltoall(counts.data(), 1, MPI_INT, own_counts.data(), 1, MPI_INT, communicator);
  std::vector<int> own_starts(counts.size() + 1);
  std::partial_sum(own_counts.begin(), own_counts.end(), own_starts.begin() + 1);
  const std::size_t first = samples.size();
  samples.resize(first + own_starts.back() / n_numbers);
  MPI_Alltoallv(sent.data(), counts.data(), starts.data(), MPI_DOUBLE, samples.data() + first,
                own_counts.data(), own_starts.data(), MPI_DOUBLE, communicator);
}

/// No shift, and then all sums of the periods and their negatives.
template <int dim>
std::vector<Tensor<1, dim>> periodic_shifts(const FlowModel &model)
{
  std::vector<Tensor<1, dim>> shifts(1);
  for (const Tensor<1, 3> &period : model.periods)
    for (const Tensor<1, dim> &shift : std::vector(shifts))
      for (const double side : {-1., 1.})
        shifts.push_back(shift + side * in_dimension<dim>(period));
  return shifts;
}

/// Add shifted copies of the samples of one cell to the lists of the ranks that they reach.
template <int dim>
void address(const SampleList<dim> &samples, const Tensor<1, dim> &shift, const double reach,
             const PhaseMesh<dim> &mesh, std::vector<SampleList<dim>> &outgoing)
{
  const Point<dim> centre = samples[0].position + shift;
  BoundingBox<dim> around(std::pair(centre, centre));
  around.extend(reach + dim * samples[0].cell_width);
  const unsigned int own = Utilities::MPI::this_mpi_process(mesh.communicator());
  for (unsigned int rank = 0; rank < outgoing.size(); ++rank)
    if (const auto &boxes = mesh.rank_boxes[rank];
        (rank != own || shift.norm() > 0) &&
        std::any_of(boxes.begin(), boxes.end(),
                    [&](const BoundingBox<dim> &box)
                    { return boost::geometry::intersects(box, around); }))
      for (const auto &sample : samples)
        outgoing[rank].emplace_back(sample).position += shift;
}
} // namespace

template <int dim>
struct InterfaceSamples<dim>::Tree
{
  using Leaf = std::pair<Point<dim>, unsigned int>;

  RTree<Leaf> leaves;
};

template <int dim>
InterfaceSamples<dim>::InterfaceSamples(const CutMesh<dim> &cut, const Part part,
                                        const KinkedVelocity<dim> *const velocity)
    : communicator(cut.mesh.communicator()), band_limit(cut.band_limit()), reach(1.4 * band_limit)
{
  std::vector<SampleList<dim>> outgoing(cut.mesh.rank_boxes.size());
  const std::vector<Tensor<1, dim>> shifts = periodic_shifts<dim>(cut.mesh.model);
  const auto add = [&](const CutCell<dim> &cell, const CutPoints<dim> &points)
  {
    if (points.empty())
      return;
    const SampleList<dim> own = samples_at(cell, points, velocity);
    samples.insert(samples.end(), own.begin(), own.end());
    for (const Tensor<1, dim> &shift : shifts)
      address(own, shift, reach, cut.mesh, outgoing);
  };
  for (const CutCell<dim> &cell : cut.cells)
  {
    if (part == interface)
      add(cell, cell.interface);
    for (const CutFace<dim> &face : cell.faces)
      if (part == contact_line && face.condition->is_wall())
        add(cell, face.line);
  }
  n_own = samples.size();
  exchange<dim>(outgoing, communicator, samples);
  make_tree();
}

template <int dim>
void InterfaceSamples<dim>::make_tree()
{
  std::vector<typename Tree::Leaf> leaves;
  for (unsigned int index = 0; index < samples.size(); ++index)
    leaves.emplace_back(samples[index].position, index);
  tree = std::make_unique<Tree>(Tree{pack_rtree(leaves)});
}

template <int dim>
InterfaceSamples<dim>::~InterfaceSamples() = default;

template <int dim>
const typename InterfaceSamples<dim>::Sample *
InterfaceSamples<dim>::nearest(const Point<dim> &point, const double margin) const
{
  typename Tree::Leaf found;
  if (tree->leaves.query(boost::geometry::index::nearest(point, 1), &found) == 0 ||
      point.distance(found.first) > reach + margin)
    return nullptr;
  return &samples[found.second];
}

template <int dim>
double InterfaceSamples<dim>::gap(const CellIterator<dim> &cell) const
{
  const Sample *const sample = nearest(cell->center(), cell->diameter() / 2);
  return sample == nullptr ? std::numeric_limits<double>::infinity()
                           : cell->center().distance(sample->position) - cell->diameter() / 2;
}

template <int dim>
std::pair<Tensor<1, dim>, double> InterfaceSamples<dim>::project(const Sample &sample,
                                                                 const Point<dim> &point)
{
  const Tensor<1, dim> offset = point - sample.position;
  const double height = offset * sample.normal;
  const Tensor<1, dim> sideways = offset - height * sample.normal;
  // Far from its sample, the paraboloid turns into a cone.
  const Tensor<2, dim> curvature =
      sample.curvature / std::max(1., 2 * (sample.curvature * sideways).norm());

  // The point is foot − (footᵀ S foot / 2) n + lift · (n + S foot).
  double lift = height;
  Tensor<1, dim> foot;
  for (unsigned int round = 0; round < 3; ++round)
  {
    Tensor<2, dim> spread = lift * curvature;
    spread /= std::max(1., 1.5 * spread.norm());
    foot = invert(identity<dim>() + spread) * sideways;
    lift = height + foot * curvature * foot / 2;
  }
  return {foot, std::abs(lift) * std::sqrt(1 + (curvature * foot).norm_square())};
}

template <int dim>
double InterfaceSamples<dim>::distance(const Point<dim> &point) const
{
  const Sample *const sample = nearest(point);
  if (sample == nullptr)
    return band_limit;
  const double direct = point.distance(sample->position);
  // An interface that is carried on far must not come back as a second one.
  const double least = std::max(direct - 2 * sample->cell_width,
                                std::abs((point - sample->position) * sample->normal) / 2);
  return std::min({std::max(project(*sample, point).second, least), direct, band_limit});
}

template <int dim>
double InterfaceSamples<dim>::side(const Point<dim> &point) const
{
  const Sample *const sample = nearest(point);
  return sample == nullptr ? 0 : (point - sample->position) * sample->normal;
}

template <int dim>
Tensor<1, dim> InterfaceSamples<dim>::velocity(const Point<dim> &point) const
{
  const Sample *const sample = nearest(point);
  if (sample == nullptr)
    return {};
  const Tensor<1, dim> foot = project(*sample, point).first;
  // Its gradient holds for no more than the way between two nodes.
  return sample->velocity +
         sample->velocity_gradient * foot / std::max(1., 2 * foot.norm() / sample->cell_width);
}

template <int dim>
std::vector<typename InterfaceSamples<dim>::Sample>
InterfaceSamples<dim>::find_specks(const double size) const
{
  const auto is_speck = [&](const Sample &sample)
  {
    namespace index = boost::geometry::index;
    BoundingBox<dim> box(std::pair(sample.position, sample.position));
    box.extend(2 * sample.cell_width);
    const auto is_far = [&](const auto &leaf)
    { return leaf.first.distance(sample.position) > size * sample.cell_width; };
    return tree->leaves.qbegin(index::intersects(box) && index::satisfies(is_far)) ==
           tree->leaves.qend();
  };
  SampleList<dim> own;
  std::copy_if(samples.begin(), samples.begin() + static_cast<std::ptrdiff_t>(n_own),
               std::back_inserter(own), is_speck);
  SampleList<dim> specks;
  exchange<dim>(std::vector(Utilities::MPI::n_mpi_processes(communicator), own), communicator,
                specks);
  return specks;
}

template <int dim>
bool InterfaceSamples<dim>::remove(const std::vector<Sample> &specks)
{
  if (specks.empty() || specks.size() == Utilities::MPI::sum(n_own, communicator))
    return false;
  const auto stays = [&](const Sample &sample)
  {
    return std::none_of(specks.begin(), specks.end(),
                        [&](const Sample &speck) { return speck.position == sample.position; });
  };
  n_own =
      std::count_if(samples.begin(), samples.begin() + static_cast<std::ptrdiff_t>(n_own), stays);
  samples.erase(std::stable_partition(samples.begin(), samples.end(), stays), samples.end());
  make_tree();
  return true;
}

template class InterfaceSamples<2>;
template class InterfaceSamples<3>;
} // namespace slipflow::internal
