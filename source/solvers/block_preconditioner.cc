#include <slipflow/solvers/block_preconditioner.h>

#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/trilinos_precondition.h>

#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

namespace slipflow::internal
{
namespace
{
double knob(const char*n,double d){const char*v=getenv(n);return v?atof(v):d;}
std::string sknob(const char*n,const char*d){const char*v=getenv(n);return v?v:d;}
const FieldMatrix &pressure_part(const FlowMatrix &matrix)
{
  return matrix.block(pressure_block, pressure_block);
}

Teuchos::ParameterList multigrid_parameters()
{
  Teuchos::ParameterList parameters;
  ML_Epetra::SetDefaults("SA", parameters);
  parameters.set("ML output", (int)knob("MLOUT",0));
  parameters.set("initialize random seed", true);
  parameters.set("aggregation: type", "Uncoupled");
  parameters.set("coarse: max size", (int)knob("COARSE",500));
  return parameters;
}

class BlockPreconditioner : public Preconditioner
{
public:
  explicit BlockPreconditioner(const SaddlePointSystem &system)
      : system(system), velocity_residual(zero_like(system.scales.block(velocity_block))),
        mass_solution(zero_like(system.scales.block(pressure_block))),
        transported(mass_solution)
  {
    for (const FieldVector &motion : system.rigid_motions)
      near_null_space.insert(near_null_space.end(), motion.begin(), motion.end());
    // ML takes a null pointer, which an empty rank would pass, for a missing argument.
    near_null_space.push_back(0);

    FieldVector &inverse_diagonal = mass_jacobi.get_vector();
    inverse_diagonal = system.scales.block(pressure_block);
    for (double &entry : inverse_diagonal)
      entry = 1 / (entry * entry);

    laplace_multigrid.initialize(pressure_part(system.pressure_laplacian), multigrid_parameters());
  }

  bool update() override
  {
    Teuchos::ParameterList parameters = multigrid_parameters();
    parameters.set("PDE equations", static_cast<int>(system.dimension));
    parameters.set("null space: type", "pre-computed");
    parameters.set("null space: dimension", static_cast<int>(system.rigid_motions.size()));
    parameters.set("null space: vectors", near_null_space.data());
    parameters.set("aggregation: threshold", knob("THR",0.0));
    parameters.set("aggregation: damping factor", knob("DAMP",1.333));
    parameters.set("energy minimization: enable", knob("EMIN",0)>0);
    parameters.set("eigen-analysis: type", sknob("EIG",system.has_inertia ? "power-method":"cg"));
    parameters.set("smoother: type", sknob("SM","symmetric Gauss-Seidel"));
    parameters.set("smoother: sweeps", (int)knob("SW",1));
    parameters.set("smoother: ifpack overlap", (int)knob("OV",0));
    parameters.set("smoother: Chebyshev alpha", knob("ALPHA",20));
    parameters.set("smoother: damping factor", knob("SD",1));
    velocity_multigrid.initialize(system.jacobian.block(velocity_block, velocity_block),
                                  parameters);
    return true;
  }

  void apply(FlowVector &result, const FlowVector &residual) const override
  {
    apply_inverse_schur(result.block(pressure_block), residual.block(pressure_block));
    result.block(pressure_block) *= -1;

    system.jacobian.block(velocity_block, pressure_block)
        .vmult(velocity_residual, result.block(pressure_block));
    velocity_residual.sadd(-1, residual.block(velocity_block));
    static const int inner=knob("INNER",0);
    if(inner){
    ReductionControl control(inner, 0, knob("INRED",0.1));
    result.block(0)=0;
    try{
    SolverFGMRES<FieldVector>(control).solve(system.jacobian.block(0,0), result.block(0), velocity_residual, velocity_multigrid);}catch(SolverControl::NoConvergence&){}
    } else
    velocity_multigrid.vmult(result.block(velocity_block), velocity_residual);
  }

private:
  /// S⁻¹ ≈ (2μ + A⁻¹ K) M⁻¹ for the pressure's mass matrix M, Laplacian A and transport K.
  void apply_inverse_schur(FieldVector &result, const FieldVector &residual) const
  {
    mass_solution = 0;
    ReductionControl control(200, 0, 1e-2);
    SolverCG<FieldVector>(control).solve(pressure_part(system.pressure_mass), mass_solution,
                                         residual, mass_jacobi);
    pressure_part(system.pressure_transport).vmult(transported, mass_solution);
    static const double pcd=knob("PCD",1), darcy=knob("DARCY",0), mu=knob("MU",2);
    transported*=pcd; transported.add(darcy,residual);
    laplace_multigrid.vmult(result, transported);
    result.add(mu * system.viscosity, mass_solution);
  }

  const SaddlePointSystem &system;
  std::vector<double> near_null_space;
  TrilinosWrappers::PreconditionAMG velocity_multigrid;
  TrilinosWrappers::PreconditionAMG laplace_multigrid;
  DiagonalMatrix<FieldVector> mass_jacobi;
  mutable FieldVector velocity_residual;
  mutable FieldVector mass_solution;
  mutable FieldVector transported;
};
} // namespace

std::unique_ptr<Preconditioner> make_block_preconditioner(const SaddlePointSystem &system)
{
  return std::make_unique<BlockPreconditioner>(system);
}
} // namespace slipflow::internal
