//! Pictures of overlapping meshes, and of flows on them.

use std::array::from_fn;

use multimesh_geometry::Bounds;
use multimesh_overlay::Overlay;
use multimesh_space::Field;

use crate::slice::Section;
use crate::view::View;
use crate::{Colour, Error, Picture, Slice};

/// Widths in pixels.
const RIM: f64 = 1.5;
const WALL: f64 = 2.0;

/// It stands out from all of the colour map, and from the streamlines.
const RIM_ON_FLOW: Colour = Colour::rgb(255, 80, 60);

impl<'a> Picture<'a> {
    /// The speed and streamlines of a velocity, with the rims of its meshes and the fluid's boundary.
    ///
    /// The velocity is the field's first part. In 3D the colour shows the whole speed, and the
    /// streamlines follow the components in the slice.
    ///
    /// It shows the whole container. If every body would be a speck in that, as in
    /// unbounded fluid, it is a close-up of the bodies and of any wall near them.
    pub fn of_flow<const D: usize>(velocity: &'a Field<D>, slice: Slice) -> Result<Self, Error> {
        Self::of_flow_in(velocity, slice, View::new(velocity.space().overlay()))
    }

    /// The same, for a given region.
    pub fn of_flow_within<const D: usize>(
        velocity: &'a Field<D>,
        slice: Slice,
        region: Bounds<D>,
    ) -> Result<Self, Error> {
        Self::of_flow_in(
            velocity,
            slice,
            View::new(velocity.space().overlay()).within(region),
        )
    }

    fn of_flow_in<const D: usize>(
        velocity: &'a Field<D>,
        slice: Slice,
        view: View<D>,
    ) -> Result<Self, Error> {
        if velocity.space().parts()[0].component_count() != D {
            return Err(Error::NotVector);
        }
        let overlay = velocity.space().overlay();
        let vector_at = |point| velocity.at(point).map(|values| from_fn(|i| values[i]));
        let section = Section::new(&view, slice, &vector_at);
        let sample = move |point| {
            let values = velocity.at(section.lift(point))?;
            Some((
                section.project(&values),
                values[..D]
                    .iter()
                    .fold(0.0, |speed: f64, &v| speed.hypot(v)),
            ))
        };
        Ok(Self::framing(&view, section)
            .flow(sample)
            .with_edges(overlay, section, RIM_ON_FLOW))
    }

    /// The visible cells of each mesh in its [`Colour::palette`], with the rims and the fluid's boundary.
    ///
    /// It shows the same region as [`of_flow`](Self::of_flow).
    pub fn of_meshes<const D: usize>(overlay: &Overlay<D>, slice: Slice) -> Self {
        Self::of_meshes_in(overlay, slice, View::new(overlay))
    }

    /// The same, for a given region.
    pub fn of_meshes_within<const D: usize>(
        overlay: &Overlay<D>,
        slice: Slice,
        region: Bounds<D>,
    ) -> Self {
        Self::of_meshes_in(overlay, slice, View::new(overlay).within(region))
    }

    fn of_meshes_in<const D: usize>(overlay: &Overlay<D>, slice: Slice, view: View<D>) -> Self {
        let section = Section::new(&view, slice, &|_| None);
        let picture = overlay
            .meshes()
            .fold(Self::framing(&view, section), |picture, mesh| {
                // A cut cell is drawn whole, and then covered by the meshes above, unless a wall clips it.
                let pieces = overlay.active_in(mesh).flat_map(|cell| {
                    let clipped = cell.visible().filter(move |_| cell.is_clipped());
                    clipped.chain((!cell.is_clipped()).then(|| cell.simplex()))
                });
                let polygons = pieces
                    .map(|piece| section.cut(&piece))
                    .filter(|polygon| !polygon.is_empty());
                picture.polygons(Colour::palette(overlay.source_of(mesh).0), polygons)
            });
        picture.with_edges(overlay, section, Colour::MUTED)
    }

    fn framing<const D: usize>(view: &View<D>, section: Section<D>) -> Self {
        let bounds = view.bounds;
        let [across, up, normal] = section.axes.map(|axis| ["x", "y", "z"][axis]);
        let picture = Self::new(section.project(&bounds.min), section.project(&bounds.max));
        if D == 2 {
            return picture;
        }
        // A computed centre is off by round-off, which should not show.
        let unit = 10.0_f64.powf(bounds.size().log10().floor() - 5.0);
        let decimals = (-unit.log10().round()).max(0.0) as usize;
        let at = format!("{:.decimals$}", (section.at / unit).round() * unit + 0.0);
        let at = if decimals > 0 {
            at.trim_end_matches('0').trim_end_matches('.')
        } else {
            &at
        };
        picture.axis_labels(format!("{across}, in the plane {normal} = {at}"), up)
    }

    fn with_edges<const D: usize>(
        self,
        overlay: &Overlay<D>,
        section: Section<D>,
        rim: Colour,
    ) -> Self {
        let rims = overlay
            .interfaces()
            .iter()
            .flat_map(|patch| patch.simplices());
        let walls = overlay
            .boundary()
            .iter()
            .filter(|patch| !overlay.mesh(patch.mesh()).is_periodic(patch.facet()))
            .flat_map(|patch| patch.simplices());
        let picture = self.segments(rim, RIM, section.segments(rims)).segments(
            Colour::BLACK,
            WALL,
            section.segments(walls),
        );
        if overlay.interfaces().is_empty() {
            picture
        } else {
            picture.legend(rim, "rim of a mesh")
        }
    }
}
