#pragma once

#include <slipflow/base/formula.h>
#include <slipflow/geometry/periodic_map.h>
#include <slipflow/laws/viscous_law.h>
#include <slipflow/physics/boundary_condition.h>
#include <slipflow/physics/operating_point.h>
#include <slipflow/physics/polymer.h>

#include <memory>
#include <string>
#include <vector>

namespace slipflow::internal
{
/// The equations and their data, without a mesh. Vectors have three components in any dimension.
struct FlowModel
{
  /// Gives points that are spread over the domain.
  using SamplePoints = std::function<std::vector<Point<3>>()>;

  explicit FlowModel(const unsigned int dimension) : dimension(dimension), n_components(dimension)
  {
  }
  FlowModel(const FlowModel &) = delete;
  FlowModel &operator=(const FlowModel &) = delete;
  ~FlowModel() = default;

  /// Read the keys Axisymmetric, Axis, Swirl and Gravity.
  void read_top_level(Section &root);
  /// If the Viscosity is a formula, its typical value is the geometric mean at the `sample_points`.
  /// Any polymer must have been read.
  void read_fluid(Section &section, const SamplePoints &sample_points);
  void read_discretization(Section &section, bool is_unsteady);
  /// `names` are those of the mesh, in the order of their ids. `hint` ends a message that one lacks
  /// its condition.
  void read_boundaries(Section &section, const std::vector<std::string> &names,
                       const std::string &hint = "");

  /// Add the fluid on the other side of an interface, once all else is read.
  void read_surrounding(Section &section, const SamplePoints &sample_points);

  /// ρ g·x. The pressure unknown is the excess over this, so that weight alone causes no flow
  /// on any mesh.
  template <int dim>
  double hydrostatic_pressure(const Point<dim> &position) const
  {
    return density * (gravity - driving_gravity) * in_dimension<3>(position);
  }

  /// About an axis, the coordinate along it.
  unsigned int axial() const { return 1 - radial; }

  /// The coordinate that is the radius, if there is an axis.
  std::optional<unsigned int> revolved_coordinate() const
  {
    return is_axisymmetric ? std::optional(radial) : std::nullopt;
  }

  /// The length around the axis for which a point stands, or 1.
  template <int dim>
  double revolution(const Point<dim> &position) const
  {
    return is_axisymmetric ? 2 * numbers::PI * position[radial] : 1;
  }

  /// The velocity of a unit rotation about a coordinate axis through the origin. Its product with a
  /// force is the torque. In two dimensions there is only one: about z in the plane, and else the
  /// swirl.
  Tensor<1, 3> rotation(const unsigned int axis, const Point<3> &position) const
  {
    if (is_axisymmetric)
      return position[radial] * Point<3>::unit_vector(2);
    return cross_product_3d(Point<3>::unit_vector(dimension == 3 ? axis : 2), position);
  }
  /// The force per volume, without what the hydrostatic pressure balances.
  Tensor<1, 3> force(const Point<3> &position, const double time) const
  {
    return body_force.vector(position, time) + density * driving_gravity;
  }
  /// The Viscosity at a point, over its typical value, which the rheology has.
  double viscosity_ratio(const Point<3> &position, const double time) const
  {
    return viscosity_varies ? viscosity.value(position, time) / rheology->viscosity : 1;
  }
  /// Nitsche's penalty on a cell of this width.
  double penalty(const unsigned int cell_degree, const double local_viscosity,
                 const double width) const
  {
    return nitsche_penalty * std::pow(cell_degree / 2., 2) * local_viscosity / width;
  }

  /// The viscosity in penalties and norms, for a viscosity_ratio().
  double total_viscosity(const OperatingPoint &at, const double ratio = 1) const
  {
    return ratio * at.viscosity + polymer.viscosity();
  }

  /// The rheology, or while the operating point has no rate scale the Newtonian fluid that stands
  /// for it. While that point is not elastic, this stands for the polymer too.
  ViscousLaw viscous_law(const OperatingPoint &at) const
  {
    return (at.rate_scale == 0 ? ViscousLaw(at.viscosity)
                               : ViscousLaw(*rheology, at.resting_rate(), dimension))
        .with_added(at.is_elastic() ? 0 : polymer.viscosity());
  }

  /// The number of entries of a symmetric tensor that need not be zero.
  unsigned int n_tensor_components() const { return n_components == 3 ? 6 : 4; }

  /// The number of the polymer's unknowns at a point.
  unsigned int n_polymer_components() const { return polymer.modes.size() * n_tensor_components(); }

  /// The indices of the periodic boundaries, each pair once. Throws an InputError if they do not
  /// name each other.
  std::vector<std::pair<unsigned int, unsigned int>> periodic_pairs() const;

  /// For each of periodic_pairs(), what takes the first boundary onto the second. Throws an
  /// InputError if the flow cannot repeat so.
  void set_periods(const std::vector<PeriodicMap> &maps);

  /// The force per volume of a unit drop of the pressure from a periodic boundary to its partner.
  Tensor<1, 3> periodic_drive(unsigned int boundary, const Point<3> &position) const;

  /// Whether no boundary lets the flow choose its flux, which leaves the pressure's level open.
  bool is_closed() const;

  bool is_newtonian() const;
  bool has_swirl() const { return n_components > dimension; }
  /// Whether a coefficient other than the body force depends on the place or the time.
  bool has_varying_material() const;
  /// This fluid for 0, and the surrounding one for 1.
  const FlowModel &fluid(const unsigned int index) const
  {
    return index == 0 ? *this : *surrounding;
  }
  bool has_density() const { return density > 0 || (surrounding && surrounding->density > 0); }

  bool has_free_surface() const;
  /// Whether the weight of a fluid makes the pressure vary on an outlet.
  bool has_weight_on_outflow() const;

  std::vector<std::string> boundary_names() const;

  unsigned int dimension;
  /// The number of velocity components.
  unsigned int n_components;
  /// Whether the plane stands for its revolution, and which coordinate is then the radius.
  bool is_axisymmetric = false;
  unsigned int radial = 0;
  std::unique_ptr<Rheology> rheology;
  Formula viscosity{1, Formula::Range::positive};
  bool viscosity_varies = false;
  Polymer polymer;
  double density = 0;
  Tensor<1, 3> gravity;
  /// The part of gravity along the periods or a droplet's substrate, which no pressure balances.
  Tensor<1, 3> driving_gravity;
  /// The shifts, and the turn, under which the flow repeats.
  std::vector<Tensor<1, 3>> periods;
  std::optional<Turn> turn;
  Formula body_force;
  Formula drag{1, Formula::Range::non_negative};
  Formula initial_velocity;
  /// The formulas that the terms evaluate within the fluid.
  std::vector<const Formula *> coefficients{&body_force, &drag, &viscosity};

  unsigned int degree = 2;
  double nitsche_penalty = 10;
  /// Whether grad-div and the terms that conserve the kinetic energy act.
  bool is_stabilized = false;
  /// SUPG acts above this Péclet number.
  double least_peclet = std::numeric_limits<double>::infinity();

  struct Boundary
  {
    std::string name;
    std::shared_ptr<const BoundaryCondition> condition;
    /// For a periodic boundary: the gradient of a linear function that rises by 1 to the partner
    /// and by 0 over the other periods; or for a turn, 0 and the angle to the partner.
    Tensor<1, 3> period_gradient = {};
    double period_angle = 0;
  };
  /// The boundaries, in the order of their ids.
  std::vector<Boundary> boundaries;
  /// The indices of those that have a lumped model, in the order of the global unknowns.
  std::vector<unsigned int> lumped_boundaries;

  /// The subsection that describes the fluid.
  std::string fluid_name = "Fluid";
  /// In two-phase flow, the model of the other fluid.
  std::unique_ptr<FlowModel> surrounding;
};
} // namespace slipflow::internal
