#pragma once

#include <slipflow/drivers/unsteady_simulation.h>
#include <slipflow/two_phase/interface_keeper.h>
#include <slipflow/two_phase/narrow_band.h>
#include <slipflow/two_phase/phase_system.h>

namespace slipflow::internal
{
/// Two fluids in time. The level set goes half a step with the last velocity, and the other half
/// with the new one. The flow is solved in between, with the interface where the last velocity
/// would take it.
template <int dim>
class TwoPhaseSimulation : public UnsteadySimulation<dim>
{
public:
  TwoPhaseSimulation(const FlowCase<dim> &flow_case, MPI_Comm communicator, Log &log);

  void describe() const override;

private:
  using Base = UnsteadySimulation<dim>;
  using Base::control;
  using Base::flow;
  using Base::flow_case;
  using Base::log;

  /// What an attempt leaves for the end of its step.
  struct Trial
  {
    FieldVector interface_velocity;
    FieldVector level_set;
    FieldVector surrounding_pressure;
    /// The amplitudes of the kink, and the level set of `cut`.
    FieldVector kink;
    FieldVector kink_level_set;
    std::vector<double> open_fluxes;
    std::optional<CutMesh<dim>> cut;
    std::unique_ptr<PhaseStep<dim>> step;
  };

  OperatingPoint find_scales() override;
  typename Base::Attempt attempt_step(FluidPoints &points, BdfHistory &next_history,
                                      const FlowVector *guess) override;
  void finish_step(bool is_accepted) override;
  void adapt(const Vector<double> &indicators, bool has_estimate) override;

  void add_measures(Json &summary) const override;
  void follow_mesh() override;
  void go_on_from(std::unique_ptr<MeshedFlow<dim>> stored_flow, const Json &progress) override;
  Json progress() const override;

  void divide_mesh();
  double first_radius() const;
  /// For a step to `time`.
  std::vector<EarlierKink> earlier_kinks(double time) const;
  /// False if the changed mesh would be too large.
  bool change_mesh(const CellChanges &changes);
  /// The scales at which a fluid flows under the capillary pressure, or under buoyancy if that is
  /// more.
  OperatingPoint scales_at_interface(const FlowModel &fluid) const;
  void set_surrounding_point();
  /// Make the trial's level set and division. Returns why the step is too long for that, or
  /// nothing.
  std::string start_trial(const NarrowBand<dim> &band, double length);

  /// The root mean square of the trial interface's distance from a prediction of second order.
  double deviation(double time) const;

  const TwoPhaseSettings &settings;
  std::unique_ptr<PhaseMesh<dim>> mesh;
  /// The division of the mesh by the flow's level set.
  Division<dim> division;
  const std::unique_ptr<CutMesh<dim>> &cut = division.cut;
  std::unique_ptr<PhaseSystem<dim>> system;
  std::unique_ptr<Trial> trial;
  /// The size of the first interface, to which errors in its position are relative.
  double radius = 0;
  VolumeAccount volume;
  /// As PhaseSystem::open_fluxes(), for the last step.
  std::vector<double> open_fluxes;
  /// The load_imbalance() that was left when the mesh was last shared out.
  double least_imbalance = 1;

  Timings timings;
};
} // namespace slipflow::internal
