#include <slipflow/base/collective.h>
#include <slipflow/fe/cell_values.h>
#include <slipflow/fe/surface_point.h>
#include <slipflow/physics/cell_flow.h>
#include <slipflow/physics/rigid_motions.h>

#include <deal.II/base/mpi.templates.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/lac/lapack_full_matrix.h>

namespace slipflow::internal
{
namespace
{
struct RigidMotion
{
  Tensor<1, 3> at(const Point<3> &position) const
  {
    return shift + spin * (position - centre) / size;
  }

  Tensor<1, 3> shift;
  /// The gradient, times the size of the mesh.
  Tensor<2, 3> spin;
  Point<3> centre;
  double size;
};

/// The motions have speeds of order 1 on the mesh.
template <int dim>
std::vector<RigidMotion> motion_basis(const Spaces<dim> &spaces, const unsigned int radial)
{
  const RigidMotion rest{
      {}, {}, in_space(spaces.domain.box.center()), spaces.domain.diameter() / 2};
  std::vector<RigidMotion> basis(dim * (dim + 1) / 2, rest);
  for (unsigned int d = 0; d < dim; ++d)
    basis[d].shift[d] = 1;
  for (unsigned int from = 0; dim + from < basis.size(); ++from)
  {
    basis[dim + from].spin[(from + 1) % dim][from] = 1;
    basis[dim + from].spin[from][(from + 1) % dim] = -1;
  }
  if (spaces.n_components > dim)
  {
    // The swirl is proportional to the radius.
    RigidMotion &turn = basis.emplace_back(RigidMotion{{}, {}, {}, rest.size});
    turn.spin[2][radial] = 1;
    turn.spin[radial][2] = -1;
  }
  return basis;
}

/// The projector on the directions in which a boundary resists any motion.
Tensor<2, 3> resisted_directions(const FlowModel &model, const SurfacePoint &point)
{
  const BoundaryCondition &condition = *model.boundaries[point.boundary].condition;
  const Tensor<2, 3> across = outer_product(point.normal, point.normal);
  if (condition.constrained() == ConstrainedComponents::none)
    return {};
  if (condition.constrained() == ConstrainedComponents::tangential)
    return identity_on(model.n_components) - across;
  if (condition.law() != nullptr && condition.law()->is_frictionless(point.wall_point()))
    return across;
  return identity_on(model.n_components);
}

/// The products of the amounts by which the motions fail to be periodic.
FullMatrix<double> periodic_mismatch(const FlowModel &model, const std::vector<RigidMotion> &basis)
{
  FullMatrix<double> products(basis.size());
  const auto add = [&](const auto &mismatch)
  {
    for (unsigned int i = 0; i < basis.size(); ++i)
      for (unsigned int j = 0; j < basis.size(); ++j)
        products(i, j) += mismatch(basis[i]) * mismatch(basis[j]);
  };
  // Only a rotation about a shift is periodic.
  for (const Tensor<1, 3> &period : model.periods)
    add([&](const RigidMotion &motion) { return motion.spin * period / period.norm(); });
  // Under a turn, only a screw about its axis is.
  if (const std::optional<Turn> &turn = model.turn)
  {
    add([&](const RigidMotion &motion) { return motion.spin * turn->axis; });
    add([&](const RigidMotion &motion)
        { return cross_product_3d(turn->axis, motion.at(turn->centre)); });
  }
  return products;
}

/// The coefficients of the free motions: the null space of ∫_Γ (resisted part of w_i)·w_j.
template <int dim>
std::vector<Vector<double>> free_combinations(const FlowModel &model, const Spaces<dim> &spaces,
                                              const std::vector<RigidMotion> &basis)
{
  const unsigned int n = basis.size();
  FullMatrix<double> resisted_size(n);
  FullMatrix<double> size(n);
  FullMatrix<double> fluxes(model.boundaries.size(), n);
  const auto add_point = [&](const SurfacePoint &point)
  {
    const Tensor<2, 3> resisted = resisted_directions(model, point);
    for (unsigned int i = 0; i < n; ++i)
      fluxes(point.boundary, i) += point.area * basis[i].at(point.position) * point.normal;
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j < n; ++j)
      {
        const Tensor<1, 3> first = basis[i].at(point.position);
        const Tensor<1, 3> second = basis[j].at(point.position);
        size(i, j) += point.area * first * second;
        resisted_size(i, j) += point.area * first * resisted * second;
        if (model.boundaries[point.boundary].condition->is_outflow())
          resisted_size(i, j) +=
              point.area * (basis[i].spin * point.normal) * (basis[j].spin * point.normal);
      }
  };
  // The question is about the true shape: a round wall of low degree slightly resists rotation.
  for_each_surface_point(spaces, hp::MappingCollection<dim>(MappingQ<dim>(6)), add_point);
  Utilities::MPI::sum(resisted_size, spaces.communicator(), resisted_size);
  Utilities::MPI::sum(size, spaces.communicator(), size);

  // About an axis, a radial shift and a tilt stretch the fluid.
  for (const unsigned int i : {model.radial, 2U})
    resisted_size(i, i) += model.is_axisymmetric ? size(0, 0) : 0;
  // A lumped model resists a flux.
  Utilities::MPI::sum(fluxes, spaces.communicator(), fluxes);
  for (const unsigned int boundary : model.lumped_boundaries)
    for (unsigned int k = 0; k < n * n; ++k)
      resisted_size(k / n, k % n) += fluxes(boundary, k / n) * fluxes(boundary, k % n) / size(0, 0);
  resisted_size.add(size(0, 0), periodic_mismatch(model, basis));

  LAPACKFullMatrix<double> left(n);
  LAPACKFullMatrix<double> right(n);
  left = resisted_size;
  right = size;
  Vector<double> eigenvalues;
  std::vector<Vector<double>> combinations;
  left.compute_generalized_eigenvalues_symmetric(right, -1, 1e-8, 0, eigenvalues, combinations);
  // Nodes may differ in their LAPACK, and the ranks must agree on the basis.
  return Utilities::MPI::broadcast(spaces.communicator(), combinations);
}
} // namespace

template <int dim>
bool is_anchored(const FlowModel &model, const Spaces<dim> &spaces)
{
  bool anchored = false;
  for_each_surface_point(spaces, spaces.mappings,
                         [&](const SurfacePoint &point) {
                           anchored |=
                               trace(resisted_directions(model, point)) == model.n_components;
                         });
  if (on_any_rank(anchored, spaces.communicator()))
    return true;

  const FlowVector rest = spaces.make_vector();
  OperatingPoint no_slip;
  no_slip.force_no_slip = true;
  for_each_cell(FlowState<dim>{model, spaces, rest, no_slip}, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  for (const FlowPoint &point : flow.interior)
                    anchored |= resistance(point, flow.context()) > 0;
                });
  return on_any_rank(anchored, spaces.communicator());
}

template <int dim>
std::vector<FieldVector> rigid_motions(const FlowModel &model, const Spaces<dim> &spaces,
                                       const FieldVector &positions, const FieldVector &velocity)
{
  const unsigned int n = spaces.n_components;
  AssertDimension(positions.locally_owned_size() / dim, velocity.locally_owned_size() / n);
  std::vector<FieldVector> all;
  for (const RigidMotion &motion : motion_basis(spaces, model.radial))
  {
    FieldVector &own = all.emplace_back(zero_like(velocity));
    for (unsigned int node = 0; node < own.locally_owned_size() / n; ++node)
    {
      const Tensor<1, 3> value = motion.at(in_space(node_value<dim>(positions, node)));
      std::copy_n(&value[0], n, own.begin() + n * node);
    }
  }
  return all;
}

template <int dim>
std::vector<FieldVector> free_rigid_motions(const FlowModel &model, const Spaces<dim> &spaces)
{
  if (is_anchored(model, spaces))
    return {};
  const std::vector<FieldVector> all = rigid_motions(
      model, spaces, spaces.node_positions(), spaces.make_field(spaces.shape(velocity_block)));
  std::vector<FieldVector> free;
  for (const Vector<double> &combination :
       free_combinations(model, spaces, motion_basis(spaces, model.radial)))
  {
    FieldVector &motion = free.emplace_back(zero_like(all[0]));
    for (unsigned int i = 0; i < all.size(); ++i)
      motion.add(combination[i], all[i]);
  }
  return free;
}

SLIPFLOW_INSTANTIATE(is_anchored);
SLIPFLOW_INSTANTIATE(rigid_motions);
SLIPFLOW_INSTANTIATE(free_rigid_motions);
} // namespace slipflow::internal
