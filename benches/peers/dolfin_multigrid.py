#!/usr/bin/python3
"""Time Taylor-Hood on one mesh of the unit cube with MINRES and hypre: the fastest 3D peer.

    mpirun -n 2 /usr/bin/python3 dolfin_multigrid.py CELLS_PER_SIDE

Run it once on a small mesh first, so that compiling the forms is not timed.
"""

import json
import resource
import sys
import time

import dolfin as df
from dolfin import div, dx, grad, inner

df.set_log_level(40)
df.parameters["form_compiler"]["cpp_optimize_flags"] = "-O3 -march=native"
cells = int(sys.argv[1])
mesh = df.UnitCubeMesh(cells, cells, cells)
start = time.perf_counter()
cell = mesh.ufl_cell()
space = df.FunctionSpace(mesh, df.VectorElement("P", cell, 2) * df.FiniteElement("P", cell, 1))
(u, p), (v, q) = df.TrialFunctions(space), df.TestFunctions(space)
sx, sy, sz = (df.sin(df.pi * x) for x in df.SpatialCoordinate(mesh))
cx, cy, cz = (df.cos(df.pi * x) for x in df.SpatialCoordinate(mesh))
u_exact = 2 * df.pi * sx * sy * sz * df.as_vector([sx * cy, -cx * sy, 0])
p_exact = 8 * sx * cx * sy * cy * sz * cz
wall = df.DirichletBC(space.sub(0), df.Constant((0, 0, 0)), "on_boundary")
load = inner(grad(p_exact) - div(grad(u_exact)), v) * dx(degree=4)
viscous = inner(grad(u), grad(v)) * dx
matrix, vector = df.assemble_system(viscous - (div(u) * q + div(v) * p) * dx, load, wall)
preconditioner, _ = df.assemble_system(viscous + p * q * dx, df.Constant(0) * q * dx, wall)
assembled = time.perf_counter()
df.PETScOptions.set("pc_hypre_boomeramg_strong_threshold", 0.5)
df.PETScOptions.set("pc_hypre_boomeramg_coarsen_type", "HMIS")
df.PETScOptions.set("pc_hypre_boomeramg_interp_type", "ext+i")
df.PETScOptions.set("pc_hypre_boomeramg_P_max", 4)
solver = df.PETScKrylovSolver("minres", "hypre_amg")
solver.parameters["relative_tolerance"] = 1e-10
solver.set_operators(matrix, preconditioner)
solver.set_from_options()
solution = df.Function(space)
iterations = solver.solve(solution.vector(), vector)
end = time.perf_counter()
megabytes = df.MPI.sum(mesh.mpi_comm(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def integral(integrand):
    return df.assemble(integrand * dx(degree=6))


velocity, pressure = df.split(solution)
e_u, e_p = velocity - u_exact, pressure - p_exact
errors = {
    "velocity_l2": integral(inner(e_u, e_u)) ** 0.5,
    "velocity_h1": integral(inner(grad(e_u), grad(e_u))) ** 0.5,
    "pressure_l2": integral((e_p - df.Constant(integral(e_p))) ** 2) ** 0.5,
}
if df.MPI.rank(mesh.mpi_comm()) == 0:
    seconds = {"assembly": assembled - start, "solve": end - assembled, "total": end - start}
    report = {"unknowns": space.dim(), "iterations": iterations, "seconds": seconds}
    print(json.dumps(report | {"errors": errors, "peak_megabytes": round(megabytes)}))
