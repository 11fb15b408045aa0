#include <slipflow/fe/local_constraints.h>
#include <slipflow/multigrid/multigrid.h>
#include <slipflow/operators/mesh_multigrid.h>
#include <slipflow/operators/nested_spaces.h>
#include <slipflow/operators/node_frames.h>
#include <slipflow/operators/subdomain.h>

namespace slipflow::internal
{
namespace
{
CellIndices nodes_of(const Coupling &coupling, const unsigned int n_components)
{
  CellIndices nodes{LocalIndices(), coupling.indices[pressure_block]};
  for (unsigned int i = 0; i < coupling.indices[velocity_block].size(); i += n_components)
    nodes[velocity_block].push_back(coupling.indices[velocity_block][i] / n_components);
  return nodes;
}

/// Give the mesh the nodes of one block, and its part of the couplings' patches.
template <int dim>
void add_block(const Spaces<dim> &spaces, const unsigned int block, const FieldUnknowns &field,
               const std::vector<Coupling> &couplings, MeshNodes &mesh)
{
  mesh.layouts[block] = spaces.make_field({block, 1}).get_partitioner();
  mesh.masters[block] = local_masters(field, *mesh.layouts[block]);
  mesh.patches.resize(couplings.size());
  for (unsigned int i = 0; i < couplings.size(); ++i)
  {
    const CellIndices local = nodes_of(couplings[i], spaces.n_components);
    Indices nodes;
    for (const unsigned int index : local[block])
      nodes.push_back(mesh.layouts[block]->local_to_global(index));
    mesh.patches[i][block] = masters_of(field, nodes);
  }
}

template <int dim>
MeshNodes flow_nodes(const Spaces<dim> &spaces, const std::vector<Coupling> &couplings,
                     const bool semicoarsens)
{
  // Coarser levels than these would save little, and represent fast flow badly.
  MeshNodes mesh(spaces.n_components, dim == 2 ? 20000 : 4000, spaces.communicator());
  const std::array fields{field_unknowns(spaces, {velocity_block, 1}),
                          field_unknowns(spaces, {pressure_block, 1})};
  mesh.second_is_quadratic = !semicoarsens && spaces.degree_range().second > 2;
  for (const unsigned int block : {velocity_block, pressure_block})
  {
    add_block(spaces, block, fields[block], couplings, mesh);
    const unsigned int next_degree = (mesh.second_is_quadratic ? 2 : 1) - block;
    mesh.coarser[block] = semicoarsens ? NestedSpaces{{}, node_graph(spaces, fields[block], true)}
                                       : nested_spaces(spaces, fields[block], next_degree);
  }
  for (GlobalNodes &nodes : subdomain_cells(spaces, fields))
    mesh.patches.push_back(std::move(nodes));
  return mesh;
}

template <int dim>
MeshNodes velocity_nodes(const Spaces<dim> &spaces, const std::vector<Coupling> &couplings)
{
  MeshNodes mesh(spaces.n_components, MeshNodes::largest_direct_velocity, spaces.communicator());
  const FieldUnknowns field = field_unknowns(spaces, {velocity_block, 1});
  add_block(spaces, velocity_block, field, couplings, mesh);
  add_cell_patches(field, mesh);
  mesh.coarser[velocity_block].graph = node_graph(spaces, field, true);
  return mesh;
}

/// The patches of the Jacobian, or for the purpose of multigrid those of its velocity block.
template <int dim>
Multigrid::Patches patches_of(const SaddlePointSystem &system, const Spaces<dim> &spaces,
                              const Jacobian<dim> &jacobian, const Purpose purpose,
                              const std::shared_ptr<const NodeFrames> &frames)
{
  return [&, purpose, frames](const PatchVisitor &visit_turned)
  {
    FullMatrix<double> turned;
    const auto visit = [&](const CellIndices &nodes, const FullMatrix<double> &matrix)
    {
      if (frames)
        frames->to_frames(nodes[velocity_block], turned = matrix);
      visit_turned(nodes, frames ? turned : matrix);
    };
    const auto wanted = [&](CellIndices nodes)
    {
      if (purpose != Purpose::jacobian)
        nodes[pressure_block].clear();
      return nodes;
    };
    jacobian.for_each_matrix(
        {purpose, !system.is_transposed}, 0,
        [&](const CellIterator<dim> &cell, const FullMatrix<double> &transposed)
        { visit(wanted(spaces.nodes(cell)), transposed); });
    for (const Coupling &coupling : jacobian.couplings())
    {
      const CellIndices nodes = wanted(nodes_of(coupling, spaces.n_components));
      visit(nodes, coupling.leading_block(coupling.indices[velocity_block].size() +
                                              nodes[pressure_block].size(),
                                          !system.is_transposed));
    }
  };
}

/// Null unless the mesh has a turn.
template <int dim>
std::shared_ptr<const NodeFrames> frames_of(const Spaces<dim> &spaces)
{
  return spaces.turn ? std::make_shared<NodeFrames>(spaces) : nullptr;
}

/// A copy without any global unknowns.
FlowVector fields_of(const FlowVector &vector)
{
  FlowVector fields(2);
  for (const unsigned int block : {velocity_block, pressure_block})
    fields.block(block) = vector.block(block);
  fields.collect_sizes();
  return fields;
}

class CoupledMultigrid : public Preconditioner
{
public:
  CoupledMultigrid(const SaddlePointSystem &system, MeshNodes mesh, Multigrid::Patches patches,
                   std::shared_ptr<const NodeFrames> node_frames)
      : system(system), frames(std::move(node_frames)), defect(fields_of(system.scales)),
        correction(defect), multigrid(std::move(mesh), std::move(patches), 3, &defect,
                                      [this](FlowVector &result, const FlowVector &vector)
                                      { multiply(result, vector); })
  {
  }

  bool update() override { return multigrid.update(fields_of(system.scales)); }

  /// The finest level's products follow the system, and all else may lag.
  bool update_lightly() override { return true; }

  void apply(FlowVector &result, const FlowVector &residual) const override
  {
    for (const unsigned int block : {velocity_block, pressure_block})
      defect.block(block) = residual.block(block);
    if (frames)
      frames->to_frames(defect.block(velocity_block));
    multigrid.apply(correction, defect);
    if (frames)
      frames->from_frames(correction.block(velocity_block));
    for (const unsigned int block : {velocity_block, pressure_block})
      result.block(block) = correction.block(block);
  }

private:
  void multiply(FlowVector &result, const FlowVector &vector) const
  {
    if (!frames)
      return system.apply_jacobian(result, vector);
    FlowVector cartesian = vector;
    frames->from_frames(cartesian.block(velocity_block));
    system.apply_jacobian(result, cartesian);
    frames->to_frames(result.block(velocity_block));
  }

  const SaddlePointSystem &system;
  std::shared_ptr<const NodeFrames> frames;
  mutable FlowVector defect;
  mutable FlowVector correction;
  Multigrid multigrid;
};

/// A vector with the layout of a velocity, and with the mesh's lack of a pressure.
FlowVector without_pressure(const FieldVector &velocity, const MeshNodes &mesh)
{
  FlowVector vector(2);
  vector.block(velocity_block).reinit(velocity);
  vector.block(pressure_block).reinit(mesh.layouts[pressure_block]);
  vector.collect_sizes();
  return vector;
}

class SemicoarsenedVelocities : public CoarseLevels
{
public:
  SemicoarsenedVelocities(const FieldVector &layout, MeshNodes mesh, Multigrid::Patches patches,
                          std::shared_ptr<const NodeFrames> node_frames)
      : frames(std::move(node_frames)), defect(without_pressure(layout, mesh)), correction(defect),
        multigrid(std::move(mesh), std::move(patches), 0, &defect)
  {
  }

  bool update(const FieldVector &scales) override
  {
    defect.block(velocity_block) = scales;
    return multigrid.update(defect);
  }

  void add_correction(FieldVector &solution, const FieldVector &fine_defect) const override
  {
    defect.block(velocity_block) = fine_defect;
    if (frames)
      frames->to_frames(defect.block(velocity_block));
    multigrid.apply(correction, defect);
    if (frames)
      frames->from_frames(correction.block(velocity_block));
    solution += correction.block(velocity_block);
  }

private:
  std::shared_ptr<const NodeFrames> frames;
  mutable FlowVector defect;
  mutable FlowVector correction;
  Multigrid multigrid;
};
} // namespace

template <int dim>
std::unique_ptr<Preconditioner>
make_coupled_multigrid(const SaddlePointSystem &system, const Spaces<dim> &spaces,
                       const Jacobian<dim> &jacobian, const bool semicoarsens)
{
  const auto frames = frames_of(spaces);
  return std::make_unique<CoupledMultigrid>(
      system, flow_nodes(spaces, jacobian.couplings(), semicoarsens),
      patches_of(system, spaces, jacobian, Purpose::jacobian, frames), frames);
}

template <int dim>
std::unique_ptr<CoarseLevels> make_semicoarsened_velocities(const SaddlePointSystem &system,
                                                            const Spaces<dim> &spaces,
                                                            const Jacobian<dim> &jacobian)
{
  const auto frames = frames_of(spaces);
  return std::make_unique<SemicoarsenedVelocities>(
      system.scales.block(velocity_block), velocity_nodes(spaces, jacobian.couplings()),
      patches_of(system, spaces, jacobian, Purpose::multigrid, frames), frames);
}

SLIPFLOW_INSTANTIATE(make_coupled_multigrid);
SLIPFLOW_INSTANTIATE(make_semicoarsened_velocities);
} // namespace slipflow::internal
