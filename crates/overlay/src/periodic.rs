//! Stacks on a periodic background.
//!
//! Each upper mesh is replaced by those of its images that meet the background, and they are cut at the
//! periodic sides as at any wall. A cell that crosses a side is then active in two images, or more. Its parts are
//! *joined*: they are to have the same unknowns. So are the background's cells on twin facets.
//!
//! The images of one mesh lie on each other in the order of their steps along the periods. No translation
//! changes that order, so both sides of a seam see the same stack.

use std::ops::Range;

use multimesh_geometry::Bounds;
use multimesh_geometry::vector::{add, norm, scale, sub};
use multimesh_mesh::{FacetId, Mesh, Placement};
use rayon::prelude::*;

use crate::data::Index;
use crate::{BoundaryPatch, Error, Layer, MeshId, Overlay};

/// All images are moved along the periods by these shares of the stack's coordinates. Otherwise a rim or a
/// wall could lie on a side, to within rounding, and be there in two images or in none.
const NUDGES: [f64; 3] = [9.1e-13, 6.7e-13, 4.3e-13];

/// A mesh has no more images than this. A collar in a dense cubic array has 64.
const MOST_IMAGES: usize = 200;

/// Where a layer of the overlay comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Image<const D: usize> {
    pub(crate) source: usize,
    pub(crate) shift: [f64; D],
}

/// The layers to cut, and where each comes from.
pub(crate) fn images<const D: usize>(
    sources: &[Layer<D>],
) -> Result<(Vec<Layer<D>>, Vec<Image<D>>), Error> {
    let background = sources.first().ok_or(Error::Empty)?.mesh();
    let (lattice, cell) = (background.lattice(), background.bounds());
    let magnitudes = sources
        .iter()
        .map(|layer| layer.mesh().bounds().magnitude());
    let magnitude = magnitudes.fold(0.0, f64::max);
    let along = |(&period, share)| scale(share * magnitude / norm(period), period);
    let nudges = lattice.periods().iter().zip(NUDGES).map(along);
    let nudge = nudges.fold([0.0; D], add);
    let mut images = Vec::new();
    for (source, layer) in sources.iter().enumerate() {
        let mut shifts = Vec::new();
        if source > 0 && lattice.is_periodic() {
            let all = lattice.shifts(&layer.mesh().bounds().translated(nudge), cell);
            shifts.extend(all.take(MOST_IMAGES + 1).map(|shift| add(shift, nudge)));
        }
        match shifts.len() {
            0 => shifts.push([0.0; D]),
            1..=MOST_IMAGES => {}
            _ => return Err(Error::TooManyImages { mesh: source }),
        }
        images.extend(shifts.into_iter().map(|shift| Image { source, shift }));
    }
    let place = |image: &Image<D>| {
        sources[image.source].placed(&Placement::default().translate(image.shift))
    };
    let layers: Vec<_> = images.par_iter().map(place).collect();
    Ok((layers.into_iter().collect::<Result<_, _>>()?, images))
}

/// The pairs of patches of the boundary that face each other across a seam.
pub(crate) fn joins<const D: usize>(
    background: &Mesh<D>,
    images: &[Image<D>],
    index: &Index,
    boundary: &[BoundaryPatch<D>],
) -> Vec<[usize; 2]> {
    let lattice = background.lattice();
    let on = |facet: FacetId| {
        let start =
            |facet| boundary.partition_point(|own| (own.mesh, own.facet) < (MeshId(0), facet));
        start(facet)..start(FacetId(facet.0 + 1))
    };
    // What a patch has in common with its twin, which is `way` from it.
    let key = |patch: usize, way: [f64; D]| {
        let active = index.active[boundary[patch].cell.0];
        let Image { source, shift } = images[active.mesh as usize];
        (source > 0).then(|| (source, active.cell, lattice.steps(add(shift, way))))
    };
    let mut joins = Vec::new();
    for (facets, period) in background.periodic_facets() {
        for (side, way) in [(0, period), (1, scale(-1.0, period))] {
            let others = on(facets[1 - side]).map(|other| (other, key(other, [0.0; D])));
            let others: Vec<_> = others.collect();
            for own in on(facets[side]) {
                let wanted = key(own, way);
                let twins = others.iter().filter(|other| other.1 == wanted);
                // A solid may divide the cell.
                let distance = |other: &usize| gap(&boundary[own], way, &boundary[*other]);
                let twins = twins.map(|other| other.0);
                let twin = twins.min_by(|a, b| distance(a).total_cmp(&distance(b)));
                joins.extend(twin.map(|twin| [[own, twin], [twin, own]][side]));
            }
        }
    }
    joins.sort_unstable();
    joins.dedup();
    joins
}

/// The distance of a point of one patch, once it is moved, from another.
fn gap<const D: usize>(from: &BoundaryPatch<D>, way: [f64; D], to: &BoundaryPatch<D>) -> f64 {
    let Some(piece) = from.simplices.first() else {
        return 0.0;
    };
    let point = add(piece.centroid(), way);
    let distances = (to.simplices.iter()).map(|piece| norm(sub(piece.nearest(point), point)));
    distances.fold(f64::INFINITY, f64::min)
}

impl<const D: usize> Overlay<D> {
    /// The layers that the overlay was made from. They are its [own](Self::layers), unless the background is
    /// [periodic](Mesh::with_periodic). Then it has images of them, and a [`MeshId`] counts those.
    #[inline]
    pub fn sources(&self) -> &[Layer<D>] {
        &self.0.sources
    }

    /// The place among the [sources](Self::sources) of the layer that a mesh is an image of.
    #[inline]
    pub fn source_of(&self, mesh: MeshId) -> MeshId {
        MeshId(self.0.images[mesh.0].source)
    }

    /// The way from its source to a mesh. It misses a sum of periods by 1e-12 of the stack's coordinates.
    #[inline]
    pub fn shift_of(&self, mesh: MeshId) -> [f64; D] {
        self.0.images[mesh.0].shift
    }

    /// The images of a source. There is at least one.
    pub fn images_of(&self, source: MeshId) -> impl Iterator<Item = MeshId> + use<D> {
        let start = |source: usize| self.0.images.partition_point(|image| image.source < source);
        let range: Range<usize> = start(source.0)..start(source.0 + 1);
        range.map(MeshId)
    }

    /// The patches that face each other across periodic sides, as positions in the [boundary](Self::boundary).
    /// Their cells are the background's on twin facets, or else two images of one cell.
    #[doc(hidden)]
    pub fn joins(&self) -> &[[usize; 2]] {
        &self.0.joins
    }

    /// The images of a point that may be on the background. Unless that is periodic, it is the point itself.
    pub fn wrapped(&self, point: [f64; D]) -> impl Iterator<Item = [f64; D]> + use<D> {
        let background = self.mesh(MeshId(0));
        let near = background.bounds().grown(background.bounds().size() / 16.0);
        let shifts = background
            .lattice()
            .shifts(&Bounds::around(&[point]), &near);
        shifts.map(move |shift| add(point, shift))
    }
}
