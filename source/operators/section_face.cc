#include <slipflow/base/errors.h>
#include <slipflow/operators/section_face.h>
#include <slipflow/physics/developed_polymer.h>
#include <slipflow/physics/residuals.h>
#include <slipflow/physics/stress_elimination.h>
#include <slipflow/physics/terms/nitsche.h>
#include <slipflow/physics/terms/viscous_stress.h>

namespace slipflow::internal
{
template <int dim>
SectionFace::SectionFace(const CellFlow<dim> &flow, const unsigned int face,
                         const PlaneSection<dim> &section, std::vector<Tensor<1, 3>> own_directions)
    : cell(flow.cell->id()), face(face), model(flow.model), degree(flow.degree()),
      directions(std::move(own_directions))
{
  const CellIndices &cell_nodes = flow.spaces.nodes(flow.cell);
  for (const unsigned int a : nodes_on_face<dim>(face, degree + 1))
    nodes.push_back(cell_nodes[velocity_block][a]);
  for (const unsigned int node : cell_nodes[pressure_block])
    pressure_weights.emplace_back(node, 0);

  const TensorQuadrature<dim> quadrature = flow.face_quadrature(face);
  interior = flow.at(quadrature);
  Shapes<dim> pressure_shapes;
  for (unsigned int q = 0; q < interior.size(); ++q)
  {
    FlowPoint &point = interior[q];
    point.weight *= std::abs(point.inverse_jacobian[face / 2] * section.normal);
    add_shapes(quadrature, q, point, section.normal);
    shapes_at<dim>(quadrature.tables(&LineBases::pressure), q, {}, pressure_shapes);
    for (unsigned int a = 0; a < pressure_weights.size(); ++a)
      pressure_weights[a].second += point.weight * pressure_shapes.values[a];
  }

  for (const unsigned int side : GeometryInfo<dim>::face_indices())
    if (const auto other =
            side / 2 != face / 2 ? section.neighbour(flow.cell, face, side) : std::nullopt)
      if (const BoundaryCondition &condition = *model.boundaries[*other].condition;
          !condition.is_axis() && !condition.is_periodic() && condition.flow_rate() == nullptr)
        add_rim(flow, side, *other, section.normal);
}

template <int dim>
void SectionFace::add_shapes(const TensorQuadrature<dim> &quadrature, const unsigned int q,
                             const FlowPoint &point, const Tensor<1, 3> &normal)
{
  Shapes<dim> all;
  shapes_at<dim>(quadrature.tables(&LineBases::velocity), q,
                 in_dimension<dim>(point.inverse_jacobian), all);
  for (const unsigned int a : nodes_on_face<dim>(face, degree + 1))
    shapes.emplace_back(all.values[a],
                        tangential_projector(normal) * in_dimension<3>(all.gradients[a]));
}

template <int dim>
void SectionFace::add_rim(const CellFlow<dim> &flow, const unsigned int side,
                          const unsigned int boundary, const Tensor<1, 3> &normal)
{
  TensorQuadrature<dim> quadrature = flow.face_quadrature(face);
  quadrature.lines[side / 2] = &flow.bases().ends[side % 2];
  const std::vector<double> &stress_shapes = quadrature.lines[side / 2]->stress.values;
  const std::vector<FlowPoint> points = flow.at(quadrature);
  const unsigned int n = degree + 1;
  double length = 0;
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    BoundaryPoint &point = rim.emplace_back();
    static_cast<FlowPoint &>(point) = points[q];
    const Tensor<1, 3> across = tangential_projector(normal) * point.inverse_jacobian[side / 2];
    point.normal = (side % 2 == 0 ? -1 : 1) / across.norm() * across;
    point.weight *= std::abs(point.inverse_jacobian[face / 2] * normal) * across.norm();
    length += point.weight;
    point.face = side;
    point.boundary = boundary;
    const auto [start, stride] = line_behind(side > face ? side - 2 : side, q, n);
    for (unsigned int m = 0; m < n; ++m)
      point.stress_shapes.emplace_back(start + m * stride, stress_shapes[m]);
    add_shapes(quadrature, q, point, normal);

    const auto [wall_start, wall_stride] = line_behind(face > side ? face - 2 : face, q, n);
    wall_points.push_back(flow.cell->at_boundary(side)
                              ? std::optional(wall_start + face % 2 * degree * wall_stride)
                              : std::nullopt);
  }
  double area = 0;
  for (const FlowPoint &point : interior)
    area += point.weight;
  for (std::size_t i = rim.size() - points.size(); i < rim.size(); ++i)
    rim[i].width = area / length;
}

void SectionFace::impose(const OperatingPoint &operating_point, const BdfHistory *const history,
                         const double pressure)
{
  at = operating_point;
  at.profiles.reset();
  modes = CellPolymer(model, at).modes;
  polymer.resize(interior.size() * model.n_polymer_components());
  memories.clear();
  for (unsigned int q = 0; q < interior.size(); ++q)
  {
    FlowPoint &point = interior[q];
    point.viscosity_ratio = model.viscosity_ratio(point.position, at.time);
    const WallMemory &memory = memories.emplace_back(
        history != nullptr ? history->memory(cell, face, q, interior.size()) : WallMemory());
    for (unsigned int c = 0; c < 3; ++c)
      point.momentum_history[c] = model.density * memory.rate_offset(c);
  }
  Tensor<2, 3> along;
  for (const Tensor<1, 3> &direction : directions)
    along += outer_product(direction, direction);
  for (unsigned int i = 0; i < rim.size(); ++i)
  {
    BoundaryPoint &point = rim[i];
    point.viscosity_ratio = model.viscosity_ratio(point.position, at.time);
    point.excess_pressure = pressure;
    within_section("Boundaries/" + model.boundaries[point.boundary].name,
                   [&]
                   {
                     point.impose(model, point.boundary, at,
                                  model.penalty(degree,
                                                model.total_viscosity(at, point.viscosity_ratio),
                                                point.width));
                   });
    point.given_velocity = along * point.given_velocity;
    if (history != nullptr && wall_points[i])
      point.wall_point.memory = history->memory(cell, point.face, *wall_points[i], interior.size());
  }
}

Integrand SectionFace::shape(const unsigned int q, const unsigned int unknown) const
{
  const auto &[value, gradient] = shapes[q * nodes.size() + unknown / directions.size()];
  const Tensor<1, 3> &direction = directions[unknown % directions.size()];
  Integrand jet{value * direction, outer_product(direction, gradient), 0, {}};
  if (model.is_axisymmetric)
    set_hoop_gradient(jet.velocity, point_at(q).hoop_curvature, jet.gradient);
  return jet;
}

void SectionFace::test(const std::vector<Integrand> &factors, double *const result) const
{
  for (unsigned int q = 0; q < factors.size(); ++q)
  {
    const FlowPoint &point = point_at(q);
    const Tensor<1, 3> force =
        factors[q].velocity + hoop_force(factors[q].gradient, point.hoop_curvature);
    for (unsigned int d = 0; d < directions.size(); ++d)
    {
      const double by_value = point.weight * (directions[d] * force);
      const Tensor<1, 3> by_gradient = point.weight * (directions[d] * factors[q].gradient);
      for (unsigned int a = 0; a < nodes.size(); ++a)
      {
        const auto &[value, gradient] = shapes[q * nodes.size() + a];
        result[a * directions.size() + d] += by_value * value + by_gradient * gradient;
      }
    }
  }
}

Vector<double> SectionFace::residual(const Vector<double> &speeds)
{
  const auto set_flow = [&](const unsigned int q, FlowPoint &point)
  {
    point.velocity = 0;
    point.velocity_gradient = 0;
    for (unsigned int j = 0; j < n_unknowns(); ++j)
    {
      const Integrand own = shape(q, j);
      point.velocity += speeds[j] * own.velocity;
      point.velocity_gradient += speeds[j] * own.gradient;
    }
  };
  for (unsigned int q = 0; q < interior.size(); ++q)
    set_flow(q, interior[q]);
  for (unsigned int i = 0; i < rim.size(); ++i)
    set_flow(interior.size() + i, rim[i]);
  const auto add_polymer = [&](const unsigned int q, const SymmetricTensor<2, 3> &strain)
  {
    if (!modes.empty())
      DevelopedPolymer(modes, model, directions[0], memories[q], n_profile_states)
          .add_stress(strain, &polymer[std::size_t{q} * model.n_polymer_components()], interior[q]);
  };
  if (!eliminate_stress(model.viscous_law(at), interior, rim, add_polymer))
    throw LawError("the stress was not found");

  std::vector<Integrand> factors;
  for (const FlowPoint &point : interior)
    factors.push_back({total_force(point, {model, at, degree}), point.extra_stress, 0, {}});
  for (BoundaryPoint &point : rim)
  {
    point.threshold = point.law != nullptr ? point.law->threshold(point.wall_point)
                                           : std::numeric_limits<double>::infinity();
    factors.push_back({-terms::Nitsche<double, 3>::traction(point), {}, 0, {}});
  }
  Vector<double> result(n_unknowns());
  test(factors, result.begin());
  return result;
}

FullMatrix<double> SectionFace::jacobian(const unsigned int number, Linearization &linearization)
{
  linearization.adjust(number, interior);
  linearization.adjust(number, rim);
  const std::vector<PointBlock> inverse =
      rim.empty() ? std::vector<PointBlock>() : inverse_local_jacobian(interior, rim);
  std::vector<Integrand> factors(interior.size() + rim.size());
  const auto traction_at = [&](const BoundaryPoint &point)
  {
    Tensor<1, 3> sum;
    for (const auto &[q, value] : point.stress_shapes)
      sum += value * factors[q].gradient * point.normal;
    return sum;
  };

  FullMatrix<double> transposed(n_unknowns());
  for (unsigned int j = 0; j < n_unknowns(); ++j)
  {
    for (unsigned int q = 0; q < interior.size(); ++q)
    {
      const Integrand own = shape(q, j);
      factors[q] = {(at.mass + resistance(interior[q], {model, at, degree})) * own.velocity,
                    terms::stress_change(interior[q].tangent, symmetrize(own.gradient)),
                    0,
                    {}};
    }
    // As in stress_elimination.h: (I + S G) db = Π dv + S (dτ n − r dv), and then dτ loses C L db.
    std::vector<Tensor<1, 3>> wall_residuals(rim.size());
    for (const auto &[row, column, block] : inverse)
    {
      const BoundaryPoint &point = rim[column];
      const Tensor<1, 3> velocity = shape(interior.size() + column, j).velocity;
      wall_residuals[row] +=
          block *
          (point.constrained * velocity +
           point.slip_derivative * (traction_at(point) - point.wall_point.penalty * velocity));
    }
    for (unsigned int i = 0; i < rim.size(); ++i)
      for (const auto &[q, value] : rim[i].stress_shapes)
        factors[q].gradient -=
            value * rim[i].weight / interior[q].weight *
            Tensor<2, 3>(terms::stress_change(
                interior[q].tangent, symmetrize(outer_product(wall_residuals[i], rim[i].normal))));
    for (unsigned int i = 0; i < rim.size(); ++i)
      factors[interior.size() + i].velocity =
          terms::Nitsche<double, 3>::total_penalty_at(rim[i]) * wall_residuals[i] -
          rim[i].constrained * traction_at(rim[i]);
    test(factors, &transposed(j, 0));
  }
  FullMatrix<double> matrix;
  matrix.copy_transposed(transposed);
  return matrix;
}

std::vector<Tensor<1, 3>> SectionFace::node_integrals() const
{
  std::vector<Tensor<1, 3>> integrals(nodes.size());
  for (unsigned int k = 0; k < interior.size() * nodes.size(); ++k)
  {
    const auto &[value, gradient] = shapes[k];
    integrals[k % nodes.size()] +=
        interior[k / nodes.size()].weight * Point<3>(value, value * value, gradient.norm_square());
  }
  return integrals;
}

std::vector<Tensor<1, 3>> SectionFace::velocities(const Vector<double> &speeds) const
{
  std::vector<Tensor<1, 3>> values(interior.size());
  for (unsigned int q = 0; q < values.size(); ++q)
    for (unsigned int j = 0; j < n_unknowns(); ++j)
      values[q] += speeds[j] * shape(q, j).velocity;
  return values;
}

template SectionFace::SectionFace(const CellFlow<2> &, unsigned int, const PlaneSection<2> &,
                                  std::vector<Tensor<1, 3>>);
template SectionFace::SectionFace(const CellFlow<3> &, unsigned int, const PlaneSection<3> &,
                                  std::vector<Tensor<1, 3>>);
} // namespace slipflow::internal
