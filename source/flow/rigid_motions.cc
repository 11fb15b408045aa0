#include <slipflow/base/collective.h>
#include <slipflow/flow/rigid_motions.h>
#include <slipflow/flow/surface_point.h>

#include <deal.II/fe/mapping_q.h>
#include <deal.II/lac/lapack_full_matrix.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
constexpr unsigned int n_motions = dim *(dim + 1) / 2;

/// Motions about the middle of the mesh, with speeds of order 1 on it.
template <int dim>
class Basis
{
public:
  explicit Basis(const Triangulation<dim> &triangulation)
  {
    std::vector<Point<dim>> vertices;
    for (const auto &cell : triangulation.cell_iterators_on_level(0))
      for (const unsigned int corner : cell->vertex_indices())
        vertices.push_back(cell->vertex(corner));
    const BoundingBox<dim> box(vertices);
    centre = box.center();
    size = box.get_boundary_points().second.distance(centre);
  }

  Tensor<1, dim> value(const unsigned int motion, const Point<dim> &position) const
  {
    Tensor<1, dim> result = spin(motion) * (position - centre) / size;
    if (motion < dim)
      result[motion] = 1;
    return result;
  }

  /// The motion's gradient, times the size of the mesh.
  static Tensor<2, dim> spin(const unsigned int motion)
  {
    Tensor<2, dim> result;
    if (motion >= dim)
    {
      const unsigned int from = motion - dim;
      const unsigned int to = (from + 1) % dim;
      result[to][from] = 1;
      result[from][to] = -1;
    }
    return result;
  }

private:
  Point<dim> centre;
  double size;
};

/// The projector on the directions in which a boundary resists any motion.
template <int dim>
Tensor<2, dim> resisted_directions(const FlowModel<dim> &model, const SurfacePoint<dim> &point)
{
  const BoundaryCondition<dim> &condition = *model.boundaries[point.boundary].condition;
  if (condition.held() == Held::none)
    return {};
  if (condition.held() == Held::tangential)
    return tangential_projector(point.normal);
  if (condition.law() != nullptr && condition.law()->is_frictionless(point.wall_point()))
    return outer_product(point.normal, point.normal);
  return identity<dim>();
}

/// The coefficients of the free motions: the null space of ∫_Γ (resisted part of w_i)·w_j.
template <int dim>
std::vector<Vector<double>> free_combinations(const FlowModel<dim> &model,
                                              const Spaces<dim> &spaces, const Basis<dim> &basis)
{
  // Most flows have some boundary that resists in all directions.
  bool anchored = false;
  for_each_surface_point(spaces, spaces.mappings,
                         [&](const SurfacePoint<dim> &point)
                         { anchored |= trace(resisted_directions(model, point)) == dim; });
  if (on_any_rank(anchored, spaces.communicator()))
    return {};

  FullMatrix<double> resistance(n_motions<dim>);
  FullMatrix<double> size(n_motions<dim>);
  const auto add_point = [&](const SurfacePoint<dim> &point)
  {
    const Tensor<2, dim> resisted = resisted_directions(model, point);
    for (unsigned int i = 0; i < n_motions<dim>; ++i)
      for (unsigned int j = 0; j < n_motions<dim>; ++j)
      {
        const Tensor<1, dim> first = basis.value(i, point.position);
        const Tensor<1, dim> second = basis.value(j, point.position);
        size(i, j) += point.area * first * second;
        resistance(i, j) += point.area * first * resisted * second;
        if (model.boundaries[point.boundary].condition->is_outflow())
          resistance(i, j) +=
              point.area * (basis.spin(i) * point.normal) * (basis.spin(j) * point.normal);
      }
  };
  // The question is about the true shape: a round wall of low degree slightly resists rotation.
  for_each_surface_point(spaces, hp::MappingCollection<dim>(MappingQ<dim>(6)), add_point);
  Utilities::MPI::sum(resistance, spaces.communicator(), resistance);
  Utilities::MPI::sum(size, spaces.communicator(), size);
  // About an axis, only the shift along it is rigid.
  for (unsigned int i = 0; model.is_axisymmetric && i < n_motions<dim>; ++i)
    resistance(i, i) += i != 1 ? size(0, 0) : 0;
  // Only a rotation about a period is periodic.
  for (const Tensor<1, dim> &period : model.periods)
    for (unsigned int i = 0; i < n_motions<dim>; ++i)
      for (unsigned int j = 0; j < n_motions<dim>; ++j)
        resistance(i, j) +=
            size(0, 0) * (basis.spin(i) * period) * (basis.spin(j) * period) / period.norm_square();

  LAPACKFullMatrix<double> left(n_motions<dim>);
  LAPACKFullMatrix<double> right(n_motions<dim>);
  left = resistance;
  right = size;
  Vector<double> eigenvalues;
  std::vector<Vector<double>> combinations;
  left.compute_generalized_eigenvalues_symmetric(right, -1, 1e-8, 0, eigenvalues, combinations);
  // Nodes may differ in their LAPACK, and the ranks must agree on the basis.
  return Utilities::MPI::broadcast(spaces.communicator(), combinations);
}
} // namespace

template <int dim>
std::vector<FieldVector> rigid_motions(const Triangulation<dim> &triangulation,
                                       const FieldVector &positions)
{
  const Basis<dim> basis(triangulation);
  std::vector<FieldVector> all(n_motions<dim>, positions);
  for (unsigned int first = 0; first < positions.locally_owned_size(); first += dim)
  {
    Point<dim> position;
    for (unsigned int i = 0; i < dim; ++i)
      position[i] = positions.local_element(first + i);
    for (unsigned int motion = 0; motion < n_motions<dim>; ++motion)
      for (unsigned int i = 0; i < dim; ++i)
        all[motion].local_element(first + i) = basis.value(motion, position)[i];
  }

  return all;
}

template <int dim>
std::vector<FieldVector> free_rigid_motions(const FlowModel<dim> &model, const Spaces<dim> &spaces)
{
  const auto combinations = free_combinations(model, spaces, Basis<dim>(spaces.triangulation));
  if (combinations.empty())
    return {};
  const std::vector<FieldVector> all =
      rigid_motions<dim>(spaces.triangulation, spaces.node_positions());
  std::vector<FieldVector> free;
  for (const Vector<double> &combination : combinations)
  {
    FieldVector &motion = free.emplace_back(zero_like(all[0]));
    for (unsigned int i = 0; i < n_motions<dim>; ++i)
      motion.add(combination[i], all[i]);
  }
  return free;
}

template std::vector<FieldVector> rigid_motions(const Triangulation<2> &, const FieldVector &);
template std::vector<FieldVector> free_rigid_motions(const FlowModel<2> &, const Spaces<2> &);
template std::vector<FieldVector> rigid_motions(const Triangulation<3> &, const FieldVector &);
template std::vector<FieldVector> free_rigid_motions(const FlowModel<3> &, const Spaces<3> &);
} // namespace slipflow::internal
