//! The measures of any stack, from its rims, in rational arithmetic.
//!
//! Each facet of a rim is divided by the planes of all facets that may touch it. A point of each part
//! is then looked up in the cells, to see which mesh is visible on either side, and the volumes
//! follow by the divergence theorem. A point's coordinates share one denominator, which spares
//! the reduction of fractions. Only the finished parts are rounded.

use std::array::from_fn;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::Measures;
use super::grid::{Grid, rim};

/// A rounded height errs by a few units in the last place of its terms. Above this share of them
/// its sign is beyond doubt.
const CLEAR: f64 = 1e-12;

/// The `D + 1` homogeneous coordinates of a point or a plane, and their rounded ratios.
#[derive(Clone)]
struct Vector {
    exact: Vec<BigInt>,
    rounded: Vec<f64>,
}

impl Vector {
    fn over(exact: Vec<BigInt>, unit: BigInt) -> Self {
        let ratio = |x: &BigInt| BigRational::new_raw(x.clone(), unit.clone()).to_f64();
        let rounded = exact.iter().map(|x| ratio(x).expect("a ratio")).collect();
        Self { exact, rounded }
    }

    fn point(mut exact: Vec<BigInt>) -> Self {
        if exact[exact.len() - 1].is_negative() {
            exact.iter_mut().for_each(|x| *x = -&*x);
        }
        let denominator = exact[exact.len() - 1].clone();
        Self::over(exact, denominator)
    }

    fn from_floats(point: &[f64]) -> Self {
        let ratio = |&x: &f64| BigRational::from_float(x).expect("a finite coordinate");
        let ratios: Vec<_> = point.iter().chain([&1.0]).map(ratio).collect();
        let denominator = ratios
            .iter()
            .map(BigRational::denom)
            .max()
            .expect("a coordinate");
        Self::point(
            ratios
                .iter()
                .map(|x| x.numer() * (denominator / x.denom()))
                .collect(),
        )
    }

    /// The plane through some points that has `inside` on its negative side.
    fn plane(points: &[&Self], inside: &Self) -> Self {
        let mut exact = orthogonal(points);
        if dot(&exact, &inside.exact).is_positive() {
            exact.iter_mut().for_each(|x| *x = -&*x);
        }
        let steepest = exact[..points.len()].iter().map(Signed::abs).max();
        Self::over(exact, steepest.expect("a coordinate"))
    }

    fn clear_sign(&self, other: &Self) -> Option<i32> {
        let terms = self.rounded.iter().zip(&other.rounded).map(|(a, b)| a * b);
        let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), x| (sum + x, size + x.abs()));
        (sum.abs() > CLEAR * size).then_some(sum.signum() as i32)
    }

    fn sign(&self, other: &Self) -> i32 {
        self.clear_sign(other).unwrap_or_else(|| {
            let product = dot(&self.exact, &other.exact);
            i32::from(product.is_positive()) - i32::from(product.is_negative())
        })
    }
}

fn dot(a: &[BigInt], b: &[BigInt]) -> BigInt {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The plane through `D` points, or the point on `D` planes.
fn orthogonal(rows: &[&Vector]) -> Vec<BigInt> {
    fn minor(rows: &[&Vector], columns: u32) -> BigInt {
        let used = (0..4).filter(|column| columns >> column & 1 == 1);
        let term = |(k, column): (usize, usize)| {
            let product = match rows {
                [row] => row.exact[column].clone(),
                _ => &rows[0].exact[column] * minor(&rows[1..], columns ^ 1 << column),
            };
            if k % 2 == 0 { product } else { -product }
        };
        used.enumerate().map(term).sum()
    }
    let all = (2 << rows.len()) - 1;
    let cofactor = |column: usize| minor(rows, all ^ 1 << column) * [1, -1][column % 2];
    (0..=rows.len()).map(cofactor).collect()
}

struct Cell {
    corners: Vec<Vector>,
    /// Opposite each corner, facing outwards.
    planes: Vec<Vector>,
}

/// A mesh or a solid.
struct Set {
    cells: Vec<Cell>,
    /// The cell of each facet of the rim, and the corner opposite.
    rim: Vec<(usize, usize)>,
}

impl Set {
    fn new<const D: usize>(vertices: &[Vector], cells: &[u32]) -> Self {
        let cell = |corners: &[u32]| {
            let corner = |i: usize| &vertices[corners[i % (D + 1)] as usize];
            let plane = |i| Vector::plane(&from_fn::<_, D, _>(|j| corner(i + 1 + j)), corner(i));
            Cell {
                corners: (0..=D).map(corner).cloned().collect(),
                planes: (0..=D).map(plane).collect(),
            }
        };
        Self {
            cells: cells.chunks(D + 1).map(cell).collect(),
            rim: rim::<D>(cells).into_values().collect(),
        }
    }

    /// Whether it holds `point` after a tiny step towards `target` (`way` = 1) or away (−1).
    fn holds(&self, point: &Vector, target: &Vector, way: i32) -> bool {
        let below = |plane: &Vector| match plane.sign(point) {
            0 => way * plane.sign(target) <= 0,
            sign => sign < 0,
        };
        let near = |cell: &&Cell| {
            cell.planes
                .iter()
                .all(|plane| plane.clear_sign(point) != Some(1))
        };
        self.cells
            .iter()
            .filter(near)
            .any(|cell| cell.planes.iter().all(below))
    }
}

/// A convex part of a facet: its corners in order and, in 3D, the plane of the edge after each.
type Face<'a> = Vec<(Vector, &'a Vector)>;

/// The part on one side of a plane that passes through a face.
fn half<'a>(face: &Face<'a>, carrier: &Vector, plane: &'a Vector, side: i32) -> Face<'a> {
    let signs: Vec<_> = face.iter().map(|(x, _)| side * plane.sign(x)).collect();
    if let [first, _] = signs[..] {
        let crossing = Vector::point(orthogonal(&[carrier, plane]));
        return vec![face[usize::from(first < 0)].clone(), (crossing, plane)];
    }
    let mut half = Vec::new();
    for (i, (corner, edge)) in face.iter().enumerate() {
        let (here, next) = (signs[i], signs[(i + 1) % face.len()]);
        if here >= 0 {
            half.push((
                corner.clone(),
                if here == 0 && next < 0 { plane } else { *edge },
            ));
        }
        if here * next < 0 {
            let crossing = Vector::point(orthogonal(&[carrier, edge, plane]));
            half.push((crossing, if here > 0 { plane } else { *edge }));
        }
    }
    half
}

/// A facet, in parts that no other set's rim passes through.
fn divide<'a>(
    cell: &'a Cell,
    opposite: usize,
    others: impl Iterator<Item = &'a Set>,
) -> Vec<Face<'a>> {
    let count = cell.corners.len() - 1;
    let index = |i: usize| (opposite + 1 + i % count) % (count + 1);
    let corner = |i| (cell.corners[index(i)].clone(), &cell.planes[index(i + 2)]);
    let mut faces: Vec<Face> = vec![(0..count).map(corner).collect()];
    for set in others {
        for &(other, facet) in &set.rim {
            let planes = &set.cells[other].planes;
            for i in 0..faces.len() {
                let face = &faces[i];
                let far = |plane: &Vector| face.iter().all(|(x, _)| plane.clear_sign(x) == Some(1));
                let beside = |plane: &Vector| face.iter().all(|(x, _)| plane.sign(x) > 0);
                let reaches = |side| face.iter().any(|(x, _)| planes[facet].sign(x) == side);
                if !planes.iter().any(far)
                    && !planes.iter().any(beside)
                    && reaches(1)
                    && reaches(-1)
                {
                    let [above, below] = [1, -1]
                        .map(|side| half(face, &cell.planes[opposite], &planes[facet], side));
                    faces[i] = above;
                    faces.push(below);
                }
            }
        }
    }
    faces
}

/// A face's measure, and that of the cone to it from `apex`, signed by the plane's side.
fn area_and_cone<const D: usize>(face: &Face, plane: &Vector, apex: [f64; D]) -> (f64, f64) {
    let edge = |k: usize, axis: usize| face[k].0.rounded[axis] - face[0].0.rounded[axis];
    let normal = &plane.rounded[..D];
    let length = normal.iter().map(|x| x * x).sum::<f64>().sqrt();
    let fan = (2..face.len()).flat_map(|k| {
        (0..3).map(move |i| {
            let (a, b) = ((i + 1) % 3, (i + 2) % 3);
            normal[i] * (edge(k - 1, a) * edge(k, b) - edge(k - 1, b) * edge(k, a))
        })
    });
    let area = match D {
        2 => edge(1, 0).hypot(edge(1, 1)),
        _ => fan.sum::<f64>().abs() / (2.0 * length),
    };
    let height: f64 = (0..D)
        .map(|i| normal[i] * (face[0].0.rounded[i] - apex[i]))
        .sum();
    (area, area * height / length / D as f64)
}

pub(super) fn measures<const D: usize>(grids: &[Grid<D>]) -> Measures {
    // Each mesh is followed by its solid.
    let mut sets = Vec::new();
    for grid in grids {
        let vertices: Vec<_> = grid
            .vertices
            .iter()
            .map(|x| Vector::from_floats(x))
            .collect();
        sets.extend([&grid.fluid, &grid.solid].map(|cells| Set::new::<D>(&vertices, cells)));
    }
    let owner = |within: &Vec<bool>| {
        let fluid = within[0] && !within.chunks(2).any(|sets| sets[1]);
        within.chunks(2).rposition(|sets| sets[0]).filter(|_| fluid)
    };
    let mut measures = Measures::zero(grids.len());
    for (own, set) in sets.iter().enumerate() {
        for &(cell, opposite) in &set.rim {
            let cell = &set.cells[cell];
            let others = sets[..own].iter().chain(&sets[own + 1..]);
            for face in divide(cell, opposite, others) {
                let sum = |i| face.iter().map(|(x, _)| &x.exact[i]).sum();
                let point = Vector::point((0..=D).map(sum).collect());
                let [inside, outside] = [1, -1].map(|way| {
                    let holds = |set: &Set| set.holds(&point, &cell.corners[opposite], way);
                    sets.iter().map(holds).collect::<Vec<_>>()
                });
                // Where rims lie on each other, the last counts.
                if inside[own + 1..] != outside[own + 1..] {
                    continue;
                }
                let owners = [&inside, &outside].map(owner);
                let (area, cone) =
                    area_and_cone(&face, &cell.planes[opposite], grids[0].vertices[0]);
                measures.add_facet(owners, area);
                for (owner, cone) in owners.into_iter().zip([cone, -cone]) {
                    owner.inspect(|&mesh| measures.volumes[mesh] += cone);
                }
            }
        }
    }
    measures
}
