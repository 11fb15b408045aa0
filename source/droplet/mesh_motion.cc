#include <slipflow/base/collective.h>
#include <slipflow/droplet/mesh_motion.h>
#include <slipflow/fe/local_blocks.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/lac/linear_operator.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>

#include <boost/serialization/vector.hpp>

namespace slipflow::internal
{
template <int dim>
MeshMotion<dim>::MeshMotion(const DropletMesh<dim> &mesh)
    : mesh(mesh), table(TensorQuadrature<dim>(
                      LineBases(mesh.model.degree, QGaussLobatto<1>(mesh.model.degree + 1))))
{
  for (const auto &cell : mesh.spaces.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      cells.push_back(cell);
      const std::vector<Point<dim>> points = mesh.points_of(cell, mesh.initial);
      std::vector<Tensor<2, dim>> &inverses = initial_inverses.emplace_back();
      for (unsigned int q = 0; q < table.weights.size(); ++q)
        inverses.push_back(invert(table.jacobian(q, points)));
    }
  mesh.spaces.reinit_matrix(matrix, Blocks::velocity);
}

template <int dim>
void MeshMotion<dim>::constrain_node(const types::global_dof_index node,
                                     const SurfaceNode<dim> *const on_surface,
                                     const double normal_shift)
{
  Tensor<1, dim> normal = on_surface != nullptr ? on_surface->normal : Tensor<1, dim>();
  for (const unsigned int d : {0, 1})
    if (d == 0 ? mesh.is_on_axis(node) : mesh.is_on_substrate(node))
    {
      constraints.add_line(node + d);
      normal[d] = 0;
    }
  if (on_surface == nullptr)
    return;
  const unsigned int largest = std::max_element(normal.begin_raw(), normal.end_raw(),
                                                [](const double one, const double other)
                                                { return std::abs(one) < std::abs(other); }) -
                               normal.begin_raw();
  constraints.add_line(node + largest);
  constraints.set_inhomogeneity(node + largest, normal_shift / normal[largest]);
  for (unsigned int d = 0; d < dim; ++d)
    if (d != largest && normal[d] != 0)
      constraints.add_entry(node + largest, node + d, -normal[d] / normal[largest]);
}

template <int dim>
void MeshMotion<dim>::constrain(const SurfaceNodes<dim> &nodes,
                                const std::map<types::global_dof_index, double> &normal_shifts)
{
  const AffineConstraints<double> &hanging = mesh.spaces.constraints;
  const Utilities::MPI::Partitioner &layout = *mesh.chart.get_partitioner();
  constraints.clear();
  constraints.reinit(hanging.get_local_lines());
  constraints.merge(hanging);
  for (unsigned int place = 0; place < layout.locally_owned_size() + layout.n_ghost_indices();
       place += dim)
    if (const types::global_dof_index node = layout.local_to_global(place);
        !hanging.is_constrained(node))
    {
      const auto own = nodes.find(node);
      own != nodes.end() ? constrain_node(node, &own->second, normal_shifts.at(node))
                         : constrain_node(node, nullptr, 0);
    }
  constraints.close();
}

/// The matrix bounds the energy's second derivative, |∇δ|² + tr (∇δ F⁻¹)², by taking the norm in
/// the second term too.
template <int dim>
void MeshMotion<dim>::add_cell(const unsigned int index, const FieldVector &positions,
                               FlowVector &load)
{
  constexpr double evenness = 10;
  const std::vector<Point<dim>> points = mesh.points_of(cells[index], positions);
  FullMatrix<double> scalar(points.size());
  Vector<double> local_load(dim * points.size());
  std::vector<Tensor<1, dim>> mean_gradients(points.size());
  Tensor<2, dim> mean_deformation;
  for (unsigned int q = 0; q < table.weights.size(); ++q)
  {
    const Tensor<2, dim> jacobian = table.jacobian(q, points);
    const Tensor<2, dim> inverse = invert(jacobian);
    const Tensor<2, dim> &initial_inverse = initial_inverses[index][q];
    const Tensor<2, dim> initial_metric =
        (1 + evenness) * initial_inverse * transpose(initial_inverse);
    const Tensor<2, dim> metric =
        table.weights[q] * (initial_metric + inverse * transpose(inverse));
    const Tensor<2, dim> stress =
        table.weights[q] * (jacobian * initial_metric - transpose(inverse));
    mean_deformation += table.weights[q] * jacobian * initial_inverse;
    for (unsigned int a = 0; a < points.size(); ++a)
      if (const Tensor<1, dim> row = metric * table.slopes[q][a]; row.norm_square() > 0)
      {
        mean_gradients[a] += table.weights[q] * table.slopes[q][a] * initial_inverse;
        add_block(local_load, a, -stress * table.slopes[q][a]);
        for (unsigned int b = 0; b < points.size(); ++b)
          scalar(a, b) += row * table.slopes[q][b];
      }
  }
  FullMatrix<double> local(local_load.size());
  for (unsigned int a = 0; a < points.size(); ++a)
  {
    add_block(local_load, a, evenness * mean_deformation * mean_gradients[a]);
    for (unsigned int b = 0; b < points.size(); ++b)
      add_block(local, a, b,
                (scalar(a, b) - evenness * (mean_gradients[a] * mean_gradients[b])) *
                    identity<dim>());
  }
  const Indices &indices = mesh.spaces.indices(cells[index]);
  constraints.distribute_local_to_global(
      local, local_load,
      Indices(indices.begin(), indices.begin() + static_cast<std::ptrdiff_t>(local.m())),
      matrix.block(velocity_block, velocity_block), load.block(velocity_block));
}

template <int dim>
void MeshMotion<dim>::solve(FieldVector &shift, const FieldVector &load)
{
  const FieldMatrix &block = matrix.block(velocity_block, velocity_block);
  // If CG stops early, the surface is still met, and the caller judges the mesh.
  IterationNumberControl control(10000, 1e-8 * load.l2_norm());
  if (dim == 2 && !factors &&
      !factors.emplace(factorized_matrix.emplace(block.trilinos_matrix()), false).factorize())
    factors.reset();
  if (!factors)
  {
    TrilinosWrappers::PreconditionSSOR preconditioner;
    preconditioner.initialize(block);
    SolverCG<FieldVector>(control).solve(block, shift, load, preconditioner);
    return;
  }

  LinearOperator<FieldVector> inverse;
  inverse.vmult = [&](FieldVector &result, const FieldVector &residual)
  {
    std::copy(residual.begin(), residual.end(), factors->right_hand_side.Values());
    factors->solve();
    std::copy_n(factors->solution.Values(), result.locally_owned_size(), result.begin());
  };
  SolverCG<FieldVector>(control).solve(block, shift, load, inverse);
  // A factorization costs about as much as this many iterations.
  constexpr unsigned int renewal_cost = 30;
  wasted_iterations += std::max(control.last_step(), 3U) - 3;
  if (wasted_iterations > renewal_cost)
  {
    factors.reset();
    wasted_iterations = 0;
  }
}

template <int dim>
FieldVector MeshMotion<dim>::shift(const FieldVector &positions, const SurfaceNodes<dim> &nodes,
                                   const std::map<types::global_dof_index, double> &normal_shifts)
{
  constrain(nodes, normal_shifts);
  matrix = 0;
  FlowVector load = mesh.spaces.make_vector();
  for (unsigned int index = 0; index < cells.size(); ++index)
    add_cell(index, positions, load);
  matrix.compress(VectorOperation::add);
  load.compress(VectorOperation::add);

  FlowVector result = mesh.spaces.make_vector();
  solve(result.block(velocity_block), load.block(velocity_block));
  constraints.distribute(result);
  return with_ghosts(result.block(velocity_block));
}

template <int dim>
double MeshMotion<dim>::distortion(const FieldVector &positions, const FieldVector &shift) const
{
  double largest = 0;
  for (const CellIterator<dim> &cell : cells)
  {
    const std::vector<Point<dim>> points = mesh.points_of(cell, positions);
    const std::vector<Point<dim>> shifts = mesh.points_of(cell, shift);
    for (unsigned int q = 0; q < table.weights.size(); ++q)
    {
      const double size = (table.jacobian(q, shifts) * invert(table.jacobian(q, points))).norm();
      largest = std::max(largest, std::isnan(size) ? std::numeric_limits<double>::max() : size);
    }
  }
  return Utilities::MPI::max(largest, mesh.spaces.communicator());
}

template <int dim>
std::optional<Point<dim>> MeshMotion<dim>::fold(const FieldVector &positions) const
{
  std::vector<Point<dim>> found;
  for (unsigned int index = 0; index < cells.size() && found.empty(); ++index)
  {
    const std::vector<Point<dim>> points = mesh.points_of(cells[index], positions);
    for (unsigned int q = 0; q < table.weights.size(); ++q)
    {
      // A surface that sinks through the substrate folds no cell.
      const Tensor<2, dim> deformation = table.jacobian(q, points) * initial_inverses[index][q];
      if (!(determinant(deformation) >
            1e-3 * std::pow(deformation.norm_square() / dim, dim / 2.)) ||
          points[q][1] < 0)
        found = {points[q]};
    }
  }
  if (!on_any_rank(!found.empty(), mesh.spaces.communicator()))
    return {};
  for (const std::vector<Point<dim>> &of_rank :
       Utilities::MPI::all_gather(mesh.spaces.communicator(), found))
    found = of_rank.empty() ? found : of_rank;
  return found[0];
}

template class MeshMotion<2>;
template class MeshMotion<3>;
} // namespace slipflow::internal
