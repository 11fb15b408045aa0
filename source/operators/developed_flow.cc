#include <slipflow/base/collective.h>
#include <slipflow/base/errors.h>
#include <slipflow/fe/local_constraints.h>
#include <slipflow/operators/developed_flow.h>
#include <slipflow/solvers/line_search.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>

#include <boost/algorithm/string.hpp>

namespace slipflow::internal
{
template <int dim>
DevelopedFlow::DevelopedFlow(const FlowState<dim> &resting, const unsigned int boundary)
    : model(resting.model), boundary(boundary), communicator(resting.spaces.communicator()),
      n_directions(model.has_swirl() ? 2 : 1)
{
  const PlaneSection<dim> section(model, resting.spaces, boundary);
  std::vector<Tensor<1, 3>> directions{-section.normal, Point<3>::unit_vector(2)};
  directions.resize(n_directions);
  CellFlow<dim> flow(resting);
  for_each_cell_at(
      flow, [&](const unsigned int other) { return other == boundary; },
      [&](const CellFlow<dim> &cell)
      {
        for (unsigned int first = 0; first < cell.boundary.size(); first += cell.points_per_face())
          if (cell.boundary[first].boundary == boundary)
            faces.emplace_back(cell, cell.boundary[first].face, section, directions);
      });
  number_nodes(resting.spaces);
  make_pattern();
}

template <int dim>
void DevelopedFlow::number_nodes(const Spaces<dim> &spaces)
{
  const FieldShape scalar{velocity_block, 1};
  const auto layout = spaces.make_field(scalar).get_partitioner();
  const LocalConstraints constraints(spaces, scalar);
  std::map<unsigned int, Masters::value_type> constrained;
  for (const auto &[row, column, value] : constraints.masters())
    constrained[row].emplace_back(column, value);

  std::set<types::global_dof_index> own;
  for (const SectionFace &face : faces)
  {
    Masters &of_face = masters.emplace_back();
    for (const unsigned int node : face.nodes)
      for (const auto &master : of_face.emplace_back(
               constrained.count(node) > 0 ? constrained[node] : Masters::value_type{{node, 1.}}))
        own.insert(layout->local_to_global(master.first));
  }
  const std::vector all =
      Utilities::MPI::compute_set_union(std::vector(own.begin(), own.end()), communicator);

  std::vector<double> sums(3 * all.size());
  for (unsigned int face = 0; face < faces.size(); ++face)
  {
    const std::vector<Tensor<1, 3>> local = faces[face].node_integrals();
    for (unsigned int a = 0; a < local.size(); ++a)
      for (auto &[node, weight] : masters[face][a])
      {
        node =
            std::lower_bound(all.begin(), all.end(), layout->local_to_global(node)) - all.begin();
        sums[3 * node] += weight * local[a][0];
        sums[3 * node + 1] += weight * weight * local[a][1];
        sums[3 * node + 2] += weight * weight * local[a][2];
      }
  }
  Utilities::MPI::sum(sums, communicator, sums);
  for (std::size_t node = 0; node < all.size(); ++node)
    area +=
        integrals.emplace_back(Point<3>(sums[3 * node], sums[3 * node + 1], sums[3 * node + 2]))[0];
  scales.reinit(std::vector<types::global_dof_index>{
      static_cast<unsigned int>(n_directions * all.size()), 1});
}

template <typename Visitor>
void DevelopedFlow::for_each_master(const unsigned int face, const Visitor &visit) const
{
  for (unsigned int j = 0; j < n_directions * masters[face].size(); ++j)
    for (const auto &[node, weight] : masters[face][j / n_directions])
      visit(j, node * n_directions + j % n_directions, weight);
}

void DevelopedFlow::make_pattern()
{
  std::vector<LocalIndices> own(faces.size());
  for (unsigned int face = 0; face < faces.size(); ++face)
    for_each_master(face, [&](unsigned int /*local*/, const unsigned int index, double /*weight*/)
                    { own[face].push_back(index); });
  DynamicSparsityPattern entries(scales.size());
  for (const std::vector<LocalIndices> &of_rank : Utilities::MPI::all_gather(communicator, own))
    for (const LocalIndices &indices : of_rank)
      for (const unsigned int row : indices)
        entries.add_entries(row, indices.begin(), indices.end());
  for (unsigned int row = 0; row + 1 < scales.size(); row += n_directions)
    entries.add(row, scales.size() - 1);
  entries.symmetrize();
  pattern.copy_from(entries);
  matrix.reinit(pattern);
}

Vector<double> DevelopedFlow::speeds_on(const unsigned int face, const FlowVector &solution) const
{
  Vector<double> speeds(n_directions * masters[face].size());
  for_each_master(face, [&](const unsigned int local, const unsigned int index, const double weight)
                  { speeds[local] += weight * solution.block(0)[index]; });
  return speeds;
}

double DevelopedFlow::evaluate(FlowVector &residual, const FlowVector &solution)
{
  residual = 0;
  FieldVector &momentum = residual.block(0);
  std::string own_fault;
  try
  {
    for (unsigned int face = 0; face < faces.size(); ++face)
      for_each_master(face, [&, own = faces[face].residual(speeds_on(face, solution))](
                                const unsigned int local, const unsigned int index,
                                const double weight) { momentum[index] += weight * own[local]; });
  }
  catch (const LawError &error)
  {
    own_fault = error.what();
  }
  catch (const InputError &error)
  {
    own_fault = error.parameter() + ": " +
                boost::trim_right_copy_if(std::string(error.what()), boost::is_any_of("."));
  }
  if (on_any_rank(!own_fault.empty(), communicator))
  {
    fault = first_text(own_fault, communicator);
    return std::numeric_limits<double>::infinity();
  }
  const ArrayView<double> entries(momentum.begin(), momentum.size());
  Utilities::MPI::sum<double>(entries, communicator, entries);

  residual.block(1)[0] = flow_rate;
  for (unsigned int node = 0; node < integrals.size(); ++node)
  {
    momentum[n_directions * node] -= integrals[node][0] * solution.block(1)[0];
    residual.block(1)[0] -= integrals[node][0] * solution.block(0)[n_directions * node];
  }
  double sum = 0;
  for (unsigned int i = 0; i < residual.size(); ++i)
    sum += Utilities::fixed_power<2>(residual[i] / scales[i]);
  return std::sqrt(sum);
}

double DevelopedFlow::size(const FlowVector &solution) const
{
  FieldVector scaled = solution.block(0);
  scaled.scale(scales.block(0));
  return scaled.l2_norm();
}

double DevelopedFlow::target(const FlowVector &solution, const double tolerance) const
{
  // G may balance a body force in a fluid at rest.
  return tolerance *
         std::max(size(solution), 1e-2 * std::abs(solution.block(1)[0]) * scales.block(1)[0]);
}

bool DevelopedFlow::linearize(const FlowVector & /*solution*/)
{
  matrix = 0;
  for (unsigned int face = 0; face < faces.size(); ++face)
  {
    const FullMatrix<double> local = faces[face].jacobian(face, linearization);
    for_each_master(face,
                    [&](const unsigned int i, const unsigned int row, const double row_weight)
                    {
                      for_each_master(
                          face,
                          [&](const unsigned int j, const unsigned int column, const double weight)
                          { matrix.add(row, column, row_weight * weight * local(i, j)); });
                    });
  }
  const ArrayView<double> entries(&matrix.diag_element(0), matrix.n_nonzero_elements());
  Utilities::MPI::sum<double>(entries, communicator, entries);

  // The unknowns and the equations get their scales. A shift lets a swirl be that nothing resists.
  const unsigned int gradient = scales.size() - 1;
  for (unsigned int node = 0; node < integrals.size(); ++node)
  {
    matrix.set(n_directions * node, gradient, -integrals[node][0]);
    matrix.set(gradient, n_directions * node, -integrals[node][0]);
  }
  for (const auto &entry : matrix)
  {
    entry.value() /= scales[entry.row()] * scales[entry.column()];
    if (entry.row() == entry.column() && entry.row() % n_directions == 1)
      entry.value() += 1e-13;
  }
  return true;
}

double DevelopedFlow::solve(FlowVector &step, const FlowVector &residual, double /*reduction*/)
{
  Vector<double> scaled(residual.size());
  for (unsigned int i = 0; i < scaled.size(); ++i)
    scaled[i] = -residual[i] / scales[i];
  bool has_failed = false;
  try
  {
    if (is_root(communicator))
      SparseDirectUMFPACK().solve(matrix, scaled);
  }
  catch (const ExceptionBase &)
  {
    has_failed = true;
  }
  MPI_Bcast(scaled.begin(), static_cast<int>(scaled.size()), MPI_DOUBLE, 0, communicator);
  for (unsigned int i = 0; i < scaled.size(); ++i)
    step[i] = scaled[i] / scales[i];
  return on_any_rank(has_failed ||
                         !std::all_of(scaled.begin(), scaled.end(),
                                      [](const double value) { return std::isfinite(value); }),
                     communicator)
             ? 1
             : 0;
}

bool DevelopedFlow::converge(const OperatingPoint &point, FlowVector &solution)
{
  // The checks of the data have not seen the points of the rim.
  refuse_together(communicator,
                  [&]
                  {
                    for (SectionFace &face : faces)
                      face.impose(point, history, mean_pressure);
                  });
  double conductance = 0;
  for (unsigned int i = 0; i + 1 < scales.size(); ++i)
  {
    const Tensor<1, 3> &own = integrals[i / n_directions];
    scales[i] = std::sqrt(point.mass * own[1] + model.total_viscosity(point) * own[2]);
    conductance += std::pow(own[0] / scales[i], 2);
  }
  scales.block(1)[0] = std::sqrt(conductance);

  Iterate iterate{solution, zero_like(solution), 0};
  iterate.norm = evaluate(iterate.residual, solution);
  // Round-off keeps a stiff fluid above the target, and the same problem must have the same answer.
  if (iterate.norm == last_norm)
    return true;
  const double least_size = 1e-3 * size(solution);
  const auto is_below = [&](const double value, const double tolerance)
  { return value <= std::max(target(iterate.solution, tolerance), tolerance * least_size); };
  FlowVector direction = zero_like(solution);
  for (unsigned int step = 0; !is_below(iterate.norm, 1e-13); ++step)
  {
    linearization.kind = step < 100 ? Linearization::robust : Linearization::convex;
    if (step == 300 || !std::isfinite(iterate.norm) || !linearize(iterate.solution) ||
        solve(direction, iterate.residual, 0) > 0)
      return false;
    if (is_below(size(direction), 1e-11))
    {
      iterate.solution += direction;
      iterate.norm = evaluate(iterate.residual, iterate.solution);
      break;
    }
    if (line_search(*this, iterate, direction) > 0)
      continue;
    if (is_below(size(direction), 1e-7))
      break;
    // Where a wall's stress falls, the derivative need not point downhill.
    if (step >= 100 || !on_any_rank(linearization.has_descent, communicator))
      return false;
    step = 100;
    iterate.norm = evaluate(iterate.residual, iterate.solution);
  }
  solution = iterate.solution;
  last_norm = point.force_no_slip ? last_norm : iterate.norm;
  return true;
}

bool DevelopedFlow::continue_to(const OperatingPoint &point, FlowVector &solution)
{
  solution = 0;
  OperatingPoint stage = point;
  stage.force_no_slip = true;
  stage.rate_scale = 0;
  stage.elasticity = 0;
  if (!converge(stage, solution))
    return false;
  stage = point;
  stage.walls_sharp = false;
  for (int decades = 2; decades <= 16 && !point.force_no_slip; decades += 2)
    if (stage.regularization = std::pow(10., -decades); stage.regularization > point.regularization)
      converge(stage, solution);
  return converge(point, solution);
}

void DevelopedFlow::add_profile(const OperatingPoint &point, const BdfHistory *const new_history,
                                const FieldVector &pressure, DevelopedProfiles &profiles)
{
  history = new_history;
  flow_rate = model.boundaries[boundary].condition->flow_rate()->value({}, point.time);
  double integral = 0;
  for (const SectionFace &face : faces)
    for (const auto &[node, weight] : face.pressure_weights)
      integral += weight * pressure.local_element(node);
  mean_pressure = Utilities::MPI::sum(integral, communicator) / area;

  fault.clear();
  FlowVector solution = last && !point.force_no_slip ? *last : zero_like(scales);
  if (!((last || point.force_no_slip) && converge(point, solution)) &&
      !continue_to(point, solution))
    throw LawError("the developed flow through the boundary '" + model.boundaries[boundary].name +
                   "' was not found" + (fault.empty() ? "" : ": " + fault));
  if (!point.force_no_slip)
    last = solution;
  for (unsigned int face = 0; face < faces.size(); ++face)
    profiles.faces[{faces[face].cell, faces[face].face}] =
        faces[face].velocities(speeds_on(face, solution));
}

template DevelopedFlow::DevelopedFlow(const FlowState<2> &, unsigned int);
template DevelopedFlow::DevelopedFlow(const FlowState<3> &, unsigned int);
} // namespace slipflow::internal
