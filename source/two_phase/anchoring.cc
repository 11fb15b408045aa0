#include <slipflow/two_phase/anchoring.h>

#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
class InterfaceMass
{
public:
  InterfaceMass(const CutMesh<dim> &cut, const FieldVector &layout)
      : cut(cut), whole(zero_like(layout))
  {
    PointBasis<dim> basis(cut.mesh.model.degree);
    std::vector<double> shapes;
    std::vector<Tensor<1, dim>> gradients;
    for (const CutCell<dim> &cell : cut.cells)
    {
      FullMatrix<double> &matrix = matrices.emplace_back(cell.cell->nodes.size());
      const double node_area = std::pow(cell.cell->width / cut.mesh.model.degree, dim - 1);
      for (const CutPoint<dim> &point : cell.interface)
      {
        basis.move_to(point.unit_point);
        basis.shapes(point.inverse_jacobian, shapes, gradients);
        const double weight =
            point.weight / (cut.mesh.model.revolution(point.position) * node_area);
        for (unsigned int a = 0; a < shapes.size(); ++a)
          for (unsigned int b = 0; b < shapes.size(); ++b)
            matrix(a, b) += weight * shapes[a] * shapes[b];
      }
    }
  }

  /// Without ε.
  void apply(FieldVector &result, const FieldVector &vector) const
  {
    cut.mesh.constraints.distribute(whole, vector);
    result = 0;
    for (unsigned int i = 0; i < matrices.size(); ++i)
    {
      const Places &nodes = cut.cells[i].cell->nodes;
      const std::vector<Tensor<1, dim>> values = cut.cells[i].cell->velocities(whole);
      for (unsigned int a = 0; a < nodes.size(); ++a)
      {
        Tensor<1, dim> sum;
        for (unsigned int b = 0; b < nodes.size(); ++b)
          sum += matrices[i](a, b) * values[b];
        for (unsigned int d = 0; d < dim; ++d)
          result.begin()[nodes[a] + d] += sum[d];
      }
    }
    cut.mesh.constraints.condense(result);
  }

  void vmult(FieldVector &result, const FieldVector &vector) const
  {
    constexpr double epsilon = 0.01;
    apply(result, vector);
    result.add(epsilon, vector);
  }

private:
  const CutMesh<dim> &cut;
  std::vector<FullMatrix<double>> matrices;
  mutable FieldVector whole;
};
} // namespace

template <int dim>
void anchor_to_interface(FieldVector &field, const CutMesh<dim> &cut)
{
  const InterfaceMass<dim> mass(cut, field);
  FieldVector load = zero_like(field);
  FieldVector change = zero_like(field);
  mass.apply(load, field);
  IterationNumberControl control(100, 1e-4 * load.l2_norm());
  SolverCG<FieldVector>(control).solve(mass, change, load, PreconditionIdentity());
  change.sadd(-1, field);
  cut.mesh.constraints.distribute(field, change);
}

template void anchor_to_interface(FieldVector &, const CutMesh<2> &);
template void anchor_to_interface(FieldVector &, const CutMesh<3> &);
} // namespace slipflow::internal
