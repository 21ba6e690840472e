//! Multigrid's iteration counts over families of problems.

use std::collections::HashMap;

use multimesh::prelude::*;
use multimesh::solver::{Kind, Options};
use multimesh_benches::channel;
use multimesh_io::Gmsh;
use multimesh_tests::bodies::stretched;
use multimesh_tests::layouts::{background, cube, paper, turned_box};
use multimesh_tests::solutions::Solution;

use crate::Outcome;
use crate::output::{root, row, table};
use crate::program::Bounds;

/// Each family's name, values and counts, and the greatest count over the least.
struct Families {
    rows: Vec<Vec<String>>,
    spread: f64,
}

impl Families {
    fn add<const D: usize>(
        &mut self,
        name: &str,
        values: &[i32],
        problem: impl Fn(usize) -> Outcome<Stokes<D>>,
    ) -> Outcome {
        let mut counts = Vec::new();
        for value in values {
            let problem = problem(value.unsigned_abs() as usize)?;
            let flow = problem
                .solver_options(Options::default().kind(Kind::Iterative))
                .solve()?;
            counts.push(flow.report().iterations);
        }
        let [least, most] = counts
            .iter()
            .fold([usize::MAX, 0], |[a, b], &n| [a.min(n), b.max(n)]);
        let spread = most as f64 / least as f64;
        self.spread = self.spread.max(spread);
        let lists = [row(values).join(", "), row(counts).join(", ")];
        self.rows
            .push(row([name, &lists[0], &lists[1], &format!("{spread:.2}")]));
        Ok(())
    }
}

fn vortex<const D: usize>(stack: impl IntoIterator<Item = Mesh<D>>) -> Outcome<Stokes<D>> {
    Ok(Solution::vortex::<D>().problem(stack))
}

/// A box that leaves slivers 10^-`digits` wide beside the background's grid lines.
fn slivers<const D: usize>(digits: usize, n: usize) -> Outcome<Stokes<D>> {
    let min = [0.25 + 0.1_f64.powi(digits as i32); D];
    vortex([
        background(n),
        turned_box(min, [0.7; D], Rotation::IDENTITY, n),
    ])
}

/// One of the examples' meshes, with its named boundaries.
fn gmsh<const D: usize>(name: &str) -> Outcome<Mesh<D>> {
    let file = Gmsh::read(root().join(format!("crates/cli/examples/meshes/{name}.msh")))?;
    Ok(file.to_mesh()?)
}

/// Each triangle cut into four.
fn halved(mesh: &Mesh<2>) -> Outcome<Mesh<2>> {
    let (mut vertices, mut cells, mut middles) =
        (mesh.vertices().to_vec(), Vec::new(), HashMap::new());
    for cell in mesh.cells() {
        let [a, b, c] = [0, 1, 2].map(|i| mesh.cell_vertices(cell)[i]);
        let [ab, bc, ca] = [[a, b], [b, c], [c, a]].map(|[from, to]| {
            *middles
                .entry((from.min(to), from.max(to)))
                .or_insert_with(|| {
                    let [from, to] = [from, to].map(|end| vertices[end as usize]);
                    vertices.push([0, 1].map(|i| 0.5 * (from[i] + to[i])));
                    vertices.len() as u32 - 1
                })
        });
        cells.extend([a, ab, ca, b, bc, ab, c, ca, bc, ab, bc, ca]);
    }
    Ok(Mesh::new(vertices, cells)?)
}

/// The examples' meshes as plain layers, each shifted a little further, under a swirling force.
fn stirred<const D: usize>(below: Mesh<D>, layer: &Mesh<D>, count: usize) -> Outcome<Stokes<D>> {
    let swirl = Function::vector(|x: [f64; D]| -> [f64; D] {
        std::array::from_fn(|i| x[(i + 1) % D].sin() * (i as f64 - 0.3))
    });
    let shifted = |i: usize| {
        Body::new(layer.clone()).translate(std::array::from_fn(|axis| {
            (2.1 * i as f64 + 1.6 * axis as f64).cos()
        }))
    };
    Ok(Stokes::new(below)
        .with_all((0..count).map(shifted))
        .force(swirl))
}

pub fn table_of_counts(bounds: &mut Bounds) -> Outcome<String> {
    let mut all = Families {
        rows: vec![row(["Family", "Values", "Iterations", "Most over least"])],
        spread: 1.0,
    };
    all.add("8 boxes on n²", &[16, 32, 64, 128, 256], |n| {
        vortex(paper(8, n))
    })?;
    all.add("4 boxes on n³", &[8, 12, 16, 24], |n| vortex(cube(4, n)))?;
    all.add("N boxes on 64²", &[0, 1, 2, 4, 8, 16, 32], |count| {
        vortex(paper(count, 64))
    })?;
    all.add("N boxes on 12³", &[0, 1, 2, 4], |count| {
        vortex(cube(count, 12))
    })?;
    all.add("Slivers of 10ⁿ on 64²", &[-2, -4, -8, -12, -15], |n| {
        slivers::<2>(n, 64)
    })?;
    all.add("Slivers of 10ⁿ on 12³", &[-2, -4, -8, -12, -15], |n| {
        slivers::<3>(n, 12)
    })?;

    let (disc, collar) = (gmsh::<2>("disc")?, gmsh("collar")?);
    all.add(
        "Gmsh: a collar on a disc, halved n times",
        &[0, 1, 2],
        |times| {
            let refined =
                |mesh: &Mesh<2>| (0..times).try_fold(mesh.clone(), |mesh, _| halved(&mesh));
            stirred(refined(&disc)?, &refined(&collar)?, 1)
        },
    )?;
    all.add("Gmsh: N collars on a disc", &[0, 1, 2, 4, 8], |count| {
        stirred(disc.clone(), &collar, count)
    })?;
    let (ball, shell) = (gmsh::<3>("ball")?, gmsh("shell")?);
    all.add("Gmsh: N shells in a ball", &[0, 1, 2], |count| {
        stirred(ball.clone(), &shell, count)
    })?;

    all.add("Channel of length L, 2D", &[1, 10, 100], |length| {
        Ok(channel::<2>(length, 16))
    })?;
    all.add("Channel of length L, 3D", &[1, 10, 100], |length| {
        Ok(channel::<3>(length, 5))
    })?;
    bounds.at_most(
        "Multigrid's most iterations over its least, in any family",
        all.spread,
        1.5,
    );

    all.spread = 1.0;
    let aspects = [1, 10, 50, 1000];
    all.add("Cells of aspect a, 2D", &aspects, |a| {
        Ok(stretched([a, 1], [8, 100], 2))
    })?;
    all.add("Plates of aspect a, 3D", &aspects, |a| {
        Ok(stretched([a, 1, a], [12; 3], 2))
    })?;
    all.add("Needles of aspect a, 3D", &aspects, |a| {
        Ok(stretched([a, 1, 1], [12; 3], 2))
    })?;
    all.add("Plates of aspect a, 3D, k = 3", &aspects, |a| {
        Ok(stretched([a, 1, a], [7; 3], 3))
    })?;
    all.add("Needles of aspect a, 3D, k = 4", &aspects, |a| {
        Ok(stretched([a, 1, 1], [5; 3], 4))
    })?;
    bounds.at_most("The same on stretched cells", all.spread, 3.0);
    Ok(table(&all.rows))
}
