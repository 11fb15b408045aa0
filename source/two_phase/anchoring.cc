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
      : cut(cut), constraints(cut.mesh.constraints), whole(zero_like(layout))
  {
    PointBasis<dim> basis(cut.mesh.model.degree);
    Shapes<dim> shapes;
    for (const CutCell<dim> &cell : cut.cells)
    {
      FullMatrix<double> &matrix = matrices.emplace_back(cell.cell->nodes.size());
      const double node_area = std::pow(cell.cell->width / cut.mesh.model.degree, dim - 1);
      for (const CutPoint<dim> &point : cell.interface)
      {
        basis.move_to(point.unit_point);
        basis.shapes(point.inverse_jacobian, shapes);
        const double weight =
            point.weight / (cut.mesh.model.revolution(point.position) * node_area);
        for (unsigned int a = 0; a < shapes.size(); ++a)
          for (unsigned int b = 0; b < shapes.size(); ++b)
            matrix(a, b) += weight * shapes.values[a] * shapes.values[b];
      }
    }
  }

  /// The product without the term with ε.
  void apply(FieldVector &result, const FieldVector &vector) const
  {
    constraints.distribute(whole, vector);
    result = 0;
    for (unsigned int i = 0; i < matrices.size(); ++i)
    {
      const LocalIndices &nodes = cut.cells[i].cell->nodes;
      for (unsigned int a = 0; a < nodes.size(); ++a)
        for (unsigned int b = 0; b < nodes.size(); ++b)
          result.begin()[nodes[a]] += matrices[i](a, b) * whole.begin()[nodes[b]];
    }
    constraints.condense(result);
  }

  void vmult(FieldVector &result, const FieldVector &vector) const
  {
    constexpr double epsilon = 0.01;
    apply(result, vector);
    result.add(epsilon, vector);
  }

  const CutMesh<dim> &cut;

  const LocalConstraints &constraints;

private:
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
  mass.constraints.distribute(field, change);
}

SLIPFLOW_INSTANTIATE(anchor_to_interface);
} // namespace slipflow::internal
