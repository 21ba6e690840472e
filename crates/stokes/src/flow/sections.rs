//! The flux and the mean pressure over a line or a plane.

use std::array::from_fn;

use multimesh_geometry::Simplex;
use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_overlay::{ActiveId, MeshId};
use multimesh_quadrature::{Rule, SimplexRule};

use crate::curved::{ALONG, bulge_of};
use crate::{Error, Flow};

/// The plane is moved each way by this share of the background's coordinates, and the larger cut is kept. So
/// one that lies on a wall, an opening or an interface counts that once, whatever the rounding.
const NUDGE: f64 = 1e-12;

/// A curved wall counts as its facets where the plane is within about 6° of touching it.
const GRAZING: f64 = 0.1;

/// The way to a curved wall is found in this many steps, each of which gains the facet's slope.
const STEPS: usize = 6;

/// A periodic cell may hold this many parallel parts of a section.
const MOST_PARTS: f64 = 16.0;

/// A period lies in a plane if it leaves that by less than this share of it, as one that is typed to six digits does.
const IN_PLANE: f64 = 1e-5;

/// All the fluid on a line in 2D, or on a plane in 3D.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// The volume that passes in unit time, along the normal.
    pub flux: f64,
    /// The mean pressure.
    pub pressure: f64,
    /// The length or area.
    pub area: f64,
}

#[derive(Clone, Copy)]
struct Plane<const D: usize> {
    at: [f64; D],
    normal: [f64; D],
}

impl<const D: usize> Plane<D> {
    /// Simplices of one dimension less that tile the cut through a simplex.
    fn cut(&self, simplex: &Simplex<D>) -> Vec<Simplex<D>> {
        let height = |x: &[f64; D]| dot(sub(*x, self.at), self.normal);
        let (above, below): (Vec<_>, Vec<_>) =
            simplex.corners().iter().partition(|x| height(x) > 0.0);
        let crossing = |a: &[f64; D], b: &[f64; D]| {
            add(*a, scale(height(a) / (height(a) - height(b)), sub(*b, *a)))
        };
        let pairs = above.iter().flat_map(|a| below.iter().map(move |b| (a, b)));
        match pairs.map(|(a, b)| crossing(a, b)).collect::<Vec<_>>()[..] {
            [a] => vec![Simplex::new([a])],
            [a, b] => vec![Simplex::new([a, b])],
            [a, b, c] => vec![Simplex::new([a, b, c])],
            [a, b, c, d] => vec![Simplex::new([a, b, c]), Simplex::new([b, c, d])],
            _ => Vec::new(),
        }
    }
}

impl<const D: usize> Flow<D> {
    /// The section through a point, across a normal of any length. It is `None` if that misses the fluid.
    /// Unbounded fluid has none. In a periodic cell it is one period of the line or plane, which must repeat.
    #[doc(alias = "flow rate")]
    pub fn section(&self, at: [f64; D], normal: [f64; D]) -> Result<Option<Section>, Error> {
        let largest = normal.iter().fold(0.0_f64, |most, x| most.max(x.abs()));
        if let Some(&value) = at.iter().chain(&normal).find(|x| !x.is_finite()) {
            return Err(Error::Parameter {
                name: "section",
                needed: "finite",
                value,
            });
        } else if largest == 0.0 {
            return Err(Error::Parameter {
                name: "normal",
                needed: "of some length",
                value: 0.0,
            });
        } else if self.problem.unbounded.is_some() {
            return Err(Error::Unsupported {
                what: "a section through unbounded fluid, which has no end",
            });
        }
        let normal = normal.map(|x| x / largest);
        let normal = scale(1.0 / norm(normal), normal);
        let nudge = NUDGE * self.overlay().mesh(MeshId(0)).bounds().magnitude();
        let spacing = self.spacing_across(normal)?;
        let [before, after] = [-nudge, nudge].map(|way| {
            let at = add(at, scale(way, normal));
            self.sums_with_images(Plane { at, normal }, spacing)
        });
        let (before, after) = (before?, after?);
        let sums = if before.area > after.area {
            before
        } else {
            after
        };
        Ok((sums.area > 0.0).then(|| Section {
            pressure: sums.pressure / sums.area,
            ..sums
        }))
    }

    /// The distance between the periodic images of a plane, by Euclid's algorithm. It is zero if they are all one.
    fn spacing_across(&self, normal: [f64; D]) -> Result<f64, Error> {
        let (mut spacing, mut greatest) = (0.0, 0.0_f64);
        for &period in self.fluid.lattice().periods() {
            let mut rest = dot(period, normal).abs();
            greatest = greatest.max(rest);
            while rest > IN_PLANE * norm(period) {
                (spacing, rest) = (rest, (spacing - rest * (spacing / rest).round()).abs());
            }
        }
        if spacing > 0.0 && greatest > MOST_PARTS * spacing {
            return Err(Error::Unsupported {
                what: "a section that does not repeat within some periodic cells",
            });
        }
        Ok(spacing)
    }

    fn sums_with_images(
        &self,
        plane: Plane<D>,
        spacing: f64,
    ) -> Result<Section, multimesh_form::Error> {
        if spacing == 0.0 {
            return self.sums(plane);
        }
        let bounds = self.overlay().mesh(MeshId(0)).bounds();
        let middle = dot(sub(bounds.centre(), plane.at), plane.normal) / spacing;
        let half = 0.5 * dot(sub(bounds.max, bounds.min), plane.normal.map(f64::abs)) / spacing;
        let mut all = Section::default();
        for step in (middle - half).floor() as i64..=(middle + half).ceil() as i64 {
            let shift = scale(step as f64 * spacing, plane.normal);
            let part = self.sums(Plane {
                at: add(plane.at, shift),
                ..plane
            })?;
            all.flux += part.flux;
            all.pressure += part.pressure - part.area * dot(self.setting.gradient, shift);
            all.area += part.area;
        }
        Ok(all)
    }

    /// With the pressure's integral in the place of its mean.
    fn sums(&self, plane: Plane<D>) -> Result<Section, multimesh_form::Error> {
        let (overlay, degree, mut sums) =
            (self.overlay(), self.problem.degrees[0], Section::default());
        let mut add_point = |cell: ActiveId, x: [f64; D], weight: f64| {
            let values = self.field.in_cell(cell, x);
            sums.flux += weight * dot(from_fn(|i| values[i]), plane.normal);
            sums.pressure += weight * values[D];
            sums.area += weight;
        };
        for cell in overlay.active_cells() {
            let rule = Rule::on(cell.visible().flat_map(|piece| plane.cut(&piece)), degree)?;
            rule.points()
                .iter()
                .zip(rule.weights())
                .for_each(|(&x, &weight)| add_point(cell.id(), x, weight));
        }
        // The strips between the facets and their curved walls, with signed weights.
        let across = SimplexRule::new(1, degree)?;
        for (position, patch) in overlay.boundary().iter().enumerate() {
            let (n, curve) = (patch.normal(), bulge_of(overlay, patch));
            let outwards = sub(n, scale(dot(n, plane.normal), plane.normal));
            let Some(curve) =
                curve.filter(|_| self.fluid.is_curved(position) && norm(outwards) > GRAZING)
            else {
                continue;
            };
            let (slope, outwards) = (norm(outwards), scale(1.0 / norm(outwards), outwards));
            let rule = Rule::on(
                patch.simplices().iter().flat_map(|piece| plane.cut(piece)),
                ALONG,
            )?;
            for (&x, weight) in rule.points().iter().zip(rule.weights()) {
                let foot = |way: f64| add(x, scale(way, sub(outwards, scale(slope, n))));
                let way = (0..STEPS).fold(0.0, |way, _| {
                    curve.offset(curve.flat().nearest(foot(way))) / slope
                });
                for (share, share_weight) in across.points().iter().zip(across.weights()) {
                    add_point(
                        patch.cell(),
                        add(x, scale(share[0] * way, outwards)),
                        weight * share_weight * way,
                    );
                }
            }
        }
        Ok(sums)
    }
}
