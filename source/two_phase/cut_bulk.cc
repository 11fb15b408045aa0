#include <slipflow/fe/local_blocks.h>
#include <slipflow/physics/residuals.h>
#include <slipflow/physics/tangents.h>
#include <slipflow/two_phase/cut_bulk.h>

#include <deal.II/base/quadrature_lib.h>

namespace slipflow::internal
{
namespace
{
/// div τ for SUPG. As in any other cell, it is that of the polynomial through τ at the Gauss
/// points.
template <int dim>
class StressDivergence
{
public:
  explicit StressDivergence(CutFluid<dim> fluid)
      : basis(QGauss<1>(fluid.model.degree + 1).get_points())
  {
    for (const CutPoint<dim> &at : fluid.cut.whole)
    {
      FlowPoint &point = gauss_points.emplace_back();
      fluid.evaluate(at, point);
      fluid.add_stress(point);
      velocity_shapes.push_back(fluid.shapes[velocity_block]);
    }
  }

  Tensor<1, 3> at(const CutPoint<dim> &cut_point, const FlowPoint &point)
  {
    basis.move_to(cut_point.unit_point);
    basis.shapes(cut_point.inverse_jacobian, shapes);
    Tensor<1, 3> divergence;
    SymmetricTensor<2, 3> stress;
    for (unsigned int g = 0; g < gauss_points.size(); ++g)
    {
      divergence += gauss_points[g].extra_stress * in_dimension<3>(shapes.gradients[g]);
      stress += shapes.values[g] * gauss_points[g].extra_stress;
    }
    return divergence + hoop_divergence(stress, point.hoop_curvature);
  }

  /// Test div dτ with (∇w) a at the point of the last call of at().
  void add_test(const Shapes<dim> &tests, const FlowPoint &point, const Tensor<1, 3> &streamline)
  {
    moments.resize(tests.size() * gauss_points.size());
    auto moment = moments.begin();
    for (const Tensor<1, dim> &gradient : tests.gradients)
    {
      const double factor = point.weight * (gradient * in_dimension<dim>(streamline));
      for (unsigned int g = 0; g < gauss_points.size(); ++g, ++moment)
      {
        moment->gradient += factor * shapes.gradients[g];
        moment->over_radius += factor * shapes.values[g] * point.hoop_curvature[0];
      }
    }
  }

  /// Add −∫ div dτ·(∇w) a.
  void add_to(FullMatrix<double> &jacobian) const
  {
    for (unsigned int g = 0; g < gauss_points.size() && !moments.empty(); ++g)
      for (unsigned int column = 0; column < dim * velocity_shapes[g].size(); ++column)
      {
        Tensor<1, 3> value;
        Tensor<2, 3> gradient;
        value[column % dim] = velocity_shapes[g].values[column / dim];
        gradient[column % dim] = in_dimension<3>(velocity_shapes[g].gradients[column / dim]);
        if (gauss_points[g].hoop_curvature[0] > 0)
          set_hoop_gradient(value, gauss_points[g].hoop_curvature, gradient);
        const SymmetricTensor<2, 3> stress =
            terms::stress_change(gauss_points[g].tangent, symmetrize(gradient));
        const Tensor<2, dim> in_plane = in_dimension<dim>(Tensor<2, 3>(stress));
        const Tensor<1, dim> hoop =
            in_dimension<dim>(hoop_divergence(stress, Tensor<1, 2>({1., 0.})));
        for (unsigned int a = 0; a < velocity_shapes[g].size(); ++a)
        {
          const Moment &moment = moments[a * gauss_points.size() + g];
          for (unsigned int i = 0; i < dim; ++i)
            jacobian(a * dim + i, column) -=
                in_plane[i] * moment.gradient + hoop[i] * moment.over_radius;
        }
      }
  }

private:
  /// The integrals of a·∇φ times the gradient of a stress shape function, and times its value over
  /// r.
  struct Moment
  {
    Tensor<1, dim> gradient;
    double over_radius = 0;
  };

  std::vector<FlowPoint> gauss_points;
  std::vector<Shapes<dim>> velocity_shapes;
  PointBasis<dim> basis;
  Shapes<dim> shapes;
  /// By velocity node, then by Gauss point.
  std::vector<Moment> moments;
};
} // namespace

template <int dim>
void add_cut_bulk(CutFluid<dim> &fluid, PointAssembly<dim> &assembly)
{
  TermContext context{fluid.model, fluid.operating_point, fluid.model.degree,
                      fluid.cut.cell->width};
  std::optional<StressDivergence<dim>> divergence;
  BulkTangents<double, 3> tangents;
  FlowPoint point;
  for (const CutPoint<dim> &at : fluid.cut.fluids[fluid.phase])
  {
    fluid.evaluate(at, point);
    fluid.add_history(at, point);
    fluid.add_stress(point);
    context.has_imbalance = terms::Supg<double, 3>::acts_at(point, context);
    if (context.has_imbalance && !divergence)
      divergence.emplace(fluid);
    if (context.has_imbalance)
      point.imbalance = total_force(point, context) - divergence->at(at, point);
    assembly.add_residual(fluid.shapes, point, bulk_integrand(point, context));
    if (!assembly.has_jacobian)
      continue;

    tangents.clear();
    tangents.set(0, 1, 0, point, context);
    assembly.add_derivative(
        fluid.shapes, point,
        [&](const Integrand &variation)
        {
          Integrand result = tangents.product<false>(0, Purpose::jacobian, 1, variation);
          result.add(terms::grad_w, tangents.stress(0, symmetrize(variation.gradient)));
          return result;
        });
    if (context.has_imbalance)
      divergence->add_test(fluid.shapes[velocity_block], point, tangents.streamline(0));
  }
  if (divergence)
    divergence->add_to(assembly.jacobian);
}

SLIPFLOW_INSTANTIATE(add_cut_bulk);
} // namespace slipflow::internal
