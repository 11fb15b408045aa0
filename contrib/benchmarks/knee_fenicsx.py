#!/usr/bin/python3
"""The knee pipe with threshold walls in FEniCSx: the script that a user would write instead.

It has SlipFlow's Taylor-Hood elements, curved cells and wall residual (docs/method.md), with a
symmetric Nitsche term in place of the stress unknown. Newton's method takes MUMPS or a PETSc field
split. It is written for Debian 12's python3-dolfinx (0.5), and runs under mpirun. The first run
compiles the forms, so time the second. It prints one line of JSON.
"""

import argparse
import itertools
import json
import resource
import time
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from numpy.typing import NDArray
from petsc4py import PETSc
from ufl import dot, grad, inner, sym

Reals = NDArray[np.float64]

WORLD = MPI.COMM_WORLD
INLET, OUTLET, WALL = range(3)
THRESHOLD = 0.45
SLIP_COEFFICIENT = 1
PENALTY = 10
DEGREE = 2
DENSITY_STEPS = 8
TOLERANCE = 1e-9
SOLVER_OPTIONS: dict[str, dict[str, Any]] = {
    "mumps": {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps",
              "mat_mumps_icntl_14": 60},
    "split": {"ksp_type": "fgmres", "ksp_gmres_restart": 200, "ksp_max_it": 600, "ksp_rtol": 1e-3,
              "pc_type": "fieldsplit", "pc_fieldsplit_type": "multiplicative",
              "fieldsplit_p_ksp_type": "preonly", "fieldsplit_p_pc_type": "sor",
              "fieldsplit_v_ksp_type": "preonly", "fieldsplit_v_pc_type": "hypre",
              "fieldsplit_v_pc_hypre_boomeramg_strong_threshold": 0.5,
              "fieldsplit_v_pc_hypre_boomeramg_coarsen_type": "HMIS",
              "fieldsplit_v_pc_hypre_boomeramg_interp_type": "ext+i",
              "fieldsplit_v_pc_hypre_boomeramg_P_max": 4},
}


def section_cells(dim: int, across: int) -> list[list[list[float]]]:
    """The corners of the cells of [-1, 1]^(dim - 1). In 3D, four blocks lie round a square core."""
    if dim == 2:
        ends = np.linspace(-1, 1, across + 1)
        return [[[left], [right]] for left, right in zip(ends, ends[1:])]
    sides = np.linspace(-1, 1, across // 2 + 1)
    radii = np.linspace(0.5, 1, max(1, across // 4) + 1)
    corners = [(0, 0), (1, 0), (0, 1), (1, 1)]
    cells = [[complex(sides[i + a], sides[j + b]) / 2 for a, b in corners]
             for i, j in itertools.product(range(across // 2), repeat=2)]
    cells += [[1j**turn * radii[i + a] * complex(1, sides[j + b]) for a, b in corners]
              for turn in range(4) for i in range(len(radii) - 1) for j in range(across // 2)]
    return [[[corner.real, corner.imag] for corner in cell] for cell in cells]


def bent(points: Reals, dim: int) -> Reals:
    """From [0, 4] times the section to the knee: down from y = 1, a quarter turn, out at x = 1."""
    along, section = points[:, 0], points[:, 1:dim]
    if dim == 3:
        square_radius = np.maximum(abs(section).max(axis=1), 1e-30)[:, None]
        roundness = np.clip(2 * square_radius - 1, 0, 1)
        on_circle = section / np.maximum(np.linalg.norm(section, axis=1), 1e-30)[:, None]
        blend = (1 - roundness) * section / (2 * square_radius) + roundness * on_circle
        section = np.where(square_radius > 0.5, blend, section)
    radius, angle = 1.5 + section[:, 0] / 2, np.clip(along - 1, 0, 2) * np.pi / 4
    return np.column_stack([-radius * np.cos(angle) + np.maximum(along - 3, 0),
                            -radius * np.sin(angle) + np.maximum(1 - along, 0), section[:, 1:] / 2])


def knee_mesh(dim: int, across: int) -> Any:
    """Cells of second order. Their nodes are those of a space on the straight pipe."""
    shape = "quadrilateral" if dim == 2 else "hexahedron"
    cells, nodes = np.zeros((0, 3**dim), dtype=np.int64), np.zeros((0, dim))
    if WORLD.rank == 0:
        stations = np.linspace(0, 4, (4 if dim == 2 else 2) * across + 1)
        corners = np.array([[[station, *corner] for corner in cell for station in ends]
                            for ends in zip(stations, stations[1:])
                            for cell in section_cells(dim, across)])
        # Adding 0 makes -0 the same as 0.
        points, numbers = np.unique(corners.reshape(-1, dim).round(12) + 0.0, axis=0,
                                    return_inverse=True)
        straight = mesh.create_mesh(MPI.COMM_SELF, numbers.reshape(len(corners), -1), points,
                                    ufl.Mesh(ufl.VectorElement("Lagrange", shape, 1)))
        space = fem.FunctionSpace(straight, ("Lagrange", 2))
        cells = space.dofmap.list.array.reshape(len(corners), -1).astype(np.int64)
        nodes = bent(space.tabulate_dof_coordinates(), dim)
    return mesh.create_mesh(WORLD, cells, nodes, ufl.Mesh(ufl.VectorElement("Lagrange", shape, 2)))


def boundary_tags(domain: Any) -> Any:
    dim = domain.topology.dim
    domain.topology.create_connectivity(dim - 1, dim)
    faces = mesh.exterior_facet_indices(domain.topology)
    tags = np.full(len(faces), WALL, dtype=np.int32)
    for tag, axis in ((INLET, 1), (OUTLET, 0)):
        end = mesh.locate_entities_boundary(domain, dim - 1, lambda x: np.isclose(x[axis], 1))
        tags[np.isin(faces, end)] = tag
    return mesh.meshtags(domain, dim - 1, faces, tags)


class Knee:
    """The weak form, for the viscosity 1 and the pressure 4 (dim - 1) at the inlet."""

    def __init__(self, dim: int, across: int) -> None:
        domain = knee_mesh(dim, across)
        rule = {"quadrature_degree": 2 * DEGREE + 1}
        self.dx = ufl.Measure("dx", domain, metadata=rule)
        self.ds = ufl.Measure("ds", domain, subdomain_data=boundary_tags(domain), metadata=rule)
        self.normal = normal = ufl.FacetNormal(domain)
        self.space = fem.FunctionSpace(domain, ufl.MixedElement(
            [ufl.VectorElement("Lagrange", domain.ufl_cell(), DEGREE),
             ufl.FiniteElement("Lagrange", domain.ufl_cell(), DEGREE - 1)]))
        self.flow = fem.Function(self.space)
        self.density = fem.Constant(domain, 0.0)

        def tangential(vector: Any) -> Any:
            return vector - dot(vector, normal) * normal

        (v, p), (w, q) = ufl.split(self.flow), ufl.TestFunctions(self.space)
        stress = 2 * sym(grad(v)) - p * ufl.Identity(dim)
        test_traction = 2 * sym(grad(w)) * normal
        penalty = fem.Constant(domain, float(PENALTY * across * DEGREE**2))
        trial_stress = tangential(penalty * v - stress * normal)
        size = ufl.sqrt(dot(trial_stress, trial_stress) + 1e-30)
        wall_residual = v - (ufl.max_value(size - THRESHOLD, 0) / (penalty + 1 / SLIP_COEFFICIENT)
                             * trial_stress / size)
        self.form = (
            (inner(stress, grad(w)) - q * ufl.div(v) + self.density * dot(grad(v) * v, w)) * self.dx
            + 4.0 * (dim - 1) * dot(normal, w) * self.ds(INLET)
            + (dot(penalty * wall_residual - stress * normal, w)
               + dot(q * normal - test_traction, wall_residual)) * self.ds(WALL)
            + (dot(trial_stress, w) - dot(test_traction, tangential(v)))
            * (self.ds(INLET) + self.ds(OUTLET)))

    def flow_rate(self) -> float:
        flux = fem.form(dot(ufl.split(self.flow)[0], self.normal) * self.ds(OUTLET))
        return float(WORLD.allreduce(fem.assemble_scalar(flux)))


class Newton:
    def __init__(self, knee: Knee, solver: str) -> None:
        self.flow = knee.flow
        tuned = {"cffi_extra_compile_args": ["-O3", "-march=native"]}
        self.residual_form = fem.form(knee.form, jit_params=tuned)
        self.jacobian_form = fem.form(ufl.derivative(knee.form, knee.flow), jit_params=tuned)
        self.jacobian = fem.petsc.create_matrix(self.jacobian_form)
        self.residual = fem.petsc.create_vector(self.residual_form)
        self.krylov = PETSc.KSP().create(WORLD)
        for key, value in SOLVER_OPTIONS[solver].items():
            PETSc.Options()[key] = value
        self.krylov.setFromOptions()
        self.krylov.setOperators(self.jacobian)
        self.is_split = solver == "split"
        if self.is_split:
            self.prepare_split(knee)
        self.iterations: list[int] = []
        self.target = TOLERANCE * self.residual_norm()

    def prepare_split(self, knee: Knee) -> None:
        """The pressure's mass matrix stands for the Schur complement."""
        mass = -ufl.TrialFunctions(knee.space)[1] * ufl.TestFunctions(knee.space)[1] * knee.dx
        self.mass = fem.petsc.assemble_matrix(fem.form(mass))
        self.mass.assemble()
        self.preconditioner = fem.petsc.assemble_matrix(self.jacobian_form)
        self.preconditioner.assemble()
        self.krylov.setOperators(self.jacobian, self.preconditioner)
        first, end = self.residual.getOwnershipRange()
        for name, field, block_size in (("p", 1, 1), ("v", 0, knee.normal.ufl_shape[0])):
            places = np.array(knee.space.sub(field).collapse()[1], dtype=np.int32)
            indices = first + np.sort(places[places < end - first])
            owned = PETSc.IS().createGeneral(indices, comm=WORLD)
            owned.setBlockSize(block_size)
            self.krylov.getPC().setFieldSplitIS((name, owned))

    def residual_norm(self) -> float:
        with self.residual.localForm() as local:
            local.set(0)
        fem.petsc.assemble_vector(self.residual, self.residual_form)
        self.residual.ghostUpdate(addv=PETSc.InsertMode.ADD, mode=PETSc.ScatterMode.REVERSE)
        return float(self.residual.norm())

    def solve(self) -> bool:
        step = self.residual.copy()
        for _ in range(50):
            if self.residual_norm() <= self.target:
                return True
            self.jacobian.zeroEntries()
            fem.petsc.assemble_matrix(self.jacobian, self.jacobian_form)
            self.jacobian.assemble()
            if self.is_split:
                self.jacobian.copy(self.preconditioner)
                self.preconditioner.axpy(1.0, self.mass)
            self.krylov.solve(self.residual, step)
            self.flow.vector.axpy(-1, step)
            self.flow.x.scatter_forward()
            self.iterations.append(self.krylov.getIterationNumber())
        return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dim", type=int, choices=(2, 3), default=2)
    parser.add_argument("--n", type=int, default=8, help="the cells across")
    parser.add_argument("--rho", type=float, default=0, help="the density")
    parser.add_argument("--solver", choices=SOLVER_OPTIONS, default="mumps")
    arguments = parser.parse_args()
    start = time.monotonic()

    knee = Knee(arguments.dim, arguments.n)
    newton = Newton(knee, arguments.solver)
    converged = True
    for density in np.linspace(0, arguments.rho, DENSITY_STEPS + 1 if arguments.rho else 1):
        knee.density.value = density
        converged = converged and newton.solve()
    kilobytes = WORLD.allreduce(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    result = {"dofs": knee.space.dofmap.index_map.size_global, "flow_rate": knee.flow_rate(),
              "converged": converged, "iterations": newton.iterations,
              "seconds": round(time.monotonic() - start, 2), "peak_mb": kilobytes // 1024}
    if WORLD.rank == 0:
        print(json.dumps(result))


if __name__ == "__main__":
    main()
