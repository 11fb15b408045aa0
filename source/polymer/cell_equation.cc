#include <slipflow/polymer/cell_equation.h>

namespace slipflow::internal
{
namespace
{
/// Whether fluid is meant to enter, and not only the error of the discrete flow lets it.
bool lets_in(const BoundaryPoint &point)
{
  return point.condition->is_open() ||
         -point.given_velocity * point.normal >
             (point.condition->law() != nullptr ? 1e-2 : 1e-6) * point.given_velocity.norm();
}

bool has_slip(const FlowModel &model)
{
  return std::any_of(model.boundaries.begin(), model.boundaries.end(),
                     [](const FlowModel::Boundary &own) {
                       return own.condition->is_wall() &&
                              own.condition->law()->registered_name() != "no slip";
                     });
}

double longest_time(const std::vector<Mode> &modes)
{
  double longest = 0;
  for (const Mode &mode : modes)
    longest = std::max(longest, mode.time);
  return longest;
}
} // namespace

template <int dim>
CellEquation::CellEquation(const CellFlow<dim> &flow, const UpwindStencil &stencil,
                           const FieldVector &neighbours)
    : polymer(flow.polymer), interior(flow.interior), boundary(flow.boundary), bases(flow.bases()),
      dimension(dim), n(flow.degree() + 1), per_face(flow.points_per_face()),
      gradients(polymer.gradients(interior, boundary))
{
  for (const Mode &mode : polymer.modes)
    factors.push_back(0.5 / (mode.modulus * (1 + mode.time * polymer.rate_factor)));

  std::array<const BoundaryPoint *, 2 * dim> first_points{};
  for (unsigned int first = 0; first < boundary.size(); first += per_face)
    first_points[boundary[first].face] = &boundary[first];
  for (unsigned int i = 0; i < 2 * dim * per_face; ++i)
  {
    const BoundaryPoint *const first = first_points[i / per_face];
    const auto beyond = stencil.beyond(flow.cell->active_cell_index(), i);
    if (beyond.size() > 0)
      add_face_point(i, nullptr, beyond, neighbours);
    else if (first != nullptr)
      add_face_point(i, first + i % per_face, beyond, neighbours);
  }
}

NodeLine CellEquation::line_at(const unsigned int face_point) const
{
  const unsigned int face = face_point / per_face;
  const auto [start, step] = line_behind(face, face_point % per_face, n);
  return {start, step, &bases.ends[face % 2].stress.values};
}

Tensor<1, 3> CellEquation::flux_by_velocity(const unsigned int face, const NodeLine &line,
                                            const unsigned int node) const
{
  // The flux is extrapolated from the nodes, so that the transport sums by parts.
  const unsigned int m = (node - line.start) / line.step;
  return (face % 2 == 0 ? 1 : -1) * (*line.shapes)[m] * interior[node].weight /
         bases.gauss.weights[m] * interior[node].inverse_jacobian[face / 2];
}

void CellEquation::add_face_point(const unsigned int face_point, const BoundaryPoint *const point,
                                  const ArrayView<const UpwindStencil::Entry> beyond,
                                  const FieldVector &neighbours)
{
  Inflow inflow{face_point, line_at(face_point), 0};
  inflow.line.for_each(
      [&](const unsigned int node, double /*shape*/)
      {
        inflow.flux +=
            flux_by_velocity(face_point / per_face, inflow.line, node) * interior[node].velocity;
      });

  if (!(inflow.flux > 0))
    return;

  // Where a slipping wall ends at a sharp corner, the discrete flow leaks through the boundary so
  // fast that the stress would grow despite its relaxation. So a leak enters without stress, and
  // fades out smoothly if it is slow. If no wall slips, that would only end the branch sooner.
  const bool is_leak = point != nullptr && !lets_in(*point);
  if (is_leak && !has_slip(polymer.model))
    return;
  if (is_leak)
  {
    const double slow = 0.03 * interior[point->nearest_node()].weight / longest_time(polymer.modes);
    const double share = 1 / (1 + std::pow(slow / inflow.flux, 2));
    inflow.flux *= share;
    inflow.slope = share * (3 - 2 * share);
  }

  const std::size_t stride = polymer.stride;
  jumps.resize(jumps.size() + stride);
  const auto add = [jump = &jumps[jumps.size() - stride], stride](const double weight,
                                                                  const double *const values)
  {
    for (std::size_t c = 0; c < stride; ++c)
      jump[c] += weight * values[c];
  };
  inflow.line.for_each([&](const unsigned int node, const double shape)
                       { add(shape, polymer.unknowns + node * stride); });
  for (const auto &[node, weight] : beyond)
    add(-weight, neighbours.begin() + node * stride);
  if (point != nullptr && !is_leak && point->condition->develops_polymer())
    add(-1, entering.try_emplace(inflows.size(), polymer, *point, gradients)
                .first->second.unknowns.data());
  inflows.push_back(inflow);
}

void CellEquation::get_residual(double *const rows) const
{
  const std::size_t stride = polymer.stride;
  for (unsigned int q = 0; q < interior.size(); ++q)
  {
    double *const own = rows + q * stride;
    for (std::size_t mode = 0; mode < factors.size(); ++mode)
      polymer.conformation(q, mode).get_decay(gradients[q], own + mode * polymer.count);
    for (std::size_t c = 0; c < stride && polymer.offsets != nullptr; ++c)
      own[c] +=
          polymer.rate_factor * polymer.unknowns[q * stride + c] - polymer.offsets[q * stride + c];
    for (unsigned int d = 0; d < dimension; ++d)
      for_each_slope(q, d,
                     [&, speed = interior[q].inverse_jacobian[d] *
                                 interior[q].velocity](const unsigned int node, const double slope)
                     {
                       for (std::size_t c = 0; c < stride; ++c)
                         own[c] += speed * slope * polymer.unknowns[node * stride + c];
                     });
    for (std::size_t c = 0; c < stride; ++c)
      own[c] *= interior[q].weight;
  }
  for (std::size_t i = 0; i < inflows.size(); ++i)
    inflows[i].line.for_each(
        [&](const unsigned int node, const double shape)
        {
          for (std::size_t c = 0; c < stride; ++c)
            rows[node * stride + c] += shape * inflows[i].flux * jumps[i * stride + c];
        });
  for (std::size_t i = 0; i < interior.size() * stride; ++i)
    rows[i] *= factors[i % stride / polymer.count];
}

template <int dim>
FieldVector viscous_polymer(const FlowState<dim> &state)
{
  FieldVector field = zero_like(state.solution.block(polymer_block));
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  const CellPolymer &polymer = flow.polymer;
                  double *next = field.begin() + polymer.first;
                  for (const Tensor<2, 3> &gradient :
                       polymer.gradients(flow.interior, flow.boundary))
                    for (const auto &mode : flow.model.polymer.modes)
                      to_coordinates(2 * mode->viscosity * gradient, polymer.count,
                                     std::exchange(next, next + polymer.count));
                });
  return field;
}

template CellEquation::CellEquation(const CellFlow<2> &, const UpwindStencil &,
                                    const FieldVector &);
template CellEquation::CellEquation(const CellFlow<3> &, const UpwindStencil &,
                                    const FieldVector &);
SLIPFLOW_INSTANTIATE(viscous_polymer);
} // namespace slipflow::internal
