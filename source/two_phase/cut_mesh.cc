#include <slipflow/two_phase/cut_mesh.h>

#include <deal.II/non_matching/quadrature_generator.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
class UnitLevelSet : public Function<dim>
{
public:
  explicit UnitLevelSet(const unsigned int degree) : basis(degree) {}

  double value(const Point<dim> &point, unsigned int /*component*/) const override
  {
    basis.move_to(point);
    return basis.value(nodal);
  }

  Tensor<1, dim> gradient(const Point<dim> &point, unsigned int /*component*/) const override
  {
    basis.move_to(point);
    return basis.gradient(nodal);
  }

  SymmetricTensor<2, dim> hessian(const Point<dim> &point,
                                  unsigned int /*component*/) const override
  {
    basis.move_to(point);
    SymmetricTensor<2, dim> result;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j <= i; ++j)
        result[i][j] = basis.curvature(nodal, i, j);
    return result;
  }

  std::vector<double> nodal;

private:
  mutable PointBasis<dim> basis;
};

NonMatching::AdditionalQGeneratorData generator_settings()
{
  NonMatching::AdditionalQGeneratorData settings;
  // An interface that grazes a face has two roots close together. Missing them leaves a gap, on
  // whose edges surface tension would pull.
  settings.max_root_finder_splits = 14;
  // Within a thin sheet, the level set has no slope to go by, and the smallest boxes get the
  // midpoint rule.
  settings.max_box_splits = 10;
  return settings;
}

/// The sign is sure if the nodal values keep their distance from zero: an interpolant leaves their
/// range by at most its Lebesgue constant.
template <int dim>
bool may_change_sign(const std::vector<double> &nodal, const unsigned int degree)
{
  const auto [low, high] = std::minmax_element(nodal.begin(), nodal.end());
  return std::abs(*high + *low) <= Utilities::fixed_power<dim>(0.75 + degree / 4.) * (*high - *low);
}

template <int dim>
class Cutter
{
public:
  explicit Cutter(const PhaseMesh<dim> &mesh)
      : mesh(mesh), function(mesh.model.degree), mapping(mapping_degree(mesh.model.degree)),
        rules(QGauss<1>(mesh.model.degree + 1), QGauss<1>(mesh.model.degree + 2)),
        generator(rules, generator_settings()), face_generator(rules, generator_settings())
  {
  }

  /// Returns the cell's fluid. Only for both does it fill `cut`.
  unsigned int divide(CutCell<dim> &cut)
  {
    cell = cut.cell;
    function.nodal = cut.level_set;
    // The generator's tolerances are absolute.
    const auto [low, high] = std::minmax_element(cut.level_set.begin(), cut.level_set.end());
    for (double &value : function.nodal)
      value /= std::max(*high - *low, 1e-100);

    generator.set_1D_quadrature(0);
    generator.generate(function, unit_box);
    if (generator.get_inside_quadrature().size() == 0)
      return 1;
    if (generator.get_outside_quadrature().size() == 0)
      return 0;
    cut.fluids = {in_volume(generator.get_inside_quadrature()),
                  in_volume(generator.get_outside_quadrature())};

    cut.whole = in_volume(mesh.spaces.quadratures[cell->iterator->active_fe_index()]);

    // Errors in the surface tension drive currents, so its rule is the finer one.
    generator.set_1D_quadrature(1);
    generator.generate(function, unit_box);
    cut.interface = in_volume(generator.get_surface_quadrature());
    for (CutPoint<dim> &point : cut.interface)
    {
      restrict_to_zero(point, identity<dim>());
      point.curvature = curvature_at(point);
    }

    for (const unsigned int face : cell->iterator->face_indices())
      if (cell->iterator->at_boundary(face))
        add_face(face, cut);
    return CutMesh<dim>::both;
  }

private:
  void add_face(const unsigned int face, CutCell<dim> &cut)
  {
    const BoundaryCondition &condition = mesh.condition(*cell, face);
    CutFace<dim> divided = divide_face(face, condition);
    if (!condition.is_axis() && !condition.is_periodic())
      return cut.faces.push_back(std::move(divided));
    for (const CutPoint<dim> &point : divided.line)
      cut.seam.push_back(point.position);
  }

  CutPoint<dim> mapped(const Point<dim> &unit_point, const double weight)
  {
    mapping.move_to(unit_point);
    const Tensor<2, dim> jacobian = mapping.gradient(cell->points);
    const Point<dim> position(mapping.value(cell->points));
    return {unit_point,
            position,
            invert(jacobian),
            weight * determinant(jacobian) * mesh.model.revolution(position),
            {},
            {}};
  }

  CutPoints<dim> in_volume(const Quadrature<dim> &rule)
  {
    CutPoints<dim> points;
    points.reserve(rule.size());
    for (unsigned int q = 0; q < rule.size(); ++q)
      points.push_back(mapped(rule.point(q), rule.weight(q)));
    return points;
  }

  CutPoint<dim> on_face(const Point<dim - 1> &face_point, const double weight,
                        const unsigned int face)
  {
    // deal.II counts a face's directions on from its normal.
    Point<dim> unit_point;
    for (unsigned int i = 0; i < dim; ++i)
      unit_point[(face / 2 + 1 + i) % dim] = i + 1 < dim ? face_point[i] : face % 2;
    CutPoint<dim> point = mapped(unit_point, weight);
    const Tensor<1, dim> &across = point.inverse_jacobian[face / 2];
    point.wall_normal = (face % 2 == 0 ? -1 : 1) / across.norm() * across;
    point.weight *= across.norm();
    return point;
  }

  CutPoints<dim> on_face(const Quadrature<dim - 1> &rule, const unsigned int face)
  {
    CutPoints<dim> points;
    for (unsigned int q = 0; q < rule.size(); ++q)
      points.push_back(on_face(rule.point(q), rule.weight(q), face));
    return points;
  }

  /// The measure of the zero set is |∇φ| δ(φ), in the unit cell as in space. `unit_projector` takes
  /// the gradient's part within the cell or the face.
  void restrict_to_zero(CutPoint<dim> &point, const Tensor<2, dim> &unit_projector) const
  {
    const Tensor<1, dim> unit_gradient = function.gradient(point.unit_point, 0);
    const Tensor<1, dim> gradient = unit_gradient * point.inverse_jacobian;
    point.normal = gradient / std::max(gradient.norm(), 1e-100);
    point.weight *= (tangential_projector(point.wall_normal) * gradient).norm() /
                    std::max((unit_projector * unit_gradient).norm(), 1e-100);
  }

  Tensor<2, dim> curvature_at(const CutPoint<dim> &point)
  {
    mapping.move_to(point.unit_point);
    const Tensor<1, dim> gradient = function.gradient(point.unit_point, 0) * point.inverse_jacobian;
    Tensor<2, dim> hessian = function.hessian(point.unit_point, 0);
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        hessian[i][j] -= gradient * mapping.curvature(cell->points, i, j);
    const Tensor<2, dim> along = point.inverse_jacobian * tangential_projector(point.normal);
    const Tensor<2, dim> curvature =
        transpose(along) * hessian * along / std::max(gradient.norm(), 1e-100);
    return curvature / std::max(1., curvature.norm() * cell->width);
  }

  CutFace<dim> divide_face(const unsigned int face, const BoundaryCondition &condition)
  {
    face_generator.set_1D_quadrature(1);
    face_generator.generate(function, unit_box, face);
    CutFace<dim> result{face,
                        &condition,
                        {on_face(face_generator.get_inside_quadrature(), face),
                         on_face(face_generator.get_outside_quadrature(), face)},
                        {}};
    const auto &rule = face_generator.get_surface_quadrature();
    for (unsigned int q = 0; q < rule.size(); ++q)
    {
      result.line.push_back(on_face(rule.point(q), rule.weight(q), face));
      restrict_to_zero(result.line.back(),
                       tangential_projector<dim>(Point<dim>::unit_vector(face / 2)));
    }
    return result;
  }

  const PhaseMesh<dim> &mesh;
  const PhaseCell<dim> *cell = nullptr;
  UnitLevelSet<dim> function;
  PointBasis<dim> mapping;
  hp::QCollection<1> rules;
  NonMatching::QuadratureGenerator<dim> generator;
  NonMatching::FaceQuadratureGenerator<dim> face_generator;
  BoundingBox<dim> unit_box = create_unit_bounding_box<dim>();
};
} // namespace

template <int dim>
CutMesh<dim>::CutMesh(const PhaseMesh<dim> &mesh, const FieldVector &level_set)
    : mesh(mesh), fluids(mesh.spaces.triangulation.n_active_cells())
{
  AssertDimension(dim * level_set.size(), mesh.spaces.n_unknowns(velocity_block));
  Cutter<dim> cutter(mesh);
  const double least = mesh.least_level();
  for (const PhaseCell<dim> &cell : mesh.cells)
  {
    CutCell<dim> cut{&cell, cell.level_set(level_set), {}, {}, {}, {}, {}};
    for (double &value : cut.level_set)
      value = std::abs(value) < least ? -least : value;
    unsigned int &fluid = fluids[cell.iterator->active_cell_index()];
    fluid = cut.level_set[0] < 0 ? 0 : 1;
    if (may_change_sign<dim>(cut.level_set, mesh.model.degree))
      fluid = cutter.divide(cut);
    volume += fluid == 0 ? cell.volume : total_weight(cut.fluids[0]);
    if (fluid != both)
      continue;
    area += total_weight(cut.interface);
    widest_cell = std::max(widest_cell, cell.width);
    narrowest_cell = std::min(narrowest_cell, cell.width);
    cells.push_back(std::move(cut));
  }
  volume = Utilities::MPI::sum(volume, mesh.communicator());
  area = Utilities::MPI::sum(area, mesh.communicator());
  widest_cell = Utilities::MPI::max(widest_cell, mesh.communicator());
  narrowest_cell = Utilities::MPI::min(narrowest_cell, mesh.communicator());
}

template struct CutMesh<2>;
template struct CutMesh<3>;
} // namespace slipflow::internal
