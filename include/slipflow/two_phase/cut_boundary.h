#pragma once

#include <slipflow/two_phase/cut_fluid.h>

namespace slipflow::internal
{
/// Add one fluid's integrals over a cut cell's faces on the boundary. They are those of
/// boundary_terms.h, for the stress of D(v) itself and with the symmetric term −∫ τ(w)n·b.
/// `jacobian` may be null. Throws a LawError if a law has no answer.
template <int dim>
void add_cut_boundary(const CutFluid<dim> &fluid, Vector<double> &residual,
                      FullMatrix<double> *jacobian);
} // namespace slipflow::internal
