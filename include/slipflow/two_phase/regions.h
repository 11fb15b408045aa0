#pragma once

#include <slipflow/two_phase/cut_mesh.h>

namespace slipflow::internal
{
/// The connected parts of both fluids: drops, bubbles and what surrounds them. Two nodes of a fluid
/// are connected if they are neighbours in a cell. All ranks know each region by the same number.
template <int dim>
class Regions
{
public:
  static constexpr unsigned int none = numbers::invalid_unsigned_int;

  struct Region
  {
    unsigned int fluid;
    double volume = 0;
    Point<dim> centroid = {};
    /// The area of its interface.
    double area = 0;
  };

  /// The level set is that of `cut`, with ghost entries. Collective.
  Regions(const CutMesh<dim> &cut, const FieldVector &level_set);

  unsigned int size() const { return regions.size(); }
  const Region &operator[](const unsigned int region) const { return regions[region]; }

  /// The region in which a local node lies.
  unsigned int of_node(const unsigned int node) const { return nearest[node_fluids[node]][node]; }

  /// The region of a fluid that is nearest to a local node. Beyond two cells it may be `none`.
  unsigned int near_node(const unsigned int node, const unsigned int fluid) const
  {
    return nearest[fluid][node];
  }

  /// The same for a point of a cell.
  unsigned int near(const PhaseCell<dim> &cell, const Point<dim> &unit_point,
                    unsigned int fluid) const;

  /// For each region of the first fluid and each of the second that it meets, ∫ 1 / |∇φ| over their
  /// interface: the volume that passes to the former as the level set falls by 1.
  std::map<std::pair<unsigned int, unsigned int>, double> contacts;

private:
  /// Fill `nearest` for the nodes' own fluids.
  void connect(const PhaseMesh<dim> &mesh, const FieldVector &layout);
  void spread(const PhaseMesh<dim> &mesh, const FieldVector &layout, unsigned int fluid);
  void measure(const CutMesh<dim> &cut);

  unsigned int degree;
  std::vector<Region> regions;
  std::vector<unsigned char> node_fluids;
  std::array<std::vector<unsigned int>, 2> nearest;
};

/// The union of the maps of all ranks, with the sums of their values. Collective.
std::map<std::pair<unsigned int, unsigned int>, double>
sum_over_ranks(const std::map<std::pair<unsigned int, unsigned int>, double> &own,
               MPI_Comm communicator);
} // namespace slipflow::internal
