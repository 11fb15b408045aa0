
#include <slipflow/polymer/cell_couplings.h>

#include <numeric>

namespace slipflow::internal
{
namespace
{
Tensor<1, 3> read_vector(const double *const values)
{
  return Point<3>(values[0], values[1], values[2]);
}

void add_vector(const Tensor<1, 3> &vector, double *const values)
{
  for (unsigned int i = 0; i < 3; ++i)
    values[i] += vector[i];
}

/// The tensor among the n_point_values of a point.
Tensor<2, 3> read_tensor(const double *const values)
{
  Tensor<2, 3> tensor;
  for (std::size_t i = 0; i < 3; ++i)
    tensor[i] = read_vector(values + 3 * (i + 1));
  return tensor;
}

void add_tensor(const Tensor<2, 3> &tensor, double *const values)
{
  for (std::size_t i = 0; i < 3; ++i)
    add_vector(tensor[i], values + 3 * (i + 1));
}

template <typename Number>
Number *at_point(Number *const values, const std::size_t q)
{
  return values + n_point_values * q;
}
} // namespace

template <int dim>
StressCoupling::StressCoupling(const CellFlow<dim> &flow)
    : count(flow.polymer.count), n_modes(flow.polymer.modes.size()),
      slopes(flow.interior.size() * n_modes * count * count)
{
  for (std::size_t q = 0; q < flow.interior.size(); ++q)
  {
    weights.push_back(flow.interior[q].weight);
    for (unsigned int mode = 0; mode < n_modes; ++mode)
      flow.polymer.conformation(q, mode).differentiate_stress(
          &slopes[(q * n_modes + mode) * count * count]);
  }
  for (const BoundaryPoint &point : flow.boundary)
    if (point.condition->is_open() && point.condition->passes_polymer())
      passages.push_back({&point - flow.boundary.data(), point.stress_shapes,
                          point.weight * point.polymer_passage(), point.normal});
}

void StressCoupling::apply(const double *unknowns, double *const loads) const
{
  static thread_local std::vector<Tensor<2, 3>> stresses;
  stresses.resize(weights.size());
  const double *slope = slopes.data();
  for (unsigned int q = 0; q < weights.size(); ++q)
  {
    std::array<double, 6> change{};
    for (unsigned int mode = 0; mode < n_modes; ++mode, unknowns += count)
      for (unsigned int i = 0; i < count; ++i, slope += count)
        change[i] = std::inner_product(slope, slope + count, unknowns, change[i]);
    stresses[q] = from_coordinates(change.data(), count);
    add_tensor(weights[q] * stresses[q], at_point(loads, q));
  }
  for (const auto &[index, shapes, projector, normal] : passages)
  {
    Tensor<1, 3> traction;
    for (const auto &[node, shape] : shapes)
      traction += shape * (stresses[node] * normal);
    for (const auto &[node, shape] : shapes)
      add_vector(-shape * (projector * traction), at_point(loads, node));
  }
}

void StressCoupling::apply_transposed(double *const responses, double *rows,
                                      const WallLoad *const wall_loads) const
{
  for (const auto &[index, shapes, projector, normal] : passages)
  {
    Tensor<1, 3> velocity = wall_loads != nullptr ? wall_loads[index].velocity : Tensor<1, 3>();
    for (const auto &[node, shape] : shapes)
      velocity += shape * read_vector(at_point(responses, node));
    for (const auto &[node, shape] : shapes)
      add_tensor(-shape / weights[node] * outer_product(velocity * projector, normal),
                 at_point(responses, node));
  }
  const double *slope = slopes.data();
  for (unsigned int q = 0; q < weights.size(); ++q)
  {
    std::array<double, 6> strain{};
    to_coordinates(weights[q] * read_tensor(at_point(responses, q)), count, strain.data());
    for (unsigned int mode = 0; mode < n_modes; ++mode, rows += count)
      for (unsigned int i = 0; i < count; ++i)
        for (unsigned int j = 0; j < count; ++j)
          rows[j] += strain[i] * *slope++;
  }
}

FlowCoupling::FlowCoupling(const CellEquation &equation)
    : stride(equation.polymer.stride), slopes(equation.interior.size() * stride * n_point_values)
{
  const CellPolymer &polymer = equation.polymer;
  double *row = slopes.data();
  for (unsigned int q = 0; q < equation.interior.size(); ++q)
    for (unsigned int mode = 0; mode < polymer.modes.size(); ++mode)
    {
      const FlowPoint &point = equation.interior[q];
      const double factor = equation.factors[mode] * point.weight;
      const std::array<Tensor<2, 3>, 6> by_gradient =
          polymer.conformation(q, mode).decay_by_gradient();
      for (unsigned int c = 0; c < polymer.count; ++c, row += n_point_values)
      {
        add_tensor(factor * transposed_corotating(by_gradient[c], polymer.model), row);
        for (unsigned int d = 0; d < equation.dimension; ++d)
        {
          double change = 0;
          equation.for_each_slope(
              q, d,
              [&](const unsigned int node, const double slope)
              { change += slope * polymer.unknowns[node * stride + mode * polymer.count + c]; });
          add_vector(factor * change * point.inverse_jacobian[d], row);
        }
      }
    }

  entrances.reserve(equation.inflows.size());
  entrance_numbers.reserve(equation.inflows.size() * (stride + 3 * equation.n));
  for (unsigned int index = 0; index < equation.inflows.size(); ++index)
    add_entrance(equation, index);
}

void FlowCoupling::add_entrance(const CellEquation &equation, const unsigned int index)
{
  const Inflow &inflow = equation.inflows[index];
  const auto factor = [&](const unsigned int c)
  { return equation.factors[c / equation.polymer.count]; };
  Entrance &own = entrances.emplace_back(Entrance{inflow.line, entrance_numbers.size(), {}});
  for (unsigned int c = 0; c < stride; ++c)
    entrance_numbers.push_back(factor(c) * equation.jumps[index * stride + c]);
  inflow.line.for_each(
      [&](const unsigned int node, double /*shape*/)
      {
        const Tensor<1, 3> slope =
            inflow.slope *
            equation.flux_by_velocity(inflow.face_point / equation.per_face, inflow.line, node);
        entrance_numbers.insert(entrance_numbers.end(), {slope[0], slope[1], slope[2]});
      });

  const auto found = equation.entering.find(index);
  if (found == equation.entering.end())
    return;
  const EnteringPolymer &beyond = found->second;
  own.by_gradient = beyond.developed.differentiate(beyond.gradient, beyond.unknowns.data());
  for (unsigned int c = 0; c < stride; ++c)
    own.by_gradient[c] = -factor(c) * inflow.flux *
                         transposed_corotating(own.by_gradient[c], equation.polymer.model);
}

void FlowCoupling::apply(const double *const responses, double *const rows) const
{
  for (std::size_t q = 0, row = 0; row * n_point_values < slopes.size(); ++q)
    for (unsigned int c = 0; c < stride; ++c, ++row)
    {
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (unsigned int k = 0; k < n_point_values; ++k)
        sum += at_point(slopes.data(), row)[k] * at_point(responses, q)[k];
      rows[row] += sum;
    }

  for (const Entrance &own : entrances)
  {
    const double *const jump = &entrance_numbers[own.first];
    const double *by_velocity = jump + stride;
    double flux = 0;
    own.line.for_each(
        [&](const unsigned int node, double /*shape*/)
        {
          flux += read_vector(std::exchange(by_velocity, by_velocity + 3)) *
                  read_vector(at_point(responses, node));
        });
    own.line.for_each(
        [&](const unsigned int node, const double shape)
        {
          for (unsigned int c = 0; c < stride; ++c)
            rows[node * stride + c] += shape * flux * jump[c];
        });
    if (own.by_gradient.empty())
      continue;
    Tensor<2, 3> gradient;
    own.line.for_each([&](const unsigned int node, const double shape)
                      { gradient += shape * read_tensor(at_point(responses, node)); });
    own.line.for_each(
        [&](const unsigned int node, const double shape)
        {
          for (unsigned int c = 0; c < stride; ++c)
            rows[node * stride + c] += shape * scalar_product(own.by_gradient[c], gradient);
        });
  }
}

void FlowCoupling::apply_transposed(const double *const unknowns, double *const loads) const
{
  for (std::size_t q = 0, row = 0; row * n_point_values < slopes.size(); ++q)
    for (unsigned int c = 0; c < stride; ++c, ++row)
      for (unsigned int k = 0; k < n_point_values; ++k)
        at_point(loads, q)[k] += unknowns[row] * at_point(slopes.data(), row)[k];

  for (const Entrance &own : entrances)
  {
    const double *const jump = &entrance_numbers[own.first];
    double flux = 0;
    Tensor<2, 3> gradient;
    own.line.for_each(
        [&](const unsigned int node, const double shape)
        {
          const double *const values = unknowns + std::size_t{node} * stride;
          flux += shape * std::inner_product(jump, jump + stride, values, 0.);
          for (unsigned int c = 0; c < own.by_gradient.size(); ++c)
            gradient += shape * values[c] * own.by_gradient[c];
        });
    const double *by_velocity = jump + stride;
    own.line.for_each(
        [&](const unsigned int node, const double shape)
        {
          add_vector(flux * read_vector(std::exchange(by_velocity, by_velocity + 3)),
                     at_point(loads, node));
          add_tensor(shape * gradient, at_point(loads, node));
        });
  }
}

template StressCoupling::StressCoupling(const CellFlow<2> &);
template StressCoupling::StressCoupling(const CellFlow<3> &);
} // namespace slipflow::internal
