//! The picture of the paths that the bodies take, among the walls and the fixed solids.

use std::collections::BTreeMap;

use multimesh::{
    geometry::{
        Bounds, Lattice,
        vector::{add, norm, scale, sub},
    },
    mesh::FacetId,
    plot::{self, Colour, Picture},
    prelude::*,
};

use super::record::Record;
use crate::{description::Description, text::printable, view};

pub const NAME: &str = "paths.png";

/// A path keeps about this many points at most, which is more than a picture can show.
const MOST_POINTS: usize = 2000;

/// A body's own x axis is drawn at about this many times.
const NEEDLES: usize = 12;

/// The container is shown whole if it is no more than this many times the size of all else.
const WHOLE: f64 = 4.0;

/// Otherwise its nearest wall is, within this many times that size.
const NEAR: f64 = 1.5;

/// The margin, as a share of the picture.
const MARGIN: f64 = 0.06;

/// Widths in pixels.
const PATH: f64 = 2.0;
const WALL: f64 = 2.0;
const THIN: f64 = 1.0;

type Segment<const D: usize> = [[f64; D]; 2];

pub struct Paths<const D: usize> {
    steps: usize,
    region: Option<Bounds<D>>,
    /// One for each mesh with a motion.
    paths: Vec<Path<D>>,
}

struct Path<const D: usize> {
    mesh: usize,
    name: String,
    /// Its centre and its rotation at each step that is kept, until it leaves.
    places: Vec<([f64; D], Rotation<D>)>,
}

impl<const D: usize> Paths<D> {
    pub fn new(case: &Description, steps: usize) -> Self {
        let moving = case
            .meshes
            .iter()
            .enumerate()
            .filter(|(_, given)| given.motion.is_some());
        let paths = moving.map(|(mesh, given)| Path {
            mesh,
            name: printable(&given.name.value),
            places: Vec::new(),
        });
        Self {
            steps,
            region: view::region(case),
            paths: paths.collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.paths.is_empty()
    }

    pub fn add(&mut self, step: usize, record: &Record) {
        if step.is_multiple_of(self.steps.div_ceil(MOST_POINTS)) || step == self.steps {
            let bodies = record
                .checkpoint::<D>()
                .expect("the record has been checked")
                .bodies;
            for path in &mut self.paths {
                let centre = &record.report.geometry.meshes[path.mesh].centre;
                path.places.push((
                    std::array::from_fn(|axis| centre[axis]),
                    bodies[path.mesh].pose.rotation,
                ));
            }
        }
    }

    /// The picture, with the solids of the last flow. In 3D it is seen along the axis of least travel.
    ///
    /// Each moving body is outlined faintly where it starts, and boldly where it ends. The outlines are in the
    /// frame, so a body that only trembles has no path to see.
    pub fn png(&self, flow: &Flow<D>) -> Result<Vec<u8>, plot::Error> {
        let along = if D == 2 { 2 } else { self.least_travelled() };
        let axes = [[1, 2], [0, 2], [0, 1]][along];
        let flat = |segment: &Segment<D>| segment.map(|x| axes.map(|axis| x[axis]));
        let (overlay, mut layers, mut legend) = (flow.overlay(), Vec::new(), Vec::new());
        let mut fixed = Vec::new();
        for (mesh, layer) in overlay.sources().iter().enumerate().skip(1) {
            if self.paths.iter().all(|path| path.mesh != mesh) {
                fixed.push(outline(layer.mesh(), layer.wall(), along));
            }
        }
        for (index, path) in self.paths.iter().enumerate() {
            let colour = Colour::palette(index);
            layers.extend(
                path.layers(flow, along)
                    .map(|(width, segments)| (colour, width, segments)),
            );
            legend.push((colour, &path.name));
        }
        let background = overlay.mesh(MeshId(0));
        let paths = layers.iter().map(|(_, _, segments)| segments);
        let mut drawn =
            bounds_of(paths.chain(fixed.iter().filter(|_| !background.lattice().is_periodic())));
        if background.lattice().is_periodic() {
            drawn = drawn.union(background.bounds());
        }
        let container = *background.outline().bounds();
        let outline_facets = background.outline().facets().iter();
        let distance = |x: &[f64; D]| norm(sub(*x, drawn.centre()));
        let wall = outline_facets
            .map(|facet| facet.nearest(drawn.centre()))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let shown = match wall.filter(|wall| distance(wall) <= NEAR * drawn.size()) {
            _ if container.size() <= WHOLE * drawn.size() => drawn.union(&container),
            Some(wall) => drawn.union(&Bounds::around(&[wall])),
            None => drawn,
        };
        let Bounds { min, max } = self.region.unwrap_or(shown.grown(MARGIN * shown.size()));
        let walls = background.outline_facets().map(FacetId);
        let walls: Vec<_> = walls
            .filter(|&facet| !background.is_periodic(facet))
            .collect();
        fixed.push(outline(background, &walls, along));
        let walls = repeated(&fixed, &background.lattice(), &Bounds { min, max });
        layers.insert(0, (Colour::BLACK, WALL, walls));

        let ([low, high], names) = (flat(&[min, max]), axes.map(|axis| ["x", "y", "z"][axis]));
        let mut picture = Picture::new(low, high)
            .title("Paths, with each body's own x axis")
            .axis_labels(names[0], names[1])
            .polygons(
                Colour::WHITE,
                [[low, [high[0], low[1]], high, [low[0], high[1]]]],
            );
        for (colour, width, segments) in layers {
            picture = picture.segments(colour, width, segments.iter().map(flat));
        }
        legend
            .into_iter()
            .fold(picture, |picture, (colour, name)| {
                picture.legend(colour, name)
            })
            .png()
    }

    /// The axis along which all the centres together have moved the least, to and fro. Of two that are alike but
    /// for noise it is y, which keeps z upright.
    fn least_travelled(&self) -> usize {
        let moves = || self.paths.iter().flat_map(|path| path.places.windows(2));
        let travels: [f64; D] = std::array::from_fn(|axis| {
            moves()
                .map(|pair| (pair[1].0[axis] - pair[0].0[axis]).abs())
                .sum()
        });
        let (least, noise) = (
            travels.into_iter().fold(f64::MAX, f64::min),
            0.01 * travels.iter().sum::<f64>(),
        );
        [1, 2, 0]
            .into_iter()
            .find(|&axis| travels[axis] <= least + noise)
            .unwrap_or(1)
    }
}

fn bounds_of<'a, const D: usize>(
    lists: impl IntoIterator<Item = &'a Vec<Segment<D>>>,
) -> Bounds<D> {
    let boxes = lists
        .into_iter()
        .map(|list| Bounds::around(list.as_flattened()));
    boxes.fold(Bounds::EMPTY, |all, one| all.union(&one))
}

/// The periodic images of some outlines that are in a region, up to a number that still makes a picture.
fn repeated<const D: usize>(
    outlines: &[Vec<Segment<D>>],
    lattice: &Lattice<D>,
    region: &Bounds<D>,
) -> Vec<Segment<D>> {
    const MOST_SEGMENTS: usize = 1_000_000;
    let mut all = Vec::new();
    for outline in outlines.iter().filter(|outline| !outline.is_empty()) {
        for shift in lattice.shifts(&bounds_of([outline]), region) {
            if all.len() < MOST_SEGMENTS || !lattice.is_periodic() {
                all.extend(outline.iter().map(|ends| ends.map(|x| add(x, shift))));
            }
        }
    }
    all
}

impl<const D: usize> Path<D> {
    /// Its line, its needles and its two outlines, each with a width.
    fn layers(&self, flow: &Flow<D>, along: usize) -> [(f64, Vec<Segment<D>>); 4] {
        let (layer, state) = (
            &flow.overlay().sources()[self.mesh],
            flow.states()[self.mesh],
        );
        let line = self
            .places
            .windows(2)
            .map(|pair| [pair[0].0, pair[1].0])
            .collect();
        let facets = match layer.wall() {
            [] => layer.mesh().boundary_facets().collect(),
            wall => wall.to_vec(),
        };
        // A body that has left waits elsewhere, unturned.
        let (centre, rotation) = match state.left {
            Some(_) => (layer.centre(), Rotation::IDENTITY),
            None => (state.centre, state.pose.rotation),
        };
        let own = |x: [f64; D]| rotation.inverse().apply(sub(x, centre));
        let at = |place: Option<&([f64; D], Rotation<D>)>| {
            let placed = place.and_then(|(centre, turn)| {
                layer
                    .mesh()
                    .mapped(|x| add(*centre, turn.apply(own(x))))
                    .ok()
            });
            placed.map_or(Vec::new(), |mesh| outline(&mesh, &facets, along))
        };
        let corners = facets
            .iter()
            .flat_map(|&facet| layer.mesh().facet_vertices(facet));
        let reach = corners
            .map(|vertex| own(layer.mesh().vertices()[vertex as usize])[0])
            .fold(0.0, f64::max);
        let axis = scale(reach, std::array::from_fn(|i| f64::from(i == 0)));
        let some = self
            .places
            .iter()
            .step_by(self.places.len().div_ceil(NEEDLES).max(1))
            .chain(self.places.last());
        let needles = some
            .map(|(centre, turn)| [*centre, add(*centre, turn.apply(axis))])
            .collect();
        [
            (THIN, needles),
            (0.5 * THIN, at(self.places.first())),
            (PATH, line),
            (WALL, at(self.places.last())),
        ]
    }
}

/// Some facets in 2D. In 3D it is their silhouette: the edges with just one facet that faces along the axis.
fn outline<const D: usize>(mesh: &Mesh<D>, facets: &[FacetId], along: usize) -> Vec<Segment<D>> {
    let mut counts = BTreeMap::<_, usize>::new();
    for &facet in facets
        .iter()
        .filter(|&&facet| D == 2 || mesh.facet(facet).normal()[along] > 1e-9)
    {
        let vertices = mesh.facet_vertices(facet);
        for i in 0..if D == 2 { 1 } else { 3 } {
            let (a, b) = (vertices[i], vertices[(i + 1) % D]);
            *counts.entry([a.min(b), a.max(b)]).or_default() += 1;
        }
    }
    let edges = counts.into_iter().filter(|&(_, count)| count == 1);
    edges
        .map(|(ends, _)| ends.map(|vertex| mesh.vertices()[vertex as usize]))
        .collect()
}
