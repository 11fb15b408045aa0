#include <slipflow/output/measurements.h>
#include <slipflow/two_phase/drop_measures.h>

namespace slipflow::internal
{
template <int dim>
void DropTotals<dim>::add_mirror(const double area, const Point<dim> &position,
                                 const Tensor<1, dim> &normal)
{
  mirror_normals += area * outer_product(normal, normal);
  mirror_offsets += area * (normal * position) * normal;
}

template <int dim>
std::pair<Point<dim>, Tensor<1, dim>> DropTotals<dim>::centroid_and_velocity() const
{
  Tensor<1, dim> centroid = moment / volume;
  Tensor<1, dim> velocity = momentum / volume;
  if (trace(mirror_normals) == 0)
    return {Point<dim>(centroid), velocity};
  for (const auto &[area, normal] : eigenvectors(symmetrize(mirror_normals)))
    if (area > 1e-8 * trace(mirror_normals))
    {
      centroid += (normal * mirror_offsets / area - normal * centroid) * normal;
      velocity -= (normal * velocity) * normal;
    }
  return {Point<dim>(centroid), velocity};
}

template <int dim>
Json measure_drops(std::vector<DropTotals<dim>> drops, const FlowModel &model,
                   MPI_Comm communicator)
{
  MPI_Allreduce(MPI_IN_PLACE, drops.data(),
                static_cast<int>(drops.size() * sizeof(DropTotals<dim>) / sizeof(double)),
                MPI_DOUBLE, MPI_SUM, communicator);
  std::stable_sort(drops.begin(), drops.end(),
                   [](const auto &one, const auto &other) { return one.volume > other.volume; });
  Json entries = Json::array();
  double volume = 0;
  Tensor<1, dim> moment;
  Tensor<1, dim> momentum;
  for (const DropTotals<dim> &drop : drops)
  {
    if (drop.volume <= 0)
      break;
    const auto [centroid, velocity] = drop.centroid_and_velocity();
    entries.push_back({{"volume", drop.volume},
                       {"centroid", to_json(revolved(model, Tensor<1, dim>(centroid)))},
                       {"velocity", to_json(revolved(model, velocity))}});
    volume += drop.volume;
    moment += drop.volume * centroid;
    momentum += drop.volume * velocity;
  }
  // All of the fluid may have left the domain.
  volume = std::max(volume, std::numeric_limits<double>::min());
  const Tensor<1, dim> velocity = revolved(model, momentum) / volume;
  return {{"drops", entries},
          {"droplet",
           {{"centroid", to_json(revolved(model, moment) / volume)},
            {"velocity", to_json(velocity)},
            {"speed", velocity.norm()}}}};
}

template struct DropTotals<2>;
template struct DropTotals<3>;
SLIPFLOW_INSTANTIATE(measure_drops);
} // namespace slipflow::internal
