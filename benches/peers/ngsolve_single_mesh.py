#!/usr/bin/env python3
"""Time NGSolve's plain Taylor-Hood solve on one mesh of the unit square: the fastest 2D peer.

pip install ngsolve
python3 ngsolve_single_mesh.py CELLS_PER_SIDE DEGREE
"""

import json
import math
import os
import resource
import sys
import time

import ngsolve as ng
from ngsolve.meshes import MakeStructured2DMesh

cells, degree = map(int, sys.argv[1:])
mesh = MakeStructured2DMesh(quads=False, nx=cells, ny=cells)
sin, cos, pi, x, y = ng.sin, ng.cos, math.pi, ng.x, ng.y
u_exact = [
    2 * pi * sin(pi * x) ** 2 * sin(pi * y) * cos(pi * y),
    -2 * pi * sin(pi * x) * cos(pi * x) * sin(pi * y) ** 2,
]
p_exact = sin(2 * pi * x) * sin(2 * pi * y)
# −Δu + ∇p, simplified by hand so that it is cheap to evaluate.
a, b = 2 * pi * x, 2 * pi * y
force = ng.CF(
    (
        2 * pi * sin(b) * (pi**2 + (1 - 2 * pi**2) * cos(a)),
        2 * pi * sin(a) * ((1 + 2 * pi**2) * cos(b) - pi**2),
    )
).Compile()
ng.SetNumThreads(os.cpu_count())
with ng.TaskManager():
    start = time.perf_counter()
    space = ng.VectorH1(mesh, order=degree, dirichlet=".*") * ng.H1(mesh, order=degree - 1)
    (u, p), (v, q) = space.TnT()
    form = ng.InnerProduct(ng.Grad(u), ng.Grad(v)) - ng.div(u) * q - ng.div(v) * p - 1e-9 * p * q
    matrix = ng.BilinearForm(form * ng.dx, symmetric=True).Assemble()
    load = ng.LinearForm(force * v * ng.dx).Assemble()
    assembled = time.perf_counter()
    solution = ng.GridFunction(space)
    solution.vec.data = matrix.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky") * load.vec
    end = time.perf_counter()
seconds = {"assembly": assembled - start, "solve": end - assembled, "total": end - start}
megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def integral(integrand):
    return ng.Integrate(integrand, mesh, order=2 * degree + 4)


velocity, pressure = solution.components
e_u, e_p = velocity - ng.CF(tuple(u_exact)), pressure - p_exact
e_grad = ng.Grad(velocity) - ng.CF(tuple(c.Diff(z) for c in u_exact for z in (x, y)), dims=(2, 2))
errors = {
    "velocity_l2": integral(e_u * e_u) ** 0.5,
    "velocity_h1": integral(ng.InnerProduct(e_grad, e_grad)) ** 0.5,
    "pressure_l2": integral((e_p - integral(e_p)) ** 2) ** 0.5,
}
report = {"unknowns": space.ndof, "errors": errors, "seconds": seconds}
print(json.dumps(report | {"peak_megabytes": megabytes}))
