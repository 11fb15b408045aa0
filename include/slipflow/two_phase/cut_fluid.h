#pragma once

#include <slipflow/two_phase/phase_step.h>

namespace slipflow::internal
{
/// One fluid on a cut cell, at any of its points. The cell's unknowns are the velocity, node by
/// node, and then this fluid's pressure.
template <int dim>
class CutFluid
{
public:
  /// The solution is this fluid's, and has its ghost entries.
  CutFluid(const PhaseStep<dim> &step, const CutCell<dim> &cut, unsigned int phase,
           const FlowVector &solution);

  /// With the shapes, and without the stress.
  void evaluate(const CutPoint<dim> &at, FlowPoint<dim> &point) const;
  /// Throws a LawError if the rheology has no answer.
  void add_stress(FlowPoint<dim> &point) const;
  /// The velocity less the reference, and its gradient.
  std::pair<Tensor<1, dim>, Tensor<2, dim>> surplus(const FlowPoint<dim> &point) const;

  unsigned int n_velocities() const { return dim * velocities.size(); }
  unsigned int n_unknowns() const { return n_velocities() + pressures.size(); }

  const PhaseStep<dim> &step;
  const CutCell<dim> &cut;
  const unsigned int phase;
  const FlowModel<dim> &model;
  const OperatingPoint &operating_point;
  std::vector<Tensor<1, dim>> velocities;
  std::vector<double> pressures;

private:
  std::vector<Tensor<1, dim>> offsets;
  std::vector<Tensor<1, dim>> references;
  mutable PointBasis<dim> velocity_basis;
  mutable PointBasis<dim> pressure_basis;
};

/// Add a point's part of the integral to a cell vector.
template <int dim>
void add_tested(const FlowPoint<dim> &point, const Integrand<dim> &integrand,
                Vector<double> &residual);

/// Add ∫ reaction p q + diffusion ∇p·∇q, for a velocity of this degree.
template <int dim>
void add_pressure_products(const CutPoints<dim> &points, unsigned int degree, double reaction,
                           double diffusion, FullMatrix<double> &matrix);

/// Sums products of a column and a row, all at once by BLAS.
class OuterProducts
{
public:
  explicit OuterProducts(const unsigned int size) : size(size) {}

  /// Make room for `count` more pairs, which are zero. The next two functions count from the first
  /// of them.
  void extend(const unsigned int count)
  {
    first = tests.size();
    tests.resize(first + count * size);
    trials.resize(tests.size());
  }
  double &test(const unsigned int pair, const unsigned int unknown)
  {
    return tests[first + pair * size + unknown];
  }
  double &trial(const unsigned int pair, const unsigned int unknown)
  {
    return trials[first + pair * size + unknown];
  }

  void add_to(FullMatrix<double> &matrix) const;

private:
  unsigned int size;
  std::size_t first = 0;
  std::vector<double> tests;
  std::vector<double> trials;
};
} // namespace slipflow::internal
