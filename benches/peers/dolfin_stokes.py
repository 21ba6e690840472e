#!/usr/bin/python3
"""Time legacy DOLFIN's MultiMesh, the paper's own implementation, on a case file.

    apt-get install --no-install-recommends python3-dolfin libopenblas0-pthread
    /usr/bin/python3 dolfin_stokes.py CASE.toml [--compress] [--solver umfpack] [--geometry-only]

Reads cases made of boxes with an [exact] velocity that is zero on the walls, and prints one line
of JSON shaped like the product's report. The form is the paper's. Form compilation is not timed:
the problem is first run on one-cell boxes. Take the best of the options for a comparison.
"""

import argparse
import contextlib
import json
import logging
import resource
import sys
import time
import tomllib
import warnings

import dolfin as df
import numpy as np
from dolfin import avg, dC, dI, div, dO, dX, grad, inner, jump, outer

# MUMPS's default ordering takes 30 times as long once locked unknowns are in the matrix.
MUMPS_AMF_ORDERING = 2


def rotation(spec, dim):
    if dim == 2:
        t = np.radians(spec)
        return np.array([[np.cos(t), -np.sin(t)], [np.sin(t), np.cos(t)]])
    t, axis = np.radians(spec["angle"]), np.array(spec["axis"], float)
    cross = np.cross(np.eye(3), axis / np.linalg.norm(axis))
    return np.eye(3) + np.sin(t) * cross + (1 - np.cos(t)) * cross @ cross


def box_mesh(spec, coarse):
    low, high, cells = (spec["box"][key] for key in ("min", "max", "cells"))
    make = df.RectangleMesh if len(low) == 2 else df.BoxMesh
    mesh = make(df.Point(*low), df.Point(*high), *([1] * len(low) if coarse else cells))
    points = mesh.coordinates()
    if "rotate" in spec:
        centre = (np.array(low) + high) / 2
        points[:] = (points - centre) @ rotation(spec["rotate"], len(low)).T + centre
    points[:] += spec.get("translate", 0.0)
    return mesh


def formula(text, multimesh):
    names = dict(zip("xyz", df.SpatialCoordinate(multimesh)))
    names.update(pi=df.pi, sin=df.sin, cos=df.cos, exp=df.exp, __builtins__={})
    return eval(str(text).replace("^", "**"), names)


def run(case, options, coarse=False):
    seconds = {}

    @contextlib.contextmanager
    def stage(name):
        start = time.perf_counter()
        yield
        seconds[name] = time.perf_counter() - start

    k = case["flow"]["degree"]
    meshes = [box_mesh(spec, coarse) for spec in case["mesh"][: 1 if coarse else None]]
    cell = meshes[0].ufl_cell()
    with stage("geometry"):
        multimesh = df.MultiMesh()
        multimesh.parameters["compress_volume_quadrature"] = options.compress
        multimesh.parameters["compress_interface_quadrature"] = options.compress
        for mesh in meshes:
            multimesh.add(mesh)
        multimesh.build(2 * k)
    report = {"volume": multimesh.compute_volume(), "interface": multimesh.compute_area()}
    if options.geometry_only:
        return report | {"seconds": seconds}

    with stage("space"):
        element = df.VectorElement("P", cell, k) * df.FiniteElement("P", cell, k - 1)
        space = df.MultiMeshFunctionSpace(multimesh, element)
    (u, p), (v, q) = df.TrialFunctions(space), df.TestFunctions(space)
    n, h = df.FacetNormal(multimesh), 2 * df.Circumradius(multimesh)
    u_exact = df.as_vector([formula(text, multimesh) for text in case["exact"]["velocity"]])
    p_exact = formula(case["exact"]["pressure"], multimesh)
    f = -div(grad(u_exact)) + grad(p_exact)
    beta0, beta1, delta = 10 * k * k, 10, 0.05 / k**4

    def tensor_jump(w):
        return outer(w("+"), n("+")) + outer(w("-"), n("-"))

    def b_h(w, r):
        return -div(w) * r * dX + jump(w, n) * avg(r) * dI

    a = (
        inner(grad(u), grad(v)) * dX
        - inner(avg(grad(u)), tensor_jump(v)) * dI
        - inner(avg(grad(v)), tensor_jump(u)) * dI
        + beta0 / avg(h) * inner(jump(u), jump(v)) * dI
        + beta1 * inner(jump(grad(u)), jump(grad(v))) * dO
        + b_h(u, q)
        + b_h(v, p)
        + delta * h**2 * inner(div(grad(u)) - grad(p), div(grad(v)) + grad(q)) * dC
    )
    load = inner(f, v) * (df.dx(degree=2 * k) + dC)
    load -= delta * h**2 * inner(f, div(grad(v)) + grad(q)) * dC

    with stage("assembly"):
        matrix, vector = df.assemble_multimesh(a), df.assemble_multimesh(load)
        zero = df.Constant([0.0] * len(u))
        wall = df.CompiledSubDomain("on_boundary")
        df.MultiMeshDirichletBC(df.MultiMeshSubSpace(space, 0), zero, wall).apply(matrix, vector)
        space.lock_inactive_dofs(matrix, vector)
        corner = df.FunctionSpace(meshes[0], element).sub(1).dofmap().dofs()[0]
        matrix.ident(np.array([corner], dtype=np.intc))
        vector[corner] = 0.0
    solution = df.MultiMeshFunction(space)
    with stage("solve"):
        df.PETScOptions.set("mat_mumps_icntl_14", 100)
        df.PETScOptions.set("mat_mumps_icntl_7", MUMPS_AMF_ORDERING)
        df.solve(matrix, solution.vector(), vector, options.solver)
    seconds["total"] = sum(seconds.values())

    def integral(integrand):
        return df.assemble_multimesh(integrand * (df.dx(degree=2 * k + 4) + dC))

    e_u = df.as_vector([solution[i] for i in range(len(u))]) - u_exact
    e_p = solution[len(u)] - p_exact
    variance = integral(e_p**2) - integral(e_p) ** 2 / report["volume"]
    errors = {
        "velocity_l2": abs(integral(inner(e_u, e_u))) ** 0.5,
        "velocity_h1": abs(integral(inner(grad(e_u), grad(e_u)))) ** 0.5,
        "pressure_l2": abs(variance) ** 0.5,
    }
    return report | {"unknowns": space.dim(), "errors": errors, "seconds": seconds}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("case", type=argparse.FileType("rb"))
    parser.add_argument("--compress", action="store_true", help="compress the cut-cell rules")
    parser.add_argument("--solver", default="mumps", choices=["mumps", "umfpack"])
    parser.add_argument("--geometry-only", action="store_true")
    options = parser.parse_args()
    case = tomllib.load(options.case)
    df.set_log_level(40)
    df.parameters["form_compiler"]["cpp_optimize_flags"] = "-O3 -march=native"
    logging.disable(logging.WARNING)
    with contextlib.redirect_stdout(sys.stderr), warnings.catch_warnings(record=True):
        run(case, options, coarse=True)
        report = run(case, options)
    report["peak_megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(json.dumps(report))


if __name__ == "__main__":
    main()
