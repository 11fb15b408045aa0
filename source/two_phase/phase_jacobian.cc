#include <slipflow/flow/boundary_terms.h>
#include <slipflow/flow/bulk_terms.h>
#include <slipflow/flow/diagonals.h>
#include <slipflow/flow/local_blocks.h>
#include <slipflow/flow/stabilization.h>
#include <slipflow/flow/upwinding.h>
#include <slipflow/solvers/block_preconditioner.h>
#include <slipflow/two_phase/cut_terms.h>
#include <slipflow/two_phase/phase_jacobian.h>

#include <deal.II/lac/lapack_support.h>
#include <deal.II/lac/lapack_templates.h>

namespace slipflow::internal
{
namespace
{
/// The diagonal blocks, raised so far that Jacobi's method has no eigenvalue above that of an
/// ordinary cell. A sliver of a heavy fluid would give one as large as the number of nodes.
template <int dim>
std::vector<SymmetricTensor<2, dim>> safe_blocks(const FullMatrix<double> &matrix)
{
  std::vector<double> inverse_roots(matrix.m());
  for (unsigned int i = 0; i < matrix.m(); ++i)
    inverse_roots[i] = 1 / std::sqrt(std::abs(matrix(i, i)));
  std::vector<SymmetricTensor<2, dim>> blocks(matrix.m() / dim);
  for (unsigned int i = 0; i < matrix.m(); ++i)
  {
    double sum = 0;
    for (unsigned int j = 0; j < matrix.n(); ++j)
      sum += std::abs(matrix(i, j)) * inverse_roots[j];
    blocks[i / dim][i % dim][i % dim] =
        std::max(std::abs(matrix(i, i)), sum / (3 * inverse_roots[i]));
  }
  return blocks;
}

/// From the corners' velocities to those of all nodes.
template <int dim>
FullMatrix<double> linear_interpolation(const unsigned int degree)
{
  const QGaussLobatto<dim> nodes(degree + 1);
  FullMatrix<double> matrix(dim * nodes.size(), dim << dim);
  for (unsigned int a = 0; a < nodes.size(); ++a)
    for (const unsigned int corner : GeometryInfo<dim>::vertex_indices())
      add_block(matrix, a, corner,
                GeometryInfo<dim>::d_linear_shape_function(nodes.point(a), corner) *
                    identity<dim>());
  return matrix;
}

/// Add the product with a cell's matrix, whose unknowns lie in the first `n_blocks` blocks.
void add_product(const FullMatrix<double> &matrix, const CellPlaces &places,
                 const unsigned int n_blocks, const std::array<const FieldVector *, 2> &sources,
                 const std::array<FieldVector *, 2> &results)
{
  static thread_local std::vector<double> source;
  static thread_local std::vector<double> product;
  source.clear();
  for (unsigned int block = 0; block < n_blocks; ++block)
    for (const unsigned int place : places[block])
      source.push_back(sources[block]->begin()[place]);
  product.resize(source.size());
  const auto size = static_cast<types::blas_int>(source.size());
  const double one = 1;
  const double zero = 0;
  gemv("T", &size, &size, &one, &matrix(0, 0), &size, source.data(), &LAPACKSupport::one, &zero,
       product.data(), &LAPACKSupport::one);
  for (unsigned int block = 0; block < n_blocks; ++block)
    add_at(places[block], &product[block * places[0].size()], *results[block]);
}
} // namespace

template <int dim>
class PhaseJacobian<dim>::BandPreconditioner : public Preconditioner
{
public:
  explicit BandPreconditioner(PhaseJacobian &jacobian)
      : jacobian(jacobian), defect(jacobian.unknowns.make_vector())
  {
    if (jacobian.method != LinearMethod::direct)
      blocks = make_block_preconditioner(jacobian.system);
  }

  bool update() override { return factorize() && (!blocks || blocks->update()); }
  bool update_lightly() override { return blocks && factorize() && blocks->update_lightly(); }

  void apply(FlowVector &result, const FlowVector &residual) const override
  {
    result = 0;
    defect = 0;
    if (blocks)
    {
      blocks->apply(result, residual);
      jacobian.apply(defect, result);
    }
    defect.sadd(-1, residual);
    jacobian.band->add_solution(result, defect);
  }

private:
  bool factorize() { return jacobian.band->factorize(jacobian.system.scales); }

  PhaseJacobian &jacobian;
  std::unique_ptr<Preconditioner> blocks;
  mutable FlowVector defect;
};

template <int dim>
PhaseJacobian<dim>::PhaseJacobian(const PhaseMesh<dim> &mesh, const PhaseUnknowns<dim> &unknowns,
                                  const LinearMethod method, SaddlePointSystem &system)
    : mesh(mesh), unknowns(unknowns), method(method), system(system),
      coarse(mesh.spaces,
             [this](const CellMatrixVisitor &visit) { for_each_linear_matrix(visit); }),
      schur(mesh, unknowns, system.schur), whole(unknowns.make_vector())
{
  system.dimension = dim;
  system.matrix_free = this;
  system.coarse_level = &coarse;
  system.scales.reinit(whole);
  degree = mesh.model.degree;
}

template <int dim>
std::unique_ptr<Preconditioner> PhaseJacobian<dim>::make_preconditioner()
{
  return std::make_unique<BandPreconditioner>(*this);
}

template <int dim>
void PhaseJacobian<dim>::choose_band(const CutMesh<dim> &cut)
{
  // Without the cut cells' neighbours, GMRES needs two to three times as many iterations.
  for (const bool takes_neighbours : {false, true})
  {
    FlowVector marks = unknowns.make_vector();
    for (const PhaseCell<dim> &cell : mesh.cells)
    {
      const CellPlaces places = unknowns.places(cell, cut.fluid_of(cell));
      if (takes_neighbours ? method == LinearMethod::direct || band->touches(places)
                           : cut.fluid_of(cell) == CutMesh<dim>::both)
        for (const unsigned int block : {velocity_block, pressure_block})
          add_at(places[block], std::vector(places[block].size(), 1.).data(), marks.block(block));
    }
    band.emplace(marks, unknowns.constraints);
  }
}

template <int dim>
void PhaseJacobian<dim>::store(const PhaseCell<dim> &cell, CellMatrix matrix,
                               FullMatrix<double> velocity_matrix)
{
  NodeBlocks<dim>::add(mesh.spaces.indices(cell.iterator), safe_blocks<dim>(velocity_matrix),
                       columns);
  stored.push_back(
      {cell.iterator->active_cell_index(), std::move(matrix), std::move(velocity_matrix)});
}

template <int dim>
void PhaseJacobian<dim>::add_cell(const PhaseStep<dim> &step, const PhaseCell<dim> &cell,
                                  CellFlow<dim> &flow)
{
  flow.reinit(cell.iterator);
  linearization.adjust(flow);
  const Upwinding<dim> upwinding(flow);
  peclet_number = std::max(peclet_number, upwinding.peclet_number());
  double fluidity = 0;
  for (const FlowPoint<dim> &point : flow.interior)
  {
    fluidity += point.weight / point.tangent.viscosity;
    if (flow.operating_point.density > 0)
      courant_number = std::max(courant_number, step.length * point.velocity.norm() / cell.width);
  }
  const unsigned int phase = step.cut.fluid_of(cell);
  schur.add(step, cell, phase, flow.volume / fluidity);
  least_inertia = std::min(least_inertia, flow.operating_point.mass * cell.width * cell.width *
                                              fluidity / flow.volume);
  if (batches)
  {
    batches->set_interior(flow);
    batches->set_boundary(flow);
    NodeBlocks<dim>::add(flow.indices, bulk_diagonal_blocks(flow), columns);
    NodeBlocks<dim>::add(flow.indices, boundary_diagonal_blocks(flow), columns);
  }

  CellMatrix matrix{unknowns.places(cell, phase), FullMatrix<double>()};
  const bool is_in_band = band->touches(matrix.places);
  if (batches && !is_in_band)
    return;
  flow.compute_shapes();
  matrix.entries.reinit(flow.indices.size(), flow.indices.size());
  add_bulk_jacobian(flow.interior, flow.operating_point, matrix.entries);
  add_boundary_jacobian(flow, matrix.entries);
  FullMatrix<double> velocity_matrix =
      batches ? FullMatrix<double>() : upwinding.velocity_block(matrix.entries);
  // A preconditioner does without the stabilization, which is slow to assemble.
  if (!batches)
    add_stabilization_jacobian(flow, matrix.entries);
  if (is_in_band)
    band->add(matrix);
  if (!batches)
    store(cell, std::move(matrix), std::move(velocity_matrix));
}

template <int dim>
void PhaseJacobian<dim>::update(const PhaseStep<dim> &step, const std::array<FlowVector, 2> &flows,
                                const bool renews_scales)
{
  choose_band(step.cut);
  if (method == LinearMethod::matrix_free && !mesh.model.is_axisymmetric)
    batches.emplace(mesh.model, mesh.spaces, 2,
                    [&](const unsigned int cell) { return step.cut.fluids[cell]; });
  stored.clear();
  columns.fill(zero_like(whole.block(velocity_block)));
  schur.begin();
  peclet_number = courant_number = 0;
  least_inertia = std::numeric_limits<double>::max();
  for (const unsigned int phase : {0, 1})
  {
    CellFlow<dim> flow(
        {mesh.fluid(phase), mesh.spaces, flows[phase], step.points[phase], &step.past});
    for (const PhaseCell<dim> &cell : mesh.cells)
      if (step.cut.fluid_of(cell) == phase)
        add_cell(step, cell, flow);
  }
  for (const CutCell<dim> &cut : step.cut.cells)
  {
    CellMatrix matrix{unknowns.places(*cut.cell, CutMesh<dim>::both),
                      CutTerms<dim>(step, cut, flows, true).jacobian};
    FullMatrix<double> velocity_matrix(matrix.places[velocity_block].size());
    velocity_matrix.fill(matrix.entries);
    schur.add(step, cut);
    band->add(matrix);
    store(*cut.cell, std::move(matrix), std::move(velocity_matrix));
  }

  courant_number = Utilities::MPI::max(courant_number, mesh.communicator());
  // In a short step, inertia outweighs the transport.
  peclet_number = std::min(Utilities::MPI::max(peclet_number, mesh.communicator()), courant_number);
  system.has_inertia = peclet_number > 3;

  is_local = Utilities::MPI::min(least_inertia, mesh.communicator()) > 1 && courant_number < 2;
  for (FieldVector &column : columns)
    mesh.constraints.condense_diagonal(column);
  node_blocks.invert(columns);

  FlowVector scales = unknowns.make_vector();
  schur.finish(scales.block(pressure_block));
  for (unsigned int place = 0; place < columns[0].locally_owned_size(); ++place)
    scales.block(velocity_block).local_element(place) =
        std::sqrt(columns[place % dim].local_element(place));
  if (renews_scales)
    system.scales = scales;
}

template <int dim>
void PhaseJacobian<dim>::for_each_linear_matrix(const CellMatrixVisitor &visit) const
{
  if (batches)
    batches->for_each_linear_matrix(visit);
  const FullMatrix<double> interpolation = linear_interpolation<dim>(degree);
  FullMatrix<double> half(interpolation.m(), interpolation.n());
  FullMatrix<double> linear(interpolation.n());
  for (const StoredCell &cell : stored)
  {
    cell.velocity_block.mmult(half, interpolation);
    interpolation.Tmmult(linear, half);
    visit(cell.active_index, linear);
  }
}

template <int dim>
void PhaseJacobian<dim>::apply(FlowVector &result, const FlowVector &vector) const
{
  for (const unsigned int block : {velocity_block, pressure_block})
    unknowns.constraints[block].distribute(whole.block(block), vector.block(block));
  result = 0;
  if (batches)
    batches->apply(result, whole);
  for (const StoredCell &cell : stored)
    add_product(cell.matrix.entries, cell.matrix.places, 2, {&whole.block(0), &whole.block(1)},
                {&result.block(0), &result.block(1)});
  for (const unsigned int block : {velocity_block, pressure_block})
    unknowns.constraints[block].condense(result.block(block));
}

template <int dim>
void PhaseJacobian<dim>::apply_velocity_block(FieldVector &result, const FieldVector &vector) const
{
  FieldVector &source = whole.block(velocity_block);
  mesh.constraints.distribute(source, vector);
  result = 0;
  if (batches)
    batches->apply_velocity_block(result, source);
  for (const StoredCell &cell : stored)
    add_product(cell.velocity_block, cell.matrix.places, 1, {&source}, {&result});
  mesh.constraints.condense(result);
}

template <int dim>
void PhaseJacobian<dim>::relax(FieldVector &solution, FieldVector &step, const double momentum,
                               const double factor, const FieldVector &right_hand_side,
                               const FieldVector *const product) const
{
  node_blocks.relax(solution, step, momentum, factor, right_hand_side, product);
}

template class PhaseJacobian<2>;
template class PhaseJacobian<3>;
} // namespace slipflow::internal
