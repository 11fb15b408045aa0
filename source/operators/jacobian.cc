#include <slipflow/fe/point_basis.h>
#include <slipflow/operators/jacobian.h>
#include <slipflow/operators/mesh_multigrid.h>
#include <slipflow/physics/rigid_motions.h>
#include <slipflow/physics/stress_elimination.h>
#include <slipflow/physics/terms/upwinding.h>

#include <deal.II/lac/lapack_support.h>
#include <deal.II/lac/lapack_templates.h>

namespace slipflow::internal
{
namespace
{
/// Add the product with a coupling, or with its velocity block if `n_blocks` is 1.
void add_product(const Coupling &coupling, const bool transposed, const unsigned int n_blocks,
                 const FlowVector &sources, const std::array<double *, 2> &results)
{
  static thread_local std::vector<double> source;
  static thread_local std::vector<double> product;
  source.clear();
  for (unsigned int block = 0; block < n_blocks; ++block)
    for (const unsigned int index : coupling.indices[block])
      source.push_back(sources.block(block).begin()[index]);
  product.resize(source.size());

  // BLAS takes a FullMatrix for its transpose.
  const auto size = static_cast<types::blas_int>(source.size());
  const auto stride = static_cast<types::blas_int>(coupling.entries.n());
  const double one = 1;
  const double zero = 0;
  gemv(transposed ? "N" : "T", &size, &size, &one, &coupling.entries(0, 0), &stride, source.data(),
       &LAPACKSupport::one, &zero, product.data(), &LAPACKSupport::one);
  const double *next = product.data();
  for (unsigned int block = 0; block < n_blocks; ++block)
    for (const unsigned int index : coupling.indices[block])
      results[block][index] += *next++;
}

/// Whether the degrees are so high that a stored level of the degree 2 is cheap.
template <int dim>
bool has_many_nodes(const Spaces<dim> &spaces)
{
  return spaces.n_unknowns(velocity_block) / spaces.n_components >
             3 * (spaces.triangulation.n_global_active_cells() << dim) &&
         spaces.degree_range().second > 3;
}
} // namespace

template <int dim>
Jacobian<dim>::Jacobian(const FlowModel &model, const Unknowns<dim> &unknowns,
                        const LinearMethod method, SaddlePointSystem &system)
    : model(model), unknowns(unknowns), method(method), system(system),
      whole(unknowns.make_vector())
{
  const Spaces<dim> &spaces = unknowns.spaces;
  const bool is_stored = method != LinearMethod::matrix_free;
  Assert(!is_stored || unknowns.n_fluids == 1,
         ExcMessage("The pattern of two fluids changes with the interface."));
  degree = spaces.degree_range().second;
  system.n_components = spaces.n_components;
  system.matrix_free = is_stored ? nullptr : this;
  system.make_coarse_levels = nullptr;
  if (is_stored)
    spaces.reinit_matrix(system.jacobian, Blocks::all_but_pressure);

  // Only these levels follow a turn.
  if ((system.semicoarsens || spaces.turn) && method != LinearMethod::direct)
    system.make_coarse_levels = [this]
    { return make_semicoarsened_velocities(this->system, this->unknowns.spaces, *this); };
  // Gauss–Seidel on a stored matrix copes with aggregation from the degree 2.
  else if (!is_stored || (method == LinearMethod::iterative && degree > 2))
    system.make_coarse_levels =
        [this, coarse_degree = is_stored || has_many_nodes(spaces) ? 2U : 1U]
    {
      return make_coarse_velocities(this->unknowns.spaces, coarse_degree,
                                    [this, coarse_degree](const CellMatrixVisitor &visit)
                                    { for_each_coarse_matrix(coarse_degree, visit); });
    };
  else if (method == LinearMethod::iterative)
    system.rigid_motions =
        rigid_motions(model, spaces, spaces.node_positions(), whole.block(velocity_block));
}

template <int dim>
NodeBlocks::Columns Jacobian<dim>::zero_columns() const
{
  NodeBlocks::Columns columns(model.n_components, zero_like(whole.block(velocity_block)));
  return columns;
}

template <int dim>
void Jacobian<dim>::begin(const Cells which, const std::vector<unsigned int> *const cell_fluids)
{
  Assert(which == Cells::all || (batches && cell_fluids == nullptr),
         ExcMessage("There are no bulk terms to keep."));
  ++updates;
  pass = which;
  if (!batches || cell_fluids != nullptr)
    batches.emplace(model, unknowns, cell_fluids);
  batches->clear(pass);
  extra.clear();
  wall_blocks = zero_columns();
  peclet_number = 0;
}

template <int dim>
void Jacobian<dim>::add(const CellFlow<dim> &flow)
{
  batches->set(flow, pass);
  for (unsigned int q = 0; flow.operating_point.density > 0 && q < flow.interior.size(); ++q)
  {
    const terms::Upwinding<double, 3> upwinding(flow.interior[q], flow.context());
    peclet_number =
        std::max(peclet_number, upwinding.cell_viscosity / (flow.degree() * upwinding.viscosity));
  }

  TensorProduct<dim, SymmetricTensor<2, 3>> blocks;
  for (unsigned int first = 0; first < flow.boundary.size(); first += flow.points_per_face())
  {
    blocks.jets.assign(flow.points_per_face(), {});
    for (unsigned int q = 0; q < blocks.jets.size(); ++q)
      blocks.jets[q].value =
          flow.boundary[first + q].weight * wall_stiffness(flow.interior, flow.boundary[first + q]);
    blocks.integrate(
        flow.face_quadrature(flow.boundary[first].face).tables(&LineBases::velocity_squares));
    for (const unsigned int a : nodes_on_face<dim>(flow.boundary[first].face, flow.degree() + 1))
      NodeBlocks::add(flow.spaces.nodes(flow.cell)[velocity_block][a], blocks.nodal[a],
                      wall_blocks);
  }
}

template <int dim>
void Jacobian<dim>::finish(std::vector<Coupling> new_couplings)
{
  extra = std::move(new_couplings);
  peclet_number = Utilities::MPI::max(peclet_number, unknowns.spaces.communicator());

  const unsigned int n = model.n_components;
  for (const Coupling &coupling : extra)
    for (unsigned int a = 0; a < coupling.nodal_blocks.size(); ++a)
      NodeBlocks::add(coupling.indices[velocity_block][n * a] / n, coupling.nodal_blocks[a],
                      wall_blocks);
  if (pass == Cells::all)
  {
    bulk_blocks = zero_columns();
    for (unsigned int j = 0; j < n; ++j)
      batches->add_nodal_blocks(j, bulk_blocks[j]);
    unknowns.constraints[velocity_block].condense_blocks(bulk_blocks);
  }
  unknowns.constraints[velocity_block].condense_blocks(wall_blocks);
  for (unsigned int j = 0; j < n; ++j)
    wall_blocks[j] += bulk_blocks[j];
  node_blocks.invert(std::exchange(wall_blocks, {}));

  if (method != LinearMethod::matrix_free)
    store(Purpose::jacobian, system.jacobian);
  if (method != LinearMethod::iterative || !system.has_inertia)
    return;
  if (system.upwinded_velocity.n_block_rows() == 0)
    unknowns.spaces.reinit_matrix(system.upwinded_velocity, Blocks::velocity);
  store(Purpose::multigrid, system.upwinded_velocity);
}

template <int dim>
void Jacobian<dim>::for_each_matrix(const KernelTask &task, const unsigned int velocity_degree,
                                    const typename BatchedCells<dim>::MatrixVisitor &visit) const
{
  batches->for_each_matrix(task, velocity_degree, visit);
  const unsigned int own = velocity_degree > 0 ? velocity_degree : degree;
  system.products += model.n_components * Utilities::pow(own + 1, dim) +
                     (task.purpose == Purpose::jacobian ? Utilities::pow(own, dim) : 0);
}

template <int dim>
void Jacobian<dim>::store(const Purpose purpose, FlowMatrix &matrix) const
{
  const Spaces<dim> &spaces = unknowns.spaces;
  matrix = 0;
  for_each_matrix({purpose, system.is_transposed}, 0,
                  [&](const CellIterator<dim> &cell, const FullMatrix<double> &local)
                  {
                    Indices indices = spaces.indices(cell);
                    indices.resize(local.m());
                    spaces.constraints.distribute_local_to_global(local, indices, matrix);
                  });
  for (const Coupling &coupling : extra)
  {
    Assert(coupling.indices[pressure_block].empty(), ExcNotImplemented());
    Indices indices;
    for (const unsigned int index : coupling.indices[velocity_block])
      indices.push_back(whole.block(velocity_block).get_partitioner()->local_to_global(index));
    spaces.constraints.distribute_local_to_global(
        coupling.leading_block(indices.size(), system.is_transposed), indices, matrix);
  }
  matrix.compress(VectorOperation::add);
}

template <int dim>
void Jacobian<dim>::for_each_coarse_matrix(const unsigned int coarse_degree,
                                           const CellMatrixVisitor &visit) const
{
  for_each_matrix({Purpose::multigrid, !system.is_transposed}, coarse_degree,
                  [&](const CellIterator<dim> &cell, const FullMatrix<double> &local)
                  { visit(cell->active_cell_index(), local); });

  const unsigned int n = model.n_components;
  PointBasis<dim> basis(coarse_degree);
  Shapes<dim> shapes;
  for (const Coupling &coupling : extra)
  {
    FullMatrix<double> prolongation(n * coupling.unit_points.size(),
                                    n * Utilities::pow(coarse_degree + 1, dim));
    for (unsigned int a = 0; a < coupling.unit_points.size(); ++a)
    {
      basis.move_to(Point<dim>(in_dimension<dim>(coupling.unit_points[a])));
      basis.shapes({}, shapes);
      for (unsigned int column = 0; column < prolongation.n(); ++column)
        prolongation(n * a + column % n, column) = shapes.values[column / n];
    }
    FullMatrix<double> half(prolongation.m(), prolongation.n());
    FullMatrix<double> local(prolongation.n());
    coupling.leading_block(prolongation.m(), !system.is_transposed).mmult(half, prolongation);
    prolongation.Tmmult(local, half);
    visit(coupling.cell, local);
  }
}

template <int dim>
void Jacobian<dim>::add_products(const Purpose purpose, const std::array<double *, 2> &results,
                                 const std::vector<bool> &is_wanted) const
{
  ++system.products;
  batches->apply({purpose, system.is_transposed}, results,
                 {whole.block(velocity_block).begin(), whole.block(pressure_block).begin()}, {},
                 is_wanted);
  for (const Coupling &coupling : extra)
    add_product(coupling, system.is_transposed, purpose == Purpose::jacobian ? 2 : 1, whole,
                results);
}

template <int dim>
void Jacobian<dim>::apply(FlowVector &result, const FlowVector &vector) const
{
  apply_on({}, result, vector);
}

template <int dim>
void Jacobian<dim>::apply_on(const std::vector<bool> &is_wanted, FlowVector &result,
                             const FlowVector &vector) const
{
  for (const unsigned int block : {velocity_block, pressure_block})
    unknowns.constraints[block].distribute(whole.block(block), vector.block(block));
  result = 0;
  add_products(Purpose::jacobian,
               {result.block(velocity_block).begin(), result.block(pressure_block).begin()},
               is_wanted);
  unknowns.condense(result);
}

template <int dim>
void Jacobian<dim>::apply_velocity_block(FieldVector &result, const FieldVector &vector) const
{
  unknowns.constraints[velocity_block].distribute(whole.block(velocity_block), vector);
  result = 0;
  add_products(Purpose::multigrid, {result.begin(), nullptr});
  unknowns.constraints[velocity_block].condense(result);
}

template class Jacobian<2>;
template class Jacobian<3>;
} // namespace slipflow::internal
