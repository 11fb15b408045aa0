#include <slipflow/flow/boundary_terms.h>
#include <slipflow/flow/diagonals.h>
#include <slipflow/flow/stress_elimination.h>
#include <slipflow/flow/upwinding.h>

namespace slipflow::internal
{
template <int dim>
Vector<double> squared_scales(const CellFlow<dim> &flow)
{
  const double viscosity = flow.operating_point.viscosity;
  TensorProduct<dim, double> velocity;
  TensorProduct<dim, double> pressure;
  velocity.jets.resize(flow.interior.size());
  pressure.jets.resize(flow.interior.size());
  for (unsigned int q = 0; q < flow.interior.size(); ++q)
  {
    const FlowPoint<dim> &point = flow.interior[q];
    pressure.jets[q].value = point.weight / viscosity;
    for (unsigned int d = 0; d < dim; ++d)
      velocity.jets[q].slopes[d] =
          point.weight * viscosity * point.inverse_jacobian[d].norm_square();
  }
  velocity.integrate(flow.grid().tables(&LineBases::velocity_squares));
  pressure.integrate(flow.grid().tables(&LineBases::pressure_squares));

  Vector<double> local(flow.indices.size());
  const unsigned int n_velocities = flow.n_velocity_unknowns();
  for (unsigned int i = 0; i < local.size(); ++i)
    local[i] = i < n_velocities ? velocity.nodal[i / dim] : pressure.nodal[i - n_velocities];
  return local;
}

template <int dim>
std::vector<SymmetricTensor<2, dim>> bulk_diagonal_blocks(const CellFlow<dim> &flow)
{
  const Upwinding<dim> upwinding(flow);
  TensorProduct<dim, SymmetricTensor<2, dim>> blocks;
  blocks.jets.resize(flow.interior.size());
  for (unsigned int q = 0; q < flow.interior.size(); ++q)
  {
    const FlowPoint<dim> &point = flow.interior[q];
    blocks.jets[q].value = point.weight * flow.operating_point.mass * unit_symmetric_tensor<dim>();
    const double extra_viscosity = upwinding.extra_viscosity(point);
    for (unsigned int d = 0; d < dim; ++d)
    {
      const Tensor<1, dim> &gradient = point.inverse_jacobian[d];
      blocks.jets[q].slopes[d] =
          point.weight * (symmetrize(point.tangent.traction(gradient, gradient)) +
                          extra_viscosity * gradient.norm_square() * unit_symmetric_tensor<dim>());
    }
  }
  blocks.integrate(flow.grid().tables(&LineBases::velocity_squares));
  return blocks.nodal;
}

template <int dim>
std::vector<SymmetricTensor<2, dim>> boundary_diagonal_blocks(const CellFlow<dim> &flow)
{
  std::vector<SymmetricTensor<2, dim>> sums(flow.interior.size());
  TensorProduct<dim, SymmetricTensor<2, dim>> blocks;
  for (unsigned int first = 0; first < flow.boundary.size(); first += flow.points_per_face())
  {
    blocks.jets.assign(flow.points_per_face(), {});
    for (unsigned int q = 0; q < blocks.jets.size(); ++q)
    {
      const BoundaryPoint<dim> &point = flow.boundary[first + q];
      const Tensor<2, dim> coupling = coupling_block(flow.interior, point, point);
      const Tensor<2, dim> residual_by_velocity =
          invert(identity<dim>() + point.slip_derivative * coupling) *
          (point.held - point.wall_point.penalty * point.slip_derivative);
      // The two consistency terms cancel all but 1 / (k + 1) of G.
      const Tensor<2, dim> stiffness =
          total_penalty(point) * identity<dim>() + point.held * coupling / (flow.degree() + 1.);
      blocks.jets[q].value = point.weight * symmetrize(stiffness * residual_by_velocity);
    }
    blocks.integrate(
        flow.face_grid(flow.boundary[first].face).tables(&LineBases::velocity_squares));
    for (unsigned int node = 0; node < sums.size(); ++node)
      sums[node] += blocks.nodal[node];
  }
  return sums;
}

template Vector<double> squared_scales(const CellFlow<2> &);
template Vector<double> squared_scales(const CellFlow<3> &);
template std::vector<SymmetricTensor<2, 2>> bulk_diagonal_blocks(const CellFlow<2> &);
template std::vector<SymmetricTensor<2, 3>> bulk_diagonal_blocks(const CellFlow<3> &);
template std::vector<SymmetricTensor<2, 2>> boundary_diagonal_blocks(const CellFlow<2> &);
template std::vector<SymmetricTensor<2, 3>> boundary_diagonal_blocks(const CellFlow<3> &);
} // namespace slipflow::internal
