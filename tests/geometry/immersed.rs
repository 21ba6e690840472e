//! Solids and containers whose surfaces run through their own meshes.

use multimesh::geometry::Simplex;
use multimesh::mesh::{self, FacetId};
use multimesh::overlay::Error;
use multimesh::prelude::*;
use multimesh_tests::patch_test::TOLERANCE;
use multimesh_tests::solutions::Solution;
use multimesh_tests::stacks::{Disturbance, Layout, Stack, check_overlay};

use crate::{first, in_both_dimensions};

/// Closed shells, with their facets facing out of the fluid.
#[derive(Clone, Default)]
struct Shells<const D: usize> {
    vertices: Vec<[f64; D]>,
    facets: Vec<[u32; D]>,
}

impl<const D: usize> Shells<D> {
    fn of(mesh: &Mesh<D>, facets: impl Iterator<Item = FacetId>) -> Self {
        Self {
            vertices: mesh.vertices().to_vec(),
            facets: facets.map(|facet| mesh.facet_vertices(facet)).collect(),
        }
    }

    /// A cube with fluid inside.
    fn room(min: f64, max: f64) -> Self {
        let mesh = cube(min, max, 2);
        Self::of(&mesh, mesh.boundary_facets())
    }

    /// A cube with fluid outside.
    fn block(min: f64, max: f64) -> Self {
        let mut shells = Self::room(min, max);
        shells.facets.iter_mut().for_each(|facet| facet.reverse());
        shells
    }

    fn and(mut self, other: Self) -> Self {
        let offset = self.vertices.len() as u32;
        self.vertices.extend(other.vertices);
        let facets = other.facets.iter().map(|facet| facet.map(|i| i + offset));
        self.facets.extend(facets);
        self
    }

    fn turned(mut self, turn: [f64; 3]) -> Self {
        let placement = Placement::rotate(Rotation::from_vector(turn), [0.5; D]);
        self.vertices = self.vertices.iter().map(|&x| placement.apply(x)).collect();
        self
    }

    /// The mesh with the shells in it, as its boundary `body`.
    fn within(&self, mesh: &Mesh<D>) -> Result<Mesh<D>, mesh::Error> {
        let mesh = mesh.with_immersed(&self.vertices, &self.facets)?;
        let facets = mesh.outline_facets().map(FacetId).collect();
        mesh.with_named_facets("body", facets)
    }
}

fn cube<const D: usize>(min: f64, max: f64, cells: usize) -> Mesh<D> {
    Mesh::cuboid([min; D], [max; D], [cells; D]).unwrap()
}

fn solid<const D: usize>(mesh: Mesh<D>) -> Layer<D> {
    Layer::with_solid(mesh, ["body"]).unwrap()
}

/// The background's rim, immersed in a box whose planes are on the stack's lattice if that is upright.
fn as_container<const D: usize>(background: &Mesh<D>) -> Layer<D> {
    let bounds = background.bounds();
    let around = bounds.grown(0.5 * bounds.size());
    let mesh = Mesh::cuboid(around.min, around.max, [4; D]).unwrap();
    let rim = Shells::of(background, background.boundary_facets());
    rim.within(&mesh).unwrap().into()
}

/// A closed wall, immersed in its collar's box if the collar and the solid fill that, and otherwise
/// in the collar itself.
fn as_immersed<const D: usize>(layer: &Layer<D>) -> Layer<D> {
    if !layer.has_closed_solid() {
        return layer.clone();
    }
    let (collar, bounds) = (layer.mesh(), layer.mesh().bounds());
    let on_box = |facet: &Simplex<D>| {
        let on = |i: usize, level| facet.corners().iter().all(|x| x[i] == level);
        (0..D).any(|i| on(i, bounds.min[i]) || on(i, bounds.max[i]))
    };
    let mut facets = collar.boundary_facets();
    let fills = facets.all(|i| layer.wall().contains(&i) || on_box(&collar.facet(i)));
    let mesh = match fills {
        true => Mesh::cuboid(bounds.min, bounds.max, [2; D]).unwrap(),
        false => collar.clone(),
    };
    let wall = Shells::of(collar, layer.wall().iter().copied());
    wall.within(&mesh).map_or_else(|_| layer.clone(), solid)
}

/// Immersing a stack's walls changes none of its measures, so the same oracles serve.
fn random_stacks_keep_their_measures<const D: usize>() {
    let mut solids = 0;
    for layout in [Layout::Walls, Layout::Solids, Layout::OpenWalls] {
        for disturbance in Disturbance::ALL {
            for seed in 0..[30, 3][D - 2] {
                let stack = Stack::<D>::random(layout, disturbance, seed);
                let check = |stack: &Stack<D>| {
                    let mut layers: Vec<_> = stack.layers().iter().map(as_immersed).collect();
                    layers[0] = as_container(layers[0].mesh());
                    let overlay = Overlay::new(layers).map_err(|error| error.to_string())?;
                    // The measures are shares of the box's, which is larger than the container.
                    let coarseness = stack.coarseness() / f64::from(1 << D);
                    check_overlay(&overlay, &stack.expected(), coarseness).map(|_| overlay)
                };
                let overlay = stack.unless_dry(check);
                let overlay = overlay.unwrap_or_else(|cause| panic!("{cause}\n{stack}"));
                let layers = overlay.iter().flat_map(|overlay| &overlay.layers()[1..]);
                solids += layers.filter_map(|layer| layer.mesh().immersed()).count();
            }
        }
    }
    assert!(solids > 10, "{solids}");
}

const TURNS: [[f64; 3]; 3] = [[0.0; 3], [0.0, 0.0, 1e-15], [0.3, 0.2, 0.5]];

/// A block with a cavity, and an island in that. Upright, the block lies on its mesh's planes.
fn hollow_block<const D: usize>(turn: [f64; 3]) -> Mesh<D> {
    let shells = Shells::block(0.25, 0.75)
        .and(Shells::room(0.3, 0.7))
        .and(Shells::block(0.45, 0.55));
    shells.turned(turn).within(&cube(0.0, 1.0, 4)).unwrap()
}

fn a_cavity_is_fluid_on_the_solids_own_mesh<const D: usize>() {
    let power = |side: f64, less: usize| side.powi((D - less) as i32);
    let volume = power(0.5, 0) - power(0.4, 0) + power(0.1, 0);
    let area = 2.0 * D as f64 * (power(0.5, 1) + power(0.4, 1) + power(0.1, 1));
    for turn in TURNS {
        let layer = solid(hollow_block::<D>(turn));
        assert!(layer.has_closed_solid() && layer.open_hole_count() == 0);
        assert!((layer.solid_volume() - volume).abs() < 1e-15);
        assert!(layer.centre().iter().all(|x| (x - 0.5).abs() < 1e-14));

        let overlay = Overlay::new([cube(-1.0, 2.0, 4).into(), layer]).unwrap();
        assert!((overlay.visible_volume(MeshId(1)) + volume - 1.0).abs() < 1e-14);
        let wall = overlay
            .boundary()
            .iter()
            .filter(|on| on.mesh() == MeshId(1));
        assert!(wall.clone().all(|patch| !patch.is_fitted()));
        assert!((wall.map(|patch| patch.measure()).sum::<f64>() - area).abs() < 1e-13);

        let at = |x| overlay.locate(first([x, 0.5, 0.5]));
        let (outside, cavity) = (at(0.1).unwrap(), at(0.4).unwrap());
        assert!(at(0.5).is_none() && overlay.active(cavity).mesh() == MeshId(1));
        assert_eq!(overlay.pocket_count(), 2);
        assert_ne!(overlay.pocket_of(outside), overlay.pocket_of(cavity));
        assert!(!overlay.ghosts().is_empty());
        for [a, b] in overlay.ghosts().iter().map(|patch| patch.cells()) {
            assert_eq!(overlay.pocket_of(a), overlay.pocket_of(b));
        }
    }
}

fn a_hole_behind_the_wall_is_not_open<const D: usize>() {
    let ring = multimesh_tests::bodies::shell([0.1; D], [1.0; D], 2, 2);
    let holes = |shells: Shells<D>| solid(shells.within(&ring).unwrap()).open_hole_count();
    assert_eq!(holes(Shells::block(-0.2, 0.2)), 0);
    assert_eq!(holes(Shells::block(0.2, 0.3)), 1);
}

fn the_patch_test_passes<const D: usize>() {
    let solution = Solution::patch([0.0; D], 1.0);
    for turn in TURNS {
        let room = Shells::<D>::room(-0.5, 1.5).turned(turn.map(|x| -0.5 * x));
        let container = room.within(&cube(-1.0, 2.0, [6, 3][D - 2])).unwrap();
        let block = Shells::block(0.25, 0.75).turned(turn);
        let block = block.within(&cube(0.0, 1.0, 4)).unwrap();
        let body = Body::new(block).boundary("body", Condition::wall());
        for stack in [
            vec![Body::new(container.clone())],
            vec![Body::new(cube(-0.5, 1.5, 3)), body.clone()],
            vec![Body::new(container), body],
        ] {
            let errors = solution.errors(&solution.problem(stack).solve().unwrap());
            assert!(errors.iter().all(|&error| error < TOLERANCE), "{errors:?}");
        }
    }
}

fn surfaces_that_bound_no_fluid_are_refused<const D: usize>() {
    let (background, own) = (cube::<D>(-1.0, 2.0, 2), cube(0.0, 1.0, 2));
    let block = Shells::block(0.2, 0.4);
    let mesh = block.within(&own).unwrap();
    let one = vec![FacetId(mesh.outline_facets().start)];
    let mesh = mesh.with_named_facets("one", one).unwrap();
    for walls in [&["one"][..], &["body", "xmin"], &["xmin"]] {
        let refusal = Layer::with_solid(mesh.clone(), walls).unwrap_err();
        assert!(matches!(refusal, Error::WallsAreNotImmersed { .. }));
    }
    assert!(matches!(
        Overlay::new([background.clone(), mesh.clone()]),
        Err(Error::ImmersedWithoutWall { mesh: 1, .. })
    ));

    assert!(matches!(
        Overlay::new([mesh]),
        Err(Error::ImmersedInsideOut { mesh: 0, .. })
    ));
    let mixed = block.clone().and(Shells::room(0.6, 0.8));
    assert!(matches!(
        Overlay::new([background.into(), solid(mixed.within(&own).unwrap())]),
        Err(Error::ImmersedInsideOut { mesh: 1, near, .. }) if near[0] > 0.5
    ));

    let ring = multimesh_tests::bodies::shell([0.1; D], [1.0; D], 2, 2);
    assert!(matches!(
        Overlay::new([Shells::room(-0.3, 0.3).within(&ring).unwrap()]),
        Err(Error::ContainerLeavesMesh { .. })
    ));

    let mut open = block;
    open.facets.pop();
    assert!(matches!(
        open.within(&own),
        Err(mesh::Error::OpenImmersedSurface { .. })
    ));
}

in_both_dimensions!(
    random_stacks_keep_their_measures,
    a_cavity_is_fluid_on_the_solids_own_mesh,
    a_hole_behind_the_wall_is_not_open,
    the_patch_test_passes,
    surfaces_that_bound_no_fluid_are_refused,
);
