#include <slipflow/two_phase/line_forces.h>

namespace slipflow::internal
{
template <int dim>
LineForce<dim>::LineForce(const PhaseStep<dim> &step, const CutCell<dim> &cut,
                          const CutFace<dim> &face, const CutPoint<dim> &point)
    : direction(point.line_direction()), step(step), width(cut.cell->width)
{
  const Capillarity &capillarity = step.settings.capillarity;
  const double tension = capillarity.surface_tension;
  const double time = step.points[0].time;

  const WallLaw *law = face.condition->law();
  if (law == nullptr ||
      std::isinf(law->threshold(wall_point_at(point.position, point.wall_normal, law, 1, time))))
    return;
  pull = tension * (point.cosine() + (point.normal * direction) *
                                         step.trace.line_surplus(step.curvature, cut, face, point));
  if (!face.condition->is_wall())
    return;
  law_point = capillarity.line_point(in_space(point.position), time);
  wetting_force = tension * std::cos(law_point->equilibrium_angle);
  wall_speed = face.condition->wall_velocity(point.position, time) * direction;
  viscosity = step.points[0].viscosity *
              step.cut.mesh.model.viscosity_ratio(in_space(point.position), time);
  range = capillarity.pinning_range(*law_point, viscosity);
  // In one step, the force of the surface tension takes a pinned line 1e-5 of a cell.
  stiffness = 1e5 * tension * step.length / width;
}

template <int dim>
double LineForce<dim>::friction(const double speed) const
{
  const double held = std::clamp(stiffness * speed, range.first, range.second);
  const double sliding = speed - held / stiffness;
  const double force = held == stiffness * speed
                           ? held
                           : step.settings.capillarity.law->friction(sliding, *law_point);
  return step.settings.cox.force(force, sliding, *law_point, viscosity, width);
}

template <int dim>
Tensor<1, dim> LineForce<dim>::force(const Tensor<1, dim> &velocity) const
{
  return (wetting_force - pull - (law_point ? friction(velocity * direction - wall_speed) : 0)) *
         direction;
}

template <int dim>
double LineForce<dim>::damping(const Tensor<1, dim> &velocity, LineTangent &last) const
{
  if (!law_point)
    return 0;
  const double speed = velocity * direction - wall_speed;
  const double change = 1e-6 * (std::abs(speed) + law_point->surface_tension / stiffness);
  // A primal–dual step (Chan, Golub and Mulet). Where the last tangent has predicted less force
  // than
  // sliding takes, the secant to that force at rest brings the line to a halt. The derivative would
  // overshoot.
  const double held = std::clamp(stiffness * speed, range.first, range.second);
  const bool is_pinned = held == stiffness * speed;
  const double predicted = std::clamp(last.at_rest + last.slope * speed, range.first, range.second);
  const double secant = is_pinned ? 0 : (held - predicted) / speed;
  last = is_pinned ? LineTangent{0, stiffness} : LineTangent{predicted, secant};
  return secant + (friction(speed + change) - friction(speed - change)) / (2 * change);
}

template <int dim>
std::optional<double> LineForce<dim>::cosine(const Tensor<1, dim> &velocity) const
{
  if (!law_point)
    return {};
  return std::clamp((force(velocity) * direction + pull) / law_point->surface_tension, -1., 1.);
}

template <int dim>
WallCosines wall_cosines(const PhaseStep<dim> &step, const FieldVector &velocity)
{
  WallCosines cosines;
  PointBasis<dim> basis(step.cut.mesh.model.degree);
  for (const CutCell<dim> &cut : step.cut.cells)
    for (const CutFace<dim> &face : cut.faces)
    {
      double integral = 0;
      double length = 0;
      for (const CutPoint<dim> &point : face.line)
      {
        basis.move_to(point.unit_point);
        if (const auto cosine = LineForce<dim>(step, cut, face, point)
                                    .cosine(basis.value(cut.cell->velocities(velocity))))
        {
          integral += point.weight * *cosine;
          length += point.weight;
        }
      }
      if (length > 0)
        cosines[{cut.cell->iterator->active_cell_index(), face.number}] = integral / length;
    }
  return cosines;
}

template <int dim>
LineResolution line_resolution(const PhaseStep<dim> &step, const FieldVector &velocity,
                               const double radius)
{
  const Capillarity &capillarity = step.settings.capillarity;
  const double viscosity = std::max(step.points[0].viscosity, step.points[1].viscosity);
  const double time = step.points[0].time;
  LineResolution line;
  PointBasis<dim> basis(step.cut.mesh.model.degree);
  for (const CutCell<dim> &cut : step.cut.cells)
    for (const CutFace<dim> &face : cut.faces)
      for (unsigned int q = 0; face.condition->is_wall() && q < face.line.size(); ++q)
      {
        const CutPoint<dim> &point = face.line[q];
        const Tensor<1, dim> direction = point.line_direction();
        basis.move_to(point.unit_point);
        const Tensor<1, dim> relative = basis.value(cut.cell->velocities(velocity)) -
                                        face.condition->wall_velocity(point.position, time);
        line.add(capillarity, capillarity.line_point(in_space(point.position), time), point.weight,
                 relative * direction, viscosity, cut.cell->width,
                 slip_length_at(*face.condition->law(), point.position, point.wall_normal,
                                direction, capillarity.surface_tension, viscosity, radius, time)
                     .value_or(0));
      }
  return line;
}

SLIPFLOW_INSTANTIATE(line_resolution);
template class LineForce<2>;
template class LineForce<3>;
SLIPFLOW_INSTANTIATE(wall_cosines);
} // namespace slipflow::internal
