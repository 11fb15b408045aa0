#include <slipflow/base/collective.h>
#include <slipflow/diagnostics/creep.h>
#include <slipflow/diagnostics/yield_surfaces.h>
#include <slipflow/laws/wall_response.h>
#include <slipflow/physics/residuals.h>

namespace slipflow::internal
{
namespace
{
/// |δ ∂γ/∂δ| at a fixed stress η(g) γ, for g² = γ² + δ². In a plug this is the whole rate γ.
double creep_rate(const StressTangent &tangent, const double rate, const double resting_rate)
{
  if (tangent.stiffening == 0)
    return 0;
  const double resting_share = std::pow(resting_rate / tangent.rate, 2);
  const double slope = std::abs(tangent.viscosity + tangent.stiffening);
  return std::abs(tangent.stiffening) * rate * resting_share /
         (slope * (1 - resting_share) + tangent.viscosity * resting_share);
}

template <int dim>
class CreepSums
{
public:
  explicit CreepSums(const FlowState<dim> &state)
      : state(state), points{state.operating_point, state.second_fluid.operating_point},
        wall_areas(state.model.boundaries.size()), wall_excesses(wall_areas.size())
  {
    for (const unsigned int fluid : {0, 1})
      if (points[fluid].rate_scale > 0)
        yield_stresses[fluid] = yield_stress_of(*state.model.fluid(fluid).rheology, points[fluid]);
    for_each_cell(state, Cells::all,
                  [&](const CellFlow<dim> &flow)
                  {
                    for (const FlowPoint &point : flow.interior)
                      add_bulk(point, flow.fluid_at(point),
                               resistance(point, flow.context(flow.fluid_at(point))));
                    for (const BoundaryPoint &point : flow.boundary)
                      if (point.condition->constrained() == ConstrainedComponents::all)
                        add_wall(point, flow.fluid_at(point));
                  });
  }

  Creep result()
  {
    MPI_Comm communicator = state.spaces.communicator();
    const auto sum = [&](const auto &value) { return Utilities::MPI::sum(value, communicator); };
    Creep creep;
    for (const unsigned int fluid : {0, 1})
    {
      const double power = std::max(sum(dissipation[fluid]),
                                    0.1 * sum(sweeping[fluid]) / state.spaces.domain.diameter());
      const double stress = sum(stresses[fluid]);
      creep.fluids[fluid] = {sum(creeping[fluid]), stress > 0 ? power / stress : 0};
      creep.flow_power += power;
    }
    if (const double force = sum(wall_force); force > 0)
      creep.wall_speed = sum(wall_motion) / force;
    creep.is_rigid = points[0].rate_scale + points[1].rate_scale > 0 &&
                     !state.model.polymer.is_present() && !on_any_rank(yields, communicator);

    Utilities::MPI::sum(wall_areas, communicator, wall_areas);
    Utilities::MPI::sum(wall_excesses, communicator, wall_excesses);
    for (unsigned int wall = 0; wall < wall_areas.size(); ++wall)
      if (wall_excesses[wall] > 1e-3 * wall_areas[wall])
        creep.yielding_wall = wall;

    // A channel of this volume and wall area resists its slip with this stress per speed.
    const double channel_resistance = 3 * state.model.total_viscosity(points[0]) *
                                      std::accumulate(wall_areas.begin(), wall_areas.end(), 0.) /
                                      state.spaces.domain.volume(state.model.revolved_coordinate());
    for (const SmoothedSlip &slip : smoothed)
      creep.wall_power +=
          slip.power / std::max(slip.stuck_share + slip.mobility * channel_resistance, 1e-6);
    creep.wall_power = sum(creep.wall_power);
    return creep;
  }

private:
  /// At a fixed trial stress, the smoothing adds the slip Δs. For the law's slope m and the flow's
  /// resistance k, the flow changes by Δs (r + m) / (m + k).
  struct SmoothedSlip
  {
    /// The wall force times Δs.
    double power;
    /// 1 / (r + m), and m / (r + m).
    double mobility;
    double stuck_share;
  };

  void add_bulk(const FlowPoint &point, const unsigned int fluid, const double braking)
  {
    const double stress = point.shear_stress();
    const double rate = point.polymer_viscosity > 0 ? numbers::SQRT2 * point.strain().norm()
                                                    : stress / point.tangent.viscosity;
    stresses[fluid] += point.weight * stress;
    dissipation[fluid] += point.weight * (stress * rate + braking * point.velocity.norm_square());
    sweeping[fluid] += point.weight * stress * point.velocity.norm();
    creeping[fluid] +=
        point.weight * stress * creep_rate(point.tangent, rate, points[fluid].resting_rate());
    yields |= points[fluid].rate_scale > 0 && !(stress <= yield_stresses[fluid]);
  }

  void add_wall(const BoundaryPoint &point, const unsigned int fluid)
  {
    const double stress = wall_shear_stress(point);
    dissipation[fluid] += point.weight * stress * point.slip.norm();
    wall_force += point.weight * stress;
    wall_motion += point.weight * stress * (point.given_velocity + point.slip).norm();
    if (!point.condition->is_wall())
      return;
    wall_areas[point.boundary] += point.weight;
    if (yield_stresses[fluid] > 0)
      wall_excesses[point.boundary] += point.weight * (stress / yield_stresses[fluid] - 1);
    if (point.law != nullptr && point.wall_point.smoothing > 0)
      add_smoothing(point, stress);
  }

  void add_smoothing(const BoundaryPoint &point, const double stress)
  {
    WallPoint question = point.wall_point;
    question.smoothing = 0;
    try
    {
      const WallResponse<3> sharp = ask_law(*point.law, point.trial_stress, question);
      const double slip = sharp.slip.norm();
      const double mobility =
          slip > 0 ? sharp.slip * sharp.derivative * sharp.slip / (slip * slip) : 0;
      smoothed.push_back({point.weight * stress * (point.slip - sharp.slip).norm(), mobility,
                          1 - question.penalty * mobility});
    }
    catch (const LawError &)
    {
      // Without an exact answer, all of the slip is in doubt.
      smoothed.push_back({point.weight * stress * point.slip.norm(), 0, 1});
    }
  }

  const FlowState<dim> &state;
  FluidPoints points;
  std::array<double, 2> yield_stresses{};
  /// By fluid: ∫ τ, ∫ τ γ with the walls' part, ∫ τ |v|, and Creep::Fluid::power.
  std::array<double, 2> stresses{};
  std::array<double, 2> dissipation{};
  std::array<double, 2> sweeping{};
  std::array<double, 2> creeping{};
  bool yields = false;
  double wall_force = 0;
  double wall_motion = 0;
  /// By boundary: the area of a wall, and ∫ (stress / yield stress − 1) over it.
  std::vector<double> wall_areas;
  std::vector<double> wall_excesses;
  std::vector<SmoothedSlip> smoothed;
};
} // namespace

template <int dim>
Creep measure_creep(const FlowState<dim> &state)
{
  return CreepSums<dim>(state).result();
}

SLIPFLOW_INSTANTIATE(measure_creep);

} // namespace slipflow::internal
