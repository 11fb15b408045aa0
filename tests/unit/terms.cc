#include "support/cases.h"

#include <slipflow/physics/term_lists.h>

#include <random>

// Each term of physics/term_lists.h alone, at a random point. A new term is tested once it is
// listed.
namespace slipflow::internal
{
namespace
{
class RandomPoints
{
public:
  double number() { return std::uniform_real_distribution(-1., 1.)(generator); }

  template <int rank>
  Tensor<rank, 3> tensor()
  {
    Tensor<rank, 3> result;
    for (unsigned int i = 0; i < result.n_independent_components; ++i)
      result[result.unrolled_to_component_indices(i)] = number();
    return result;
  }

  WallJet<double, 3> jet()
  {
    return {{tensor<1>(), tensor<2>(), number(), tensor<1>()}, tensor<1>(), tensor<1>()};
  }

  /// Fluid comes in through the boundary.
  BoundaryPoint point()
  {
    BoundaryPoint own;
    own.position = {0.3, 0.6, 0.2};
    own.inverse_jacobian = tensor<2>();
    own.velocity = tensor<1>();
    own.velocity_gradient = tensor<2>();
    own.mesh_velocity = 0.3 * tensor<1>();
    own.imbalance = tensor<1>();
    own.normal = 0.3 * tensor<1>() - own.velocity / own.velocity.norm();
    own.normal /= own.normal.norm();
    own.residual = tensor<1>();
    return own;
  }

private:
  std::mt19937 generator{7};
};

double contract(const WallJet<double, 3> &first, const WallJet<double, 3> &second)
{
  return first.velocity * second.velocity + scalar_product(first.gradient, second.gradient) +
         first.pressure * second.pressure + first.pressure_gradient * second.pressure_gradient +
         first.traction * second.traction + first.wall_residual * second.wall_residual;
}

/// A fluid in which every term is active.
struct TermCase
{
  TermCase()
      : flow_case(case_of<3>(
            box("0, 0, 0", "1, 1, 1", 1) + paste(0.2, 0.1, 0.6) +
            Keys{"Discretization/Stabilization=true", "Fluid/Drag=2 + x"} + pressure_on("left", 1) +
            boundary("right", "outflow") + threshold_wall("bottom", 0.1, 1) +
            boundary("top", "velocity", {"Velocity=1; 2; 3"}) + boundary("back", "symmetry") +
            boundary("front", "traction", {"Traction=1; x; y"})))
  {
    at.density = 40;
    at.mass = 7;
    at.rate_scale = 1;
    at.regularization = 1e-2;
  }

  /// The point after a step along `variation`. Its stress changes so that τn follows.
  BoundaryPoint moved(BoundaryPoint point, const WallJet<double, 3> &variation,
                      const double step) const
  {
    point.velocity += step * variation.velocity;
    point.velocity_gradient += step * variation.gradient;
    point.excess_pressure += step * variation.pressure;
    point.excess_pressure_gradient += step * variation.pressure_gradient;
    point.residual += step * variation.wall_residual;
    point.tangent = point.tangent_for(flow_case.model.viscous_law(at), point.strain());
    const Tensor<1, 3> half =
        variation.traction - (variation.traction * point.normal) / 2 * point.normal;
    point.extra_stress += 2 * step * symmetrize(outer_product(half, point.normal));
    return point;
  }

  /// `state(form)` must be the derivative of `residual(point)`, unless that is null, and must have
  /// a transpose.
  template <typename Statement>
  void check(const BoundaryPoint &point, const Statement &state,
             const std::function<WallJet<double, 3>(const BoundaryPoint &)> &residual)
  {
    const WallJet<double, 3> variation = random.jet();
    const WallJet<double, 3> test = random.jet();
    WallJet<double, 3> product;
    WallJet<double, 3> transposed_product;
    terms::Form<false, WallJet<double, 3>> form{variation, product};
    terms::Form<true, WallJet<double, 3>> transposed_form{test, transposed_product};
    state(form);
    state(transposed_form);
    const double value = contract(test, product);
    EXPECT_NEAR(contract(transposed_product, variation), value, 1e-13 * std::abs(value));
    n_nonzero += value != 0 ? 1 : 0;
    if (residual)
    {
      EXPECT_NEAR((contract(test, residual(moved(point, variation, 1e-6))) -
                   contract(test, residual(moved(point, variation, -1e-6)))) /
                      2e-6,
                  value, 1e-7 * std::abs(value) + 1e-8);
    }
  }

  FlowCase<3> flow_case;
  OperatingPoint at;
  RandomPoints random;
  unsigned int n_nonzero = 0;
};
} // namespace

TEST(Terms, WithinTheCellsHaveTheDerivativeOfTheirResidual)
{
  TermCase fluid;
  const TermContext context{fluid.flow_case.model, fluid.at, 2, 0.5, false, true};
  const BoundaryPoint point = fluid.moved(fluid.random.point(), {}, 0);
  unsigned int n_terms = 0;
  const auto check = [&](auto tag, const auto &add_residual)
  {
    using Term = terms::Scalar<decltype(tag)>;
    SCOPED_TRACE(typeid(Term).name());
    EXPECT_TRUE(Term::is_active(context));
    n_terms += Term::serves(Purpose::jacobian) || Term::serves(Purpose::multigrid) ? 1 : 0;
    std::function<WallJet<double, 3>(const BoundaryPoint &)> residual =
        [&](const BoundaryPoint &own)
    {
      WallJet<double, 3> integrand;
      add_residual(Term(own, context), own, integrand);
      return integrand;
    };
    if (Term::serves(Purpose::multigrid) && !Term::serves(Purpose::jacobian))
      residual = nullptr;
    fluid.check(
        point, [&](auto &form) { Term(point, context).differentiate(form); }, residual);
  };
  terms::Forces::for_each(
      [&](auto tag)
      {
        check(tag, [](const auto &term, const FlowPoint &own, Integrand &sum)
              { sum.velocity = term.force(own); });
      });
  terms::WeakTerms::for_each(
      [&](auto tag)
      {
        check(tag, [](const auto &term, const FlowPoint &own, Integrand &sum)
              { term.add_residual(own, sum); });
      });
  EXPECT_EQ(fluid.n_nonzero, n_terms);
}

TEST(Terms, OnTheBoundaryHaveTheDerivativeOfTheirResidual)
{
  TermCase fluid;
  for (unsigned int boundary = 0; boundary < fluid.flow_case.model.boundaries.size(); ++boundary)
  {
    BoundaryPoint point = fluid.moved(fluid.random.point(), {}, 0);
    point.impose(fluid.flow_case.model, boundary, fluid.at, 3);
    point.update_slip();
    SCOPED_TRACE(point.boundary_name);
    terms::BoundaryTerms::for_each(
        [&](auto tag)
        {
          using Term = terms::Scalar<decltype(tag)>;
          const auto residual = [&](const BoundaryPoint &own)
          {
            // Where the normal velocity is given, b takes it out of the continuity equation.
            const bool has_flux =
                std::is_same_v<Term, terms::Nitsche<double, 3>> && own.condition->is_open();
            return WallJet<double, 3>{
                {Term::traction(own), {}, has_flux ? own.velocity * own.normal : 0, {}}, {}, {}};
          };
          if (Term::is_active(point))
            fluid.check(
                point, [&](auto &form) { Term(point).differentiate(form); }, residual);
        });
    fluid.check(
        point,
        [&](auto &form) { terms::Nitsche<double, 3>(point).differentiate_wall_residual(form); },
        [&](BoundaryPoint own)
        {
          own.update_slip();
          return WallJet<double, 3>{{}, {}, own.constrained * own.velocity - own.slip};
        });
  }
  // Nitsche's terms on all six, the outflow and its backflow, three leaks, and four equations for
  // b.
  EXPECT_EQ(fluid.n_nonzero, 15U);
}

TEST(Terms, OfTheStressHaveItsDerivative)
{
  TermCase fluid;
  const ViscousLaw law = fluid.flow_case.model.viscous_law(fluid.at);
  FlowPoint point = fluid.random.point();
  const Tensor<1, 3> amplitude = fluid.random.tensor<1>();
  const Tensor<1, 3> gradient = fluid.random.tensor<1>();
  const Tensor<1, 3> normal = fluid.random.tensor<1>();
  const SymmetricTensor<2, 3> strain = symmetrize(outer_product(amplitude, gradient));
  const auto stress_after = [&](const double step)
  {
    point.set_stress(law, point.strain() + step * strain);
    return point.extra_stress;
  };
  const SymmetricTensor<2, 3> difference = (stress_after(1e-6) - stress_after(-1e-6)) / 2e-6;
  stress_after(0);
  EXPECT_LE((terms::stress_change(point.tangent, strain) - difference).norm(),
            1e-8 * difference.norm());
  EXPECT_LE(
      (terms::traction_matrix(point.tangent, gradient, normal) * amplitude - difference * normal)
          .norm(),
      1e-8 * difference.norm());
}
} // namespace slipflow::internal
