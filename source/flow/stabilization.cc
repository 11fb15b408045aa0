#include <slipflow/flow/bulk_terms.h>
#include <slipflow/flow/local_blocks.h>
#include <slipflow/flow/stabilization.h>
#include <slipflow/flow/stress_elimination.h>

namespace slipflow::internal
{
namespace
{
/// All but the imbalance.
template <int dim>
Stabilizer<dim> stabilizer_at(const CellFlow<dim> &flow, const FlowPoint<dim> &point)
{
  Stabilizer<dim> terms;
  const double speed = point.transport().norm();
  if (speed == 0)
    return terms;
  double steepest = 0;
  for (unsigned int d = 0; d < dim; ++d)
    steepest = std::max(steepest, point.inverse_jacobian[d].norm_square());
  const double spacing = 1 / (std::sqrt(steepest) * flow.degree());
  const double density = flow.operating_point.density;
  const Tensor<1, dim> along = point.transport() / speed;
  terms.expansion = density * point.divergence() / 2;
  terms.bulk_viscosity = density * speed * spacing / 2;
  terms.compression_derivative = point.divergence() * density * spacing / 2 * along;

  const double peclet = density * speed * spacing / (flow.degree() * point.tangent.viscosity);
  if (peclet <= 1)
    return terms;
  const double crossing = std::pow(speed / spacing, 2);
  const double squared_rate = crossing + std::pow(flow.operating_point.mass / density, 2);
  const double time = 0.5 / std::sqrt(squared_rate);
  const double share = 1 - 1 / peclet;
  terms.streamline = share * time * point.transport();
  terms.streamline_derivative =
      time * (share * identity<dim>() +
              (1 / peclet - share * crossing / squared_rate) * outer_product(along, along));
  return terms;
}

/// A stress that is given at the quadrature points.
template <int dim>
class StressField : public TensorProduct<dim, SymmetricTensor<2, dim>>
{
public:
  explicit StressField(const CellFlow<dim> &flow) : hoop(flow.interior.size()), flow(flow)
  {
    this->nodal.resize(flow.interior.size());
  }

  void differentiate() { this->evaluate(flow.grid().tables(&LineBases::stress)); }

  Tensor<1, dim> divergence(const unsigned int q) const
  {
    Tensor<1, dim> sum;
    for (unsigned int d = 0; d < dim; ++d)
      sum += this->jets[q].slopes[d] * flow.interior[q].inverse_jacobian[d];
    const Tensor<1, dim> radial = flow.interior[q].inverse_radius * Point<dim>::unit_vector(0);
    return sum + this->nodal[q] * radial - hoop[q] * radial;
  }

  std::vector<double> hoop;

private:
  const CellFlow<dim> &flow;
};

/// The shape function of one unknown at a point.
template <int dim>
struct Variation
{
  Variation(const FlowPoint<dim> &point, const unsigned int unknown)
  {
    if (unknown >= point.n_velocity_unknowns())
    {
      pressure_gradient = point.pressure_shape_gradients[unknown - point.n_velocity_unknowns()];
      return;
    }
    velocity[unknown % dim] = point.velocity_shapes[unknown / dim];
    gradient[unknown % dim] = point.velocity_shape_gradients[unknown / dim];
    hoop_strain = velocity[0] * point.inverse_radius;
  }

  Tensor<1, dim> velocity;
  Tensor<2, dim> gradient;
  double hoop_strain = 0;
  Tensor<1, dim> pressure_gradient;
};

/// The derivative of τ by one unknown, for that of the wall residuals.
template <int dim>
void vary_stress(const CellFlow<dim> &flow, const FullMatrix<double> &wall_residuals,
                 const unsigned int unknown, StressField<dim> &stress)
{
  for (unsigned int q = 0; q < flow.interior.size(); ++q)
    stress.nodal[q] = symmetrize(Variation<dim>(flow.interior[q], unknown).gradient);
  for (unsigned int i = 0; i < flow.boundary.size(); ++i)
    subtract_lifting(flow.interior, flow.boundary[i],
                     get_column_block<dim>(wall_residuals, i, unknown), stress.nodal);
  for (unsigned int q = 0; q < flow.interior.size(); ++q)
    std::tie(stress.nodal[q], stress.hoop[q]) = flow.interior[q].tangent.stress(
        stress.nodal[q], Variation<dim>(flow.interior[q], unknown).hoop_strain);
  stress.differentiate();
}
} // namespace

template <int dim>
std::vector<Stabilizer<dim>> stabilizers(const CellFlow<dim> &flow)
{
  if (!flow.is_stabilized())
    return {};
  std::vector<Stabilizer<dim>> all;
  all.reserve(flow.interior.size());
  for (const FlowPoint<dim> &point : flow.interior)
    all.push_back(stabilizer_at(flow, point));
  if (std::all_of(all.begin(), all.end(),
                  [](const Stabilizer<dim> &terms)
                  { return terms.streamline == Tensor<1, dim>(); }))
    return all;

  StressField<dim> stress(flow);
  for (unsigned int q = 0; q < all.size(); ++q)
  {
    stress.nodal[q] = flow.interior[q].extra_stress;
    stress.hoop[q] = flow.interior[q].extra_hoop_stress;
  }
  stress.differentiate();
  for (unsigned int q = 0; q < all.size(); ++q)
    all[q].imbalance =
        unbalanced_force(flow.model, flow.operating_point, flow.interior[q]) - stress.divergence(q);
  return all;
}

template <int dim>
void add_stabilization_jacobian(const CellFlow<dim> &flow, FullMatrix<double> &jacobian)
{
  const std::vector<Stabilizer<dim>> all = stabilizers(flow);
  if (all.empty())
    return;
  const FullMatrix<double> wall_residuals =
      flow.boundary.empty() ? FullMatrix<double>()
                            : differentiate_boundary(flow.interior, flow.boundary).residual;
  const OperatingPoint &at = flow.operating_point;
  StressField<dim> stress(flow);
  Vector<double> column(jacobian.m());
  for (unsigned int unknown = 0; unknown < jacobian.n(); ++unknown)
  {
    vary_stress(flow, wall_residuals, unknown, stress);
    const auto integrand = [&](const FlowPoint<dim> &point)
    {
      const unsigned int q = &point - flow.interior.data();
      const Stabilizer<dim> &terms = all[q];
      const Variation<dim> change(point, unknown);
      const Tensor<1, dim> imbalance = at.mass * change.velocity +
                                       at.density * (change.gradient * point.transport() +
                                                     point.velocity_gradient * change.velocity) +
                                       change.pressure_gradient - stress.divergence(q);
      const double divergence = trace(change.gradient) + change.hoop_strain;
      const double compression =
          terms.bulk_viscosity * divergence + terms.compression_derivative * change.velocity;
      return Integrand<dim>{
          terms.expansion * change.velocity + at.density / 2 * divergence * point.velocity +
              compression * point.inverse_radius * Point<dim>::unit_vector(0),
          outer_product(imbalance, terms.streamline) +
              outer_product(terms.imbalance, terms.streamline_derivative * change.velocity) +
              compression * identity<dim>(),
          0,
          {}};
    };
    column = 0;
    flow.integrate_interior(integrand, column);
    for (unsigned int row = 0; row < column.size(); ++row)
      jacobian(row, unknown) += column[row];
  }
}

template std::vector<Stabilizer<2>> stabilizers(const CellFlow<2> &);
template std::vector<Stabilizer<3>> stabilizers(const CellFlow<3> &);
template void add_stabilization_jacobian(const CellFlow<2> &, FullMatrix<double> &);
template void add_stabilization_jacobian(const CellFlow<3> &, FullMatrix<double> &);
} // namespace slipflow::internal
