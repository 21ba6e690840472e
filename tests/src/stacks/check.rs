//! What must hold for the overlay of any stack.

use std::array::from_fn;

use multimesh::geometry::Simplex;
use multimesh::overlay::{ActiveId, BoundaryPatch, Error, Layer, MeshId, Overlay};
use multimesh::quadrature::Rule;

use super::Stack;

/// The share of the whole by which a measure or an integral may be off, at the origin.
pub const TOLERANCE: f64 = 1e-12;

/// The measures of a stack.
#[derive(Clone, Debug)]
pub struct Measures {
    /// Of each mesh's visible part.
    pub volumes: Vec<f64>,
    /// Of the interfaces on each mesh's rim.
    pub interfaces: Vec<f64>,
    /// Of the walls next to each mesh's visible part.
    pub walls: Vec<f64>,
}

impl Measures {
    pub(super) fn zero(meshes: usize) -> Self {
        Self {
            volumes: vec![0.0; meshes],
            interfaces: vec![0.0; meshes],
            walls: vec![0.0; meshes],
        }
    }

    /// Counts a facet, given the mesh that is visible on each side.
    pub(super) fn add_facet(&mut self, owners: [Option<usize>; 2], area: f64) {
        match owners {
            [Some(a), Some(b)] if a != b => self.interfaces[a.max(b)] += area,
            [Some(mesh), None] | [None, Some(mesh)] => self.walls[mesh] += area,
            _ => {}
        }
    }

    /// As an overlay has them.
    pub fn of<const D: usize>(overlay: &Overlay<D>) -> Self {
        let mesh = |cell| overlay.active(cell).mesh().0;
        let mut measures = Self::zero(overlay.layers().len());
        measures.volumes = overlay
            .meshes()
            .map(|mesh| overlay.visible_volume(mesh))
            .collect();
        for patch in overlay.interfaces() {
            measures.interfaces[mesh(patch.cells()[0])] += patch.measure();
        }
        for patch in overlay.boundary() {
            measures.walls[mesh(patch.cell())] += patch.measure();
        }
        measures
    }

    /// The greatest differences in volume and in area, as shares of the given volume and area.
    pub fn differences(&self, other: &Self, [volume, area]: [f64; 2]) -> [f64; 2] {
        let apart = |a: &[f64], b: &[f64]| worst(a.iter().zip(b).map(|(a, b)| a - b));
        let areas = [
            apart(&self.interfaces, &other.interfaces),
            apart(&self.walls, &other.walls),
        ];
        [
            apart(&self.volumes, &other.volumes) / volume,
            worst(areas) / area,
        ]
    }
}

/// How far an overlay is off, as shares of the background's volume or surface, and divided by the
/// coarseness of its coordinates.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deviations {
    /// The visible volumes, from the oracle's.
    pub volume: f64,
    /// The interfaces and walls, from the oracle's.
    pub area: f64,
    /// From the divergence theorem on each visible part.
    pub divergence: f64,
    /// Each cell's visible part and overlaps, from its part in the fluid.
    pub overlap: f64,
}

impl Deviations {
    /// The greater of each.
    pub fn max(self, other: Self) -> Self {
        Self {
            volume: self.volume.max(other.volume),
            area: self.area.max(other.area),
            divergence: self.divergence.max(other.divergence),
            overlap: self.overlap.max(other.overlap),
        }
    }
}

/// The greatest absolute value. NaN counts as infinite.
fn worst(values: impl IntoIterator<Item = f64>) -> f64 {
    let size = |x: f64| if x.is_nan() { f64::INFINITY } else { x.abs() };
    values.into_iter().map(size).fold(0.0, f64::max)
}

impl<const D: usize> Stack<D> {
    /// Builds the overlay, and checks it against an oracle and against itself. A stack with no
    /// fluid shows nothing, and fails.
    pub fn check(&self) -> Result<Deviations, String> {
        let overlay = Overlay::new(self.layers()).map_err(|error| error.to_string())?;
        check_overlay(&overlay, &self.expected(), self.coarseness())
    }

    /// Whether the overlay finds that solids fill the background, as they may in a random stack.
    /// It is an error if it does, and the oracle finds any fluid at all.
    fn is_dry(&self) -> Result<bool, String> {
        if !matches!(Overlay::new(self.layers()), Err(Error::NoFluid)) {
            return Ok(false);
        }
        let expected = self.expected();
        let measures = expected.volumes.iter().chain(&expected.walls);
        match worst(measures.copied()) == 0.0 {
            true => Ok(true),
            false => Err(format!(
                "the overlay has no fluid, and the oracle {expected:?}"
            )),
        }
    }

    /// What a `property` gives, or `None` if the overlay and the oracle agree that there is no fluid.
    pub fn unless_dry<T>(
        &self,
        property: impl FnOnce(&Self) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        if self.is_dry()? {
            return Ok(None);
        }
        property(self).map(Some)
    }

    /// The oracle's measures.
    pub fn expected(&self) -> Measures {
        self.lattice_measures()
            .unwrap_or_else(|| self.rational_measures())
    }
}

/// Checks an overlay against known measures and against itself.
pub fn check_overlay<const D: usize>(
    overlay: &Overlay<D>,
    expected: &Measures,
    coarseness: f64,
) -> Result<Deviations, String> {
    let background = overlay.mesh(MeshId(0));
    let surface: f64 = background.rim().facets().iter().map(Simplex::measure).sum();
    let whole = [background.volume(), surface].map(|x| x * coarseness);
    let found = Measures::of(overlay);
    let [volume, area] = found.differences(expected, whole);
    if volume.max(area) > TOLERANCE {
        return Err(format!(
            "the overlay has {found:?}, and the oracle {expected:?}"
        ));
    }
    check_weights(overlay)?;
    check_locating(overlay, coarseness)?;
    let deviations = Deviations {
        volume,
        area,
        divergence: divergence_defect(overlay) / whole[1],
        overlap: overlap_defect(overlay)? / whole[0],
    };
    match deviations.divergence.max(deviations.overlap) <= TOLERANCE {
        true => Ok(deviations),
        false => Err(format!("{deviations:?}")),
    }
}

fn check_weights<const D: usize>(overlay: &Overlay<D>) -> Result<(), String> {
    let patches = [overlay.interfaces(), overlay.overlaps(), overlay.ghosts()];
    let simplices = patches
        .into_iter()
        .flatten()
        .flat_map(|patch| patch.simplices());
    let walls = overlay.boundary().iter().flat_map(BoundaryPatch::simplices);
    let visible = overlay.active_cells().flat_map(|cell| cell.visible());
    let measures = simplices
        .chain(walls)
        .copied()
        .chain(visible)
        .map(|simplex| simplex.measure());
    let mut weights = measures.chain(overlay.active_cells().map(|cell| cell.thickness()));
    match weights.find(|&weight| !(weight > 0.0 && weight.is_finite())) {
        Some(weight) => Err(format!("a weight or a thickness is {weight}")),
        None => Ok(()),
    }
}

/// The middle of a cell's visible part is found in that cell.
fn check_locating<const D: usize>(overlay: &Overlay<D>, coarseness: f64) -> Result<(), String> {
    let least = 1e-10 * coarseness * overlay.mesh(MeshId(0)).volume();
    for cell in overlay.active_cells().filter(|cell| cell.is_cut()) {
        let largest = cell
            .visible()
            .max_by(|a, b| a.measure().total_cmp(&b.measure()));
        if let Some(piece) = largest.filter(|piece| piece.measure() > least) {
            let found = overlay.locate(piece.centroid());
            if found != Some(cell.id()) {
                return Err(format!(
                    "{:?} is in {:?}, not in {found:?}",
                    piece.centroid(),
                    cell.id()
                ));
            }
        }
    }
    Ok(())
}

/// The greatest entry of ∫ ∇φ − ∮ φ n over a visible part, for a quadratic φ of size 1.
fn divergence_defect<const D: usize>(overlay: &Overlay<D>) -> f64 {
    let bounds = overlay.mesh(MeshId(0)).bounds();
    let slope = [0.7, -0.4, 0.5].map(|x| x / bounds.size());
    let root = |x: [f64; D]| {
        1.0 + (0..D)
            .map(|i| slope[i] * (x[i] - bounds.centre()[i]))
            .sum::<f64>()
    };
    let mut defects = vec![[0.0; D]; overlay.layers().len()];
    let mut add = |cell: ActiveId, size: f64, direction: [f64; D]| {
        let defect = &mut defects[overlay.active(cell).mesh().0];
        *defect = from_fn(|i| defect[i] + size * direction[i]);
    };
    let integral = |simplices: &[Simplex<D>]| {
        Rule::on(simplices, 2).map_or(f64::NAN, |rule| rule.integrate(|x| root(x).powi(2)))
    };
    for cell in overlay.active_cells() {
        let linear: f64 = cell
            .visible()
            .map(|piece| piece.measure() * root(piece.centroid()))
            .sum();
        add(cell.id(), 2.0 * linear, from_fn(|i| slope[i]));
    }
    for patch in overlay.interfaces() {
        let ([upper, lower], flux) = (patch.cells(), integral(patch.simplices()));
        add(upper, -flux, patch.normal());
        add(lower, flux, patch.normal());
    }
    for patch in overlay.boundary() {
        add(patch.cell(), -integral(patch.simplices()), patch.normal());
    }
    worst(defects.into_iter().flatten())
}

/// How far a cell's visible part and overlaps are from its part in the fluid. For a clipped cell,
/// that is what shows of it when its mesh is put on top.
fn overlap_defect<const D: usize>(overlay: &Overlay<D>) -> Result<f64, String> {
    let mut sums: Vec<_> = overlay
        .active_cells()
        .map(|cell| cell.visible_volume())
        .collect();
    for patch in overlay.overlaps() {
        sums[patch.cells()[1].0] += patch.measure();
    }
    let mut defects = Vec::new();
    for mesh in overlay.meshes() {
        let (clipped, whole): (Vec<_>, Vec<_>) =
            overlay.active_in(mesh).partition(|cell| cell.is_clipped());
        defects.extend(
            whole
                .iter()
                .map(|cell| sums[cell.id().0] - cell.simplex().measure()),
        );
        if clipped.is_empty() {
            continue;
        }
        let solids = overlay
            .layers()
            .iter()
            .filter(|layer| !layer.wall().is_empty());
        let mut layers: Vec<_> = overlay.layers()[..1]
            .iter()
            .chain(solids)
            .cloned()
            .collect();
        let top = MeshId(layers.len());
        let bare = overlay.mesh(mesh).with_immersed(&[], &[]);
        layers.push(Layer::from(bare.map_err(|error| error.to_string())?));
        let lifted = Overlay::new(layers).map_err(|error| error.to_string())?;
        defects.extend(clipped.iter().map(|cell| {
            let parts = lifted
                .active_of(top, cell.cell())
                .map(|part| lifted.active(part).visible_volume());
            parts
                .map(|part| (part - sums[cell.id().0]).abs())
                .fold(f64::INFINITY, f64::min)
        }));
    }
    Ok(worst(defects))
}
