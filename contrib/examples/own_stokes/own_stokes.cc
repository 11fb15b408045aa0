// An ordinary deal.II program for Stokes flow, which gains threshold walls from a NitscheWall.
// A body force drives the fluid along a channel whose ends let it pass only straight through.
#include <slipflow/flow/nitsche_wall.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/vector_tools.h>

#include <iostream>

using namespace dealii;

namespace
{
constexpr double viscosity = 1;
constexpr double force = 1;

slipflow::NitscheWall<2> threshold_wall(const std::string &threshold)
{
  return {slipflow::make_wall_law(
              {{"Law", "threshold"}, {"Threshold", threshold}, {"Slip coefficient", "1"}}),
          viscosity};
}

class Channel
{
public:
  Channel() : element(FE_Q<2>(2), 2, FE_Q<2>(1), 1), dof_handler(mesh)
  {
    // The boundary ids are 0 and 1 at the ends, 2 at the bottom and 3 at the top.
    GridGenerator::subdivided_hyper_rectangle(mesh, {16, 4}, {0, 0}, {4, 1}, true);
    walls = {{2, threshold_wall("0.8")}, {3, threshold_wall("0.2")}};

    dof_handler.distribute_dofs(element);
    for (const types::boundary_id end : {0, 1})
      DoFTools::make_zero_boundary_constraints(
          dof_handler, end, constraints, element.component_mask(FEValuesExtractors::Scalar(1)));
    constraints.close();

    DynamicSparsityPattern entries(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, entries, constraints);
    pattern.copy_from(entries);
    jacobian.reinit(pattern);
    solution.reinit(dof_handler.n_dofs());
  }

  /// Newton's method, from rest.
  void solve()
  {
    for (unsigned int step = 0; step < 20; ++step)
    {
      Vector<double> update = assemble();
      std::cout << "residual " << update.l2_norm() << '\n';
      if (update.l2_norm() < 1e-10)
        return;
      SparseDirectUMFPACK().solve(jacobian, update);
      constraints.distribute(update);
      solution -= update;
    }
    throw std::runtime_error("Newton's method did not converge.");
  }

  double speed_at(const Point<2> &point) const
  {
    Vector<double> values(3);
    VectorTools::point_value(dof_handler, solution, point, values);
    return values[0];
  }

private:
  /// Fill the Jacobian, and return the residual.
  Vector<double> assemble()
  {
    FEValues<2> values(element, QGauss<2>(3), update_values | update_gradients | update_JxW_values);
    FEFaceValues<2> face_values(element, QGauss<1>(3), slipflow::NitscheWall<2>::update_flags);
    std::vector<types::global_dof_index> indices(element.n_dofs_per_cell());
    Vector<double> residual(solution.size());
    jacobian = 0;
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      Vector<double> cell_solution(indices.size());
      Vector<double> cell_residual(indices.size());
      FullMatrix<double> cell_jacobian(indices.size());
      cell->get_dof_values(solution, cell_solution);
      values.reinit(cell);
      add_stokes_terms(values, cell_jacobian, cell_residual);
      cell_jacobian.vmult_add(cell_residual, cell_solution);

      for (const auto &face : cell->face_iterators())
        if (const auto wall = walls.find(face->boundary_id()); wall != walls.end())
        {
          face_values.reinit(cell, face);
          wall->second.add_face_terms(face_values, cell_solution, cell_jacobian, cell_residual);
        }

      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(cell_jacobian, cell_residual, indices, jacobian,
                                             residual);
    }
    return residual;
  }

  static void add_stokes_terms(const FEValues<2> &values, FullMatrix<double> &matrix,
                               Vector<double> &residual)
  {
    const auto &v = values[FEValuesExtractors::Vector(0)];
    const auto &p = values[FEValuesExtractors::Scalar(2)];
    for (const unsigned int q : values.quadrature_point_indices())
      for (const unsigned int i : values.dof_indices())
      {
        residual[i] -= force * v.value(i, q)[0] * values.JxW(q);
        for (const unsigned int j : values.dof_indices())
          matrix(i, j) +=
              (2 * viscosity * v.symmetric_gradient(i, q) * v.symmetric_gradient(j, q) -
               v.divergence(i, q) * p.value(j, q) - p.value(i, q) * v.divergence(j, q)) *
              values.JxW(q);
      }
  }

  Triangulation<2> mesh;
  FESystem<2> element;
  DoFHandler<2> dof_handler;
  std::map<types::boundary_id, slipflow::NitscheWall<2>> walls;
  AffineConstraints<double> constraints;
  SparsityPattern pattern;
  SparseMatrix<double> jacobian;
  Vector<double> solution;
};
} // namespace

int main()
{
  try
  {
    Channel channel;
    channel.solve();
    std::cout << "speed at the bottom: " << channel.speed_at({2, 0})
              << "\nspeed in the middle: " << channel.speed_at({2, 0.5})
              << "\nspeed at the top: " << channel.speed_at({2, 1}) << '\n';
    return 0;
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
