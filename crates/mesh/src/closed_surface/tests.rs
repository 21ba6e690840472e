use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::atomic::{AtomicUsize, Ordering};

use multimesh_geometry::vector::{add, norm, scale, sub};
use multimesh_geometry::{Convex, Plane, Side, Simplex};

use super::{ClosedSurface, FacetTree, MAX_FACETS, Soup, SurfaceError};

type Point = [f64; 3];
type Triangle = [Point; 3];

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    fn unit(&mut self) -> f64 {
        self.below(1 << 30) as f64 / f64::from(1 << 30)
    }
}

fn indices<const D: usize>(count: usize) -> Vec<[u32; D]> {
    let facet = |i: usize| from_fn(|j| (D * i + j) as u32);
    (0..count).map(facet).collect()
}

fn surface<const D: usize>(facets: &[[[f64; D]; D]]) -> Result<ClosedSurface<D>, SurfaceError> {
    ClosedSurface::new(facets.as_flattened().to_vec(), indices(facets.len()))
}

fn mapped(facets: &[Triangle], mut map: impl FnMut(Point) -> Point) -> Vec<Triangle> {
    facets.iter().map(|facet| facet.map(&mut map)).collect()
}

fn tilt(mut x: Point) -> Point {
    for (axis, angle) in [0.7_f64, 0.4, 1.1].into_iter().enumerate() {
        let (i, j, (sin, cos)) = ((axis + 1) % 3, (axis + 2) % 3, angle.sin_cos());
        (x[i], x[j]) = (cos * x[i] - sin * x[j], sin * x[i] + cos * x[j]);
    }
    x
}

fn single(x: Point) -> Point {
    x.map(|x| f64::from(x as f32))
}

/// A cube that faces outwards, with `n` × `n` squares on each side, from xmin to zmax.
fn gridded(corner: Point, size: f64, n: usize) -> Vec<Triangle> {
    let mut facets = Vec::new();
    for (side, square) in (0..6).flat_map(|side| (0..n * n).map(move |square| (side, square))) {
        let [a, b, c, d] = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| {
            let mut steps = [n * (side % 2), square / n + i, square % n + j];
            steps.rotate_right(side / 2);
            add(corner, steps.map(|step| size * step as f64 / n as f64))
        });
        facets.extend([[[a, c, b], [a, d, c]], [[a, b, c], [a, c, d]]][side % 2]);
    }
    facets
}

fn cube(corner: Point, size: f64) -> Vec<Triangle> {
    gridded(corner, size, 1)
}

fn octahedron(centre: Point, radius: f64) -> Vec<Triangle> {
    let tip = |octant: usize, axis: usize| {
        let mut tip = centre;
        tip[axis] += [radius, -radius][octant >> axis & 1];
        tip
    };
    (0..8).map(|i| from_fn(|axis| tip(i, axis))).collect()
}

/// A prism of `2 n` needles, with a fan from the middle of one end and from a corner of the other.
fn cylinder(n: usize, length: f64) -> Vec<Triangle> {
    let at = |i: usize, z: f64| {
        let (sin, cos) = (TAU * (i % n) as f64 / n as f64).sin_cos();
        [cos, sin, z]
    };
    let sector = |i: usize| {
        let [a, b, c, d] = [at(i, 0.), at(i + 1, 0.), at(i + 1, length), at(i, length)];
        [
            [a, b, c],
            [a, c, d],
            [[0.0; 3], b, a],
            [at(0, length), d, c],
        ]
    };
    (0..n).flat_map(sector).collect()
}

/// Checks the volume, that each edge is used as often one way as the other, and that no facet is thin.
#[track_caller]
fn assert_sound(surface: &ClosedSurface<3>, volume: f64, tolerance: f64) {
    let found = surface.volume();
    assert!((found / volume - 1.0).abs() <= tolerance, "{found}");
    let edges = |step: usize| {
        let of = |f: &[u32; 3]| [0, 1, 2].map(|i| [f[(i + step) % 3], f[(i + 1 - step) % 3]]);
        let mut edges: Vec<_> = surface.facets().iter().flat_map(of).collect();
        edges.sort_unstable();
        edges
    };
    assert!(edges(0) == edges(1));
    for facet in (0..surface.facets().len()).map(|i| surface.facet(i)) {
        assert!(facet.measure() > 5e-13 * facet.diameter() * surface.bounds().size());
    }
}

#[track_caller]
fn crossing<const D: usize>(result: Result<ClosedSurface<D>, SurfaceError>) -> [f64; D] {
    match result {
        Err(SurfaceError::Crossing { point }) => point.try_into().unwrap(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn nested_shells_face_away_from_the_solid_however_they_are_given() {
    let mut random = Random(1);
    let shells = [(0., 8.), (1., 4.), (2., 1.), (6., 1.), (9., 2.)];
    let mut facets = shells.map(|(at, size)| cube([at; 3], size)).concat();
    for _ in 0..20 {
        for facet in &mut facets {
            facet.swap(0, random.below(2));
        }
        let surface = surface(&facets).unwrap();
        assert_sound(&surface, 512.0 - 64.0 + 1.0 - 1.0 + 8.0, 1e-14);
        assert_eq!(surface.vertices().len(), 40);
        let normals = [0, 12, 24, 36, 48].map(|facet| surface.facet(facet).normal()[0]);
        assert_eq!(normals, [-1.0, 1.0, -1.0, 1.0, -1.0]);
        let centroid = (512.0 * 4.0 - 64.0 * 3.0 + 2.5 - 6.5 + 8.0 * 10.0) / 456.0;
        assert!(norm(sub(surface.centroid(), [centroid; 3])) < 1e-13);
    }
}

#[test]
fn polygons_run_either_way() {
    let mut points = vec![[0., 0.], [2., 0.], [2., 1.], [1., 1.], [1., 2.], [0., 2.]];
    points.extend([[0.0, 1e-13], [-0.0, 0.0]]);
    for _ in 0..2 {
        let ell = ClosedSurface::polygon(points.clone()).unwrap();
        assert_eq!((ell.facets().len(), ell.volume()), (6, 3.0));
        assert!(norm(sub(ell.centroid(), [5.0 / 6.0; 2])) < 1e-15);
        let floor = (0..6).map(|i| ell.facet(i)).find(|f| f.centroid()[1] < 0.1);
        assert!(floor.unwrap().normal()[1] < -0.999);
        assert_eq!(ell.scaled(2.0).unwrap().volume(), 12.0);
        points.reverse();
    }
}

#[test]
fn polygons_that_cross_are_refused() {
    let bow = vec![[0., 0.], [4., 4.], [4., 0.], [0., 2.]];
    let found = crossing(ClosedSurface::polygon(bow));
    assert!(norm(sub(found, [4.0 / 3.0; 2])) < 1e-6);
    let one_corner = vec![[0., 0.], [1., 1.], [2., 2.], [2., 0.], [0., 2.]];
    let two_corners = vec![[0., 0.], [1., 1.], [2., 2.], [2., 0.], [1., 1.], [0., 2.]];
    for points in [one_corner, two_corners] {
        assert!(norm(sub(crossing(ClosedSurface::polygon(points)), [1.0; 2])) < 1e-6);
    }
}

/// Two simplices with corners on a small grid touch and cross in every degenerate way. Clipping
/// one by the other says what they should give.
fn check_pairs_of_simplices<const D: usize>(grid: usize) {
    let mut random = Random(2);
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..6000 {
        let cells =
            [(); 2].map(|()| Simplex::<D>::cell(|_| from_fn(|_| random.below(grid) as f64)));
        let [Ok(a), Ok(b)] = cells.each_ref().map(Convex::new) else {
            continue;
        };
        let [first, second] = cells.map(|cell| (0..=D).map(|i| cell.facet(i)).collect::<Vec<_>>());
        let lie_on_each_other = |f: &Simplex<D>, g: &Simplex<D>| {
            let on = |&x: &[f64; D]| Plane::of(f).unwrap().side(x) == Side::On;
            let [f, g] = [f, g].map(|facet| (facet, Convex::new(facet).unwrap()));
            g.0.corners().iter().all(on) && !f.1.intersection(&g.1).is_empty()
        };
        let flush = (first.iter()).any(|f| second.iter().any(|g| lie_on_each_other(f, g)));
        let common = a.intersection(&b).measure();
        let apart = common == 0.0 || a.measure().min(b.measure()) - common < 1e-12;
        let corners = |facet: &Simplex<D>| from_fn(|i| facet.corners()[i]);
        let facets: Vec<_> = first.iter().chain(&second).map(corners).collect();
        match surface(&facets) {
            Ok(surface) => {
                let expected = a.measure() + b.measure() - 2.0 * common;
                let right = (surface.volume() - expected).abs() < 1e-12 || expected < 1e-12;
                assert!(apart && right, "{cells:?}");
                accepted += 1;
            }
            Err(error) => {
                assert!(!apart || flush, "{cells:?}: {error}");
                refused += 1;
            }
        }
    }
    assert!(accepted > 300 && refused > 300, "{accepted}, {refused}");
}

#[test]
fn simplices_that_touch_pass_and_those_that_cross_do_not() {
    for grid in [3, 4, 6] {
        check_pairs_of_simplices::<2>(grid);
        check_pairs_of_simplices::<3>(grid);
    }
}

#[test]
fn shells_may_touch_in_points_and_along_edges() {
    let unit = cube([0.0; 3], 1.0);
    for (other, volume) in [
        (cube([1.0; 3], 1.0), 2.0),
        (cube([1.0, 1.0, 0.0], 1.0), 2.0),
        (cube([1.0, 1.0, 0.5], 1.0), 2.0),
        (octahedron([0.25, 0.5, 2.0], 1.0), 7.0 / 3.0),
        (octahedron([0.5; 3], 0.5), 5.0 / 6.0),
        // The two sides of a wall cancel.
        (cube([1.0, 0.0, 0.0], 1.0), 2.0),
    ] {
        let both = surface(&[unit.clone(), other].concat()).unwrap();
        assert_sound(&both, volume, 1e-14);
    }
}

#[test]
fn crossings_are_refused_with_their_place() {
    let big = cube([0.0; 3], 8.0);
    let with = |other: Vec<Triangle>| crossing(surface(&[big.clone(), other].concat()));
    // Through a side, flush with it, and with only edges in it.
    for other in [
        cube([1.0, 5.0, 7.5], 1.0),
        cube([1.0, 5.0, 8.0], 1.0),
        octahedron([1.5, 5.5, 8.0], 0.5),
    ] {
        let found = with(other);
        assert!(norm(sub(found, [1.5, 5.5, 8.0])) < 0.71 && (found[2] - 8.0).abs() < 1e-6);
    }
    // Along edges of both, with and without common vertices.
    for n in [2, 4] {
        let both = [gridded([0.0; 3], 2.0, 2), gridded([1.0; 3], 2.0, n)];
        crossing(surface(&both.concat()));
    }
}

#[test]
fn a_fan_that_folds_over_itself_is_refused() {
    // Two cones on an outline with a loop in it: all facets that cross have a hub in common.
    let at = |i: usize| {
        let angle = TAU * (i % 99) as f64 / 99.0;
        let radius = 0.5 + angle.cos();
        [radius * angle.cos(), radius * angle.sin(), 0.0]
    };
    let sector = |i: usize| [-1.0, 1.0].map(|z| [at(i), at(i + 1), [1.0, 0.0, z]]);
    crossing(surface(&(0..99).flat_map(sector).collect::<Vec<_>>()));
}

#[test]
fn unsound_input_is_refused() {
    let unit = cube([0.0; 3], 1.0);
    let reason = |facets: &[Triangle]| surface(facets).unwrap_err().reason();
    assert_eq!(
        reason(&unit[2..]),
        "the surface is not closed: it ends at the edge from (0.0, 0.0, 0.0) to (0.0, 0.0, 1.0), \
         one of 4 open edges"
    );
    assert!(reason(&[]).contains("no facets"));
    assert!(reason(&[unit[0], unit[0]]).contains("flat"));
    assert!(reason(&mapped(&unit, |[x, y, _]| tilt([x, y, 0.0]))).contains("flat"));
    assert!(reason(&mapped(&unit, |[x, y, z]| [x, y, 1.0 / z])).contains("not finite"));
    assert!(reason(&mapped(&unit, |x| scale(1e200, x))).contains("out of the range"));
    let of = |facets| ClosedSurface::new(vec![[0.0; 3]], facets).unwrap_err();
    assert!(of(vec![[0, 0, 1]]).reason().contains("vertex 1"));
    assert_eq!(of(vec![[0; 3]; MAX_FACETS + 1]), SurfaceError::TooLarge);
    for factor in [0.0, -1.0, f64::NAN, 1e-300] {
        assert!(surface(&unit).unwrap().scaled(factor).is_err());
    }
}

#[test]
fn rounded_copies_of_vertices_are_welded() {
    let mut random = Random(3);
    for noise in [1e-15, 1e-7, 1e-5] {
        let jolt = |x| tilt(x).map(|x| x * (1.0 + noise * (random.unit() - 0.5)));
        let surface = surface(&mapped(&gridded([1.0; 3], 1.0, 5), jolt)).unwrap();
        assert_eq!(surface.facets().len(), 300);
        assert_sound(&surface, 1.0, 10.0 * noise);
    }
}

/// A unit cube whose top is a grid. With `filled`, flat facets close the T-junctions round it.
fn cube_with_junctions(n: usize, filled: bool) -> Vec<Triangle> {
    let mut facets = cube([0.0; 3], 1.0)[..10].to_vec();
    facets.extend(&gridded([0.0; 3], 1.0, n)[10 * n * n..]);
    for (side, i) in (0..4).flat_map(|side| (1..n).map(move |i| (side, i))) {
        let at = |i: usize| {
            let (along, level) = (i as f64 / n as f64, f64::from(side % 2));
            [[along, level, 1.0], [level, along, 1.0]][side as usize / 2]
        };
        facets.extend(filled.then(|| [at(0), at(i), at(i + 1)]));
    }
    facets
}

#[test]
fn junctions_are_closed_and_parts_follow() {
    let roundings: [fn(Point) -> Point; 3] = [|x| x, tilt, |x| single(tilt(x))];
    for (n, filled) in [2, 7, 40].into_iter().flat_map(|n| [(n, false), (n, true)]) {
        for (rounding, tolerance) in roundings.into_iter().zip([1e-12, 1e-12, 1e-6]) {
            let mut facets = mapped(&cube_with_junctions(n, filled), rounding);
            let copy = facets.len();
            facets.extend([facets[0], [facets[0][0]; 3]]);
            let parts = [
                ("side", vec![1]),
                ("nothing", vec![copy + 1]),
                ("top", (10..10 + 2 * n * n).collect()),
                ("side", vec![copy]),
            ];
            let surface = ClosedSurface::with_parts(
                facets.as_flattened().to_vec(),
                indices(facets.len()),
                parts.map(|(name, part)| (name.to_owned(), part)).to_vec(),
            )
            .unwrap();
            assert_sound(&surface, 1.0, tolerance);
            assert_eq!(surface.parts().len(), 2);
            for ((_, part), normal) in surface.parts().iter().zip([[-1., 0., 0.], [0., 0., 1.]]) {
                let facets = part.iter().map(|&facet| surface.facet(facet));
                let area = facets.fold([0.0; 3], |sum, f| add(sum, scale(f.measure(), f.normal())));
                assert!(norm(sub(area, rounding(normal))) < 10.0 * tolerance);
            }
        }
    }
}

#[test]
fn heaps_of_slivers_are_removed() {
    let mut random = Random(4);
    for round in 0..300 {
        // Splitting a facet at a point on or next to its edge leaves a cap, or needles.
        let mut facets = cube([0.0; 3], 1.0);
        for _ in 0..40 {
            let mut facet = facets.swap_remove(random.below(facets.len()));
            facet.rotate_left(random.below(3));
            let [a, b, c] = facet;
            let t = [random.unit(), 0.5, 1e-13][random.below(3)];
            let x = add(a, scale(t, sub(b, a)));
            facets.extend([[a, b, x], [b, c, x], [c, a, x]]);
        }
        let rounding = [|x| x, tilt, |x| single(tilt(x))][round % 3];
        let surface = surface(&mapped(&facets, rounding));
        assert_sound(&surface.unwrap(), 1.0, [1e-9, 1e-9, 1e-6][round % 3]);
    }
}

#[test]
fn needles_and_fans_have_few_pairs_to_test() {
    for length in [1e-3, 1.0, 100.0] {
        let facets = mapped(&cylinder(4000, length), tilt);
        let soup = Soup::new(facets.as_flattened().to_vec(), indices(facets.len())).unwrap();
        let pairs = AtomicUsize::new(0);
        FacetTree::new(&soup)
            .find_pair(&|_, _| pairs.fetch_add(1, Ordering::Relaxed) == usize::MAX);
        let pairs = pairs.into_inner() / facets.len();
        assert!(pairs < 30, "{pairs}");
        let volume = 2000.0 * (TAU / 4000.0).sin() * length;
        assert_sound(&surface(&facets).unwrap(), volume, 1e-9);
    }
}
