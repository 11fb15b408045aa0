#pragma once

#include <slipflow/flow/cell_flow.h>

// Diagonals of cell matrices, by sum factorization. They leave out the products of derivatives in
// different directions, which cancel on a mesh of equal parallelograms.
namespace slipflow::internal
{
/// μ ∫|∇φ|² for each velocity unknown of a cell, and ∫ψ²/μ for each pressure unknown.
template <int dim>
Vector<double> squared_scales(const CellFlow<dim> &flow);

/// By velocity node: the viscous terms' block, with the viscosity of upwinding.
template <int dim>
std::vector<SymmetricTensor<2, dim>> bulk_diagonal_blocks(const CellFlow<dim> &flow);

/// By velocity node: about the boundary terms' block.
template <int dim>
std::vector<SymmetricTensor<2, dim>> boundary_diagonal_blocks(const CellFlow<dim> &flow);
} // namespace slipflow::internal
