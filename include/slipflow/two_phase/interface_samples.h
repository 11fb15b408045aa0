#pragma once

#include <slipflow/two_phase/kink.h>

#include <memory>

namespace slipflow::internal
{
/// The quadrature points of the interface, or of its contact line, that are within reach of this
/// rank's cells: a little more than the band is wide. Periodic images are among them.
template <int dim>
class InterfaceSamples
{
public:
  enum Part
  {
    interface,
    contact_line
  };

  /// Collective.
  InterfaceSamples(const CutMesh<dim> &cut, Part part,
                   const KinkedVelocity<dim> *velocity = nullptr);
  ~InterfaceSamples();

  /// The distance from the sphere around one of this rank's cells to the nearest sample; infinite
  /// if there is none within reach.
  double gap(const CellIterator<dim> &cell) const;
  /// The distance to the paraboloid that touches the interface at the nearest sample. That carries
  /// the interface on through a wall, so that the distance keeps the contact angle. It is at most
  /// the band's limit.
  double distance(const Point<dim> &point) const;
  /// Negative in the first fluid, as the nearest sample sees it. It is 0 out of reach, as is
  /// velocity().
  double side(const Point<dim> &point) const;
  /// The velocity at the nearest point of the paraboloid.
  Tensor<1, dim> velocity(const Point<dim> &point) const;

  struct Sample
  {
    Point<dim> position;
    Tensor<1, dim> normal;
    Tensor<2, dim> curvature;
    double cell_width;
    Tensor<1, dim> velocity;
    Tensor<2, dim> velocity_gradient;
  };

  /// The samples, on all ranks, of the separate pieces that are narrower than this many cells, at
  /// most 1. Collective.
  std::vector<Sample> find_specks(double size) const;

  /// Take some of those out. False, with no change, if no others would be left on any rank.
  /// Collective.
  bool remove(const std::vector<Sample> &specks);

private:
  struct Tree;

  void make_tree();

  /// Null if there is none within reach and this margin.
  const Sample *nearest(const Point<dim> &point, double margin = 0) const;

  /// The nearest point of the paraboloid, as an offset along its tangents, and the distance to it.
  static std::pair<Tensor<1, dim>, double> project(const Sample &sample, const Point<dim> &point);

  MPI_Comm communicator;
  double band_limit;
  double reach;
  /// Those of this rank's cells come first.
  std::vector<Sample> samples;
  std::size_t n_own = 0;
  std::unique_ptr<Tree> tree;
};
} // namespace slipflow::internal
