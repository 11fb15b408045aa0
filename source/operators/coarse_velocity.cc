#include <slipflow/fe/local_constraints.h>
#include <slipflow/multigrid/multigrid.h>
#include <slipflow/operators/coarse_velocity.h>
#include <slipflow/operators/nested_spaces.h>

namespace slipflow::internal
{
namespace
{
/// The nodes of a scalar `space` of the degree 1 or 2, as those of a velocity without a pressure.
template <int dim>
MeshNodes lower_degree_nodes(const Spaces<dim> &spaces, const FieldUnknowns &space,
                             const unsigned int degree)
{
  MeshNodes mesh(spaces.n_components, MeshNodes::largest_direct_velocity, spaces.communicator());
  mesh.layouts[velocity_block] = std::make_shared<Partitioner>(
      space.owned, unknowns_in_use(space.owned, space.cells, space.constraints),
      spaces.communicator());
  mesh.masters[velocity_block] = local_masters(space, *mesh.layouts[velocity_block]);
  add_cell_patches(space, mesh);
  mesh.coarser[velocity_block] = nested_spaces(spaces, space, degree - 1);
  return mesh;
}

class CoarseVelocities : public CoarseLevels
{
public:
  template <int dim>
  CoarseVelocities(const Spaces<dim> &spaces, const unsigned int degree,
                   std::function<void(const CellMatrixVisitor &)> for_each_matrix)
      : n_components(spaces.n_components), for_each_matrix(std::move(for_each_matrix))
  {
    const FieldUnknowns space = lagrange_unknowns(spaces, degree);
    MeshNodes mesh = lower_degree_nodes(spaces, space, degree);
    const Partitioner &layout = *mesh.layouts[velocity_block];
    for (const Indices &nodes : space.cells)
    {
      for (const types::global_dof_index node : nodes)
        cells.add(layout.global_to_local(node));
      cells.end_row();
    }
    const FieldUnknowns fine = field_unknowns(spaces, {velocity_block, 1});
    prolongation = WeightRows::collect(fine.owned.n_elements(),
                                       [&, step = lower_degree<dim>(fine, space)](const auto &visit)
                                       {
                                         for (const auto &[row, column, value] : step.weights)
                                           visit(fine.owned.index_within_set(row),
                                                 NodeWeight{layout.global_to_local(column), value});
                                       });

    multigrid.emplace(
        std::move(mesh), [this](const PatchVisitor &visit) { for_each_patch(visit); }, 0);
    defect = correction = multigrid->make_vector();
  }

  bool update(const FieldVector &scales) override
  {

    return multigrid->update(coarse_scales(scales, defect,
                                           [&](FlowVector &coarse, const FieldVector &fine)
                                           { restrict_to(coarse, fine); }));
  }

  void add_correction(FieldVector &solution, const FieldVector &fine_defect) const override
  {
    restrict_to(defect, fine_defect);
    multigrid->apply(correction, defect);
    const FieldVector &coarse = correction.block(velocity_block);
    coarse.update_ghost_values();
    add_interpolated(prolongation, prolongation.size(), n_components, coarse.begin(),
                     solution.begin());
    coarse.zero_out_ghost_values();
  }

private:
  void for_each_patch(const PatchVisitor &visit) const
  {
    CellIndices nodes;
    for_each_matrix(
        [&](const unsigned int cell, const FullMatrix<double> &transposed)
        {
          nodes[velocity_block].assign(cells[cell].begin(), cells[cell].end());
          visit(nodes, transposed);
        });
  }

  void restrict_to(FlowVector &coarse, const FieldVector &fine) const
  {
    coarse = 0;
    add_restricted(prolongation, prolongation.size(), n_components, fine.begin(),
                   coarse.block(velocity_block).begin());
    coarse.compress(VectorOperation::add);
  }

  unsigned int n_components;
  std::function<void(const CellMatrixVisitor &)> for_each_matrix;
  /// By active cell index, the local indices of its nodes.
  NodeLists cells;
  /// It has a row for each owned node of the spaces' velocity.
  WeightRows prolongation;
  std::optional<Multigrid> multigrid;
  mutable FlowVector defect;
  mutable FlowVector correction;
};
} // namespace

template <int dim>
std::unique_ptr<CoarseLevels>
make_coarse_velocities(const Spaces<dim> &spaces, const unsigned int degree,
                       std::function<void(const CellMatrixVisitor &)> for_each_matrix)
{
  return std::make_unique<CoarseVelocities>(spaces, degree, std::move(for_each_matrix));
}

SLIPFLOW_INSTANTIATE(make_coarse_velocities);
} // namespace slipflow::internal
