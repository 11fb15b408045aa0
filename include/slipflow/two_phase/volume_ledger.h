#pragma once

#include <slipflow/two_phase/phase_step.h>
#include <slipflow/two_phase/regions.h>

namespace slipflow::internal
{
/// What a step leaves open of a region's volume. The fluid, the centroid and the volume identify
/// the region on any mesh and any ranks.
struct RegionBalance
{
  unsigned int fluid = 0;
  std::array<double, 3> centroid{};
  double volume = 0;
  /// What it still lacks, and its rate of growth.
  double deficit = 0;
  double flux = 0;
};

/// The volumes over a run. The numbers are those of the first fluid.
struct VolumeAccount
{
  double initial = 0;
  /// With all that has crossed the boundary.
  double wanted = 0;
  /// The sum of the corrections.
  double added = 0;
  std::vector<RegionBalance> regions;
};

/// The volume that each region should have, as regions move, merge and break up within a step. All
/// ranks have the same ledger, and its functions are collective.
template <int dim>
class VolumeLedger
{
public:
  VolumeLedger(Regions<dim> regions, const std::vector<RegionBalance> &balances);

  /// Add what crosses the boundary in a step. A region that the boundary closes in cannot grow,
  /// and any flux through its interface is an error.
  void add_fluxes(const PhaseStep<dim> &step, const KinkedVelocity<dim> &velocity);

  /// Go on with other regions on the same mesh. Those that overlap share their volumes. The volume
  /// of a closed one that has vanished goes to the others of its fluid.
  void follow(Regions<dim> next, const PhaseMesh<dim> &mesh);

  /// By region, a potential u. Lowering the level set by u₀ − u₁ between a region of the first
  /// fluid and one of the second is the least change that gives all their volumes.
  Vector<double> potentials() const;

  /// The largest relative defect of volume, where no region counts as smaller than `least_volume`.
  double largest_defect(double least_volume) const;

  /// Over the regions of the first fluid.
  double wanted_volume() const;

  std::vector<RegionBalance> balances() const;

  Regions<dim> regions;
  /// The volume of the closed regions that have vanished with the last of their fluid.
  double lost_volume = 0;

private:
  struct Entry
  {
    double wanted = 0;
    double flux = 0;
    bool is_open = false;
  };

  /// Share a volume out by area: among the open regions of a fluid, or if it has none and
  /// `must_be_open` is false, among the others. False if there is none to take it.
  bool absorb(double volume, unsigned int fluid, bool must_be_open);

  std::vector<Entry> entries;
};

/// By region, whether fluid can enter or leave it through the boundary. `regions` may be those of a
/// division near `cut`. Collective.
template <int dim>
std::vector<bool> open_regions(const Regions<dim> &regions, const CutMesh<dim> &cut, double time);
} // namespace slipflow::internal
