#pragma once

#include <slipflow/physics/term.h>

namespace slipflow::internal::terms
{
/// Streamline diffusion (SUPG): ∫ R·(∇w) a, for the strong momentum residual R. With the distance d
/// of the nodes along u, the degree k, and the viscosity η of the strain D(v):
///
///     a = (1 − Pe₀/Pe)₊ u / (2 sqrt((mass/ρ)² + (|u|/d)²)),    Pe = ρ |u| d / (k η).
///
/// differentiate() has the change of a. For the change of R, the forces and −div τ are tested with
/// (∇w) a beside w: see BulkTangents.
template <typename Number, int n>
struct Supg : Term
{
  Supg() = default;
  Supg(const FlowPoint &point, const TermContext &context)
  {
    const StressTangent tangent = unlifted_tangent(point, context);
    const Tensor<1, 3> u = point.transport();
    const double viscosity = tangent.viscosity + point.polymer_viscosity;
    const Tensor<1, 3> metric = metric_times_transport(point, context);
    const double onset = context.model.least_peclet / peclet_number(point, context, viscosity);
    if (!(onset < 1))
      return;
    const double crossing = u * metric;
    const double squared_rate = crossing + std::pow(context.at.mass / context.at.density, 2);
    const double time = 0.5 / std::sqrt(squared_rate);
    imbalance = point.imbalance;
    transport = u;
    delay = (1 - onset) * time;
    by_velocity = time * onset * (2 / u.norm_square() * u - metric / crossing) -
                  delay / squared_rate * metric;
    by_strain = -time * onset / viscosity * tangent.viscosity_gradient();
  }

  static bool is_active(const TermContext &context) { return context.has_imbalance; }
  /// Whether a is not zero.
  static bool acts_at(const FlowPoint &point, const TermContext &context)
  {
    return peclet_number(point, context,
                         unlifted_tangent(point, context).viscosity + point.polymer_viscosity) >
           context.model.least_peclet;
  }
  static constexpr bool serves(const Purpose purpose) { return purpose == Purpose::jacobian; }
  auto coefficients() { return std::tie(imbalance, transport, delay, by_velocity, by_strain); }

  /// a
  Tensor<1, n, Number> streamline() const { return delay * transport; }

  void add_residual(const FlowPoint & /*point*/, Integrand &integrand) const
  {
    integrand.add(grad_w * streamline(), imbalance);
  }

  template <typename Form>
  void differentiate(Form &form) const
  {
    form.add(imbalance * grad_w,
             delay * dv + transport * (by_velocity * dv + by_strain * strain_dv));
  }

  /// R
  Tensor<1, n, Number> imbalance;
  /// a = delay · transport
  Tensor<1, n, Number> transport;
  Number delay{};
  /// d(delay) = by_velocity · dv + by_strain : dD
  Tensor<1, n, Number> by_velocity;
  SymmetricTensor<2, n, Number> by_strain;

private:
  static StressTangent unlifted_tangent(const FlowPoint &point, const TermContext &context)
  {
    return context.is_lifted && context.at.rate_scale > 0
               ? point.tangent_for(context.model.viscous_law(context.at), point.strain())
               : point.tangent;
  }
  /// G u, for the metric in which u·G u = (|u|/d)². Swirl crosses no cell, and takes the least
  /// distance.
  static Tensor<1, 3> metric_times_transport(const FlowPoint &point, const TermContext &context)
  {
    const Tensor<1, 3> u = point.transport();
    Tensor<1, 3> result =
        context.degree * context.degree * ((point.inverse_jacobian * u) * point.inverse_jacobian);
    if (context.model.has_swirl())
      result[2] = u[2] / std::pow(point.node_distance(context.degree), 2);
    return result;
  }
  static double peclet_number(const FlowPoint &point, const TermContext &context,
                              const double viscosity)
  {
    const Tensor<1, 3> u = point.transport();
    const double crossing = u * metric_times_transport(point, context);
    return crossing > 0 ? context.at.density * u.norm_square() /
                              (std::sqrt(crossing) * context.degree * viscosity)
                        : 0;
  }
};
} // namespace slipflow::internal::terms
