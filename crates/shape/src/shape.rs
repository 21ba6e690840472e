//! A shape, and what can be asked of it.

use multimesh_geometry::vector::{scale, sub};
use multimesh_mesh::{ClosedSurface, Mesh};

use crate::error::require_length;
use crate::form::Form;
use crate::{Cells, Error, boxed, collar, interior};

/// A built-in shape may be this many times as long as it is thin.
const MOST_SLENDER: f64 = 1000.0;

/// A capsule whose shaft is shorter than this many radii is a ball. Its cells would be slivers.
const LEAST_SHAFT: f64 = 1e-6;

/// The shape of a solid or a container. A built-in one is centred on the origin, with its axis
/// along x.
#[derive(Clone, Debug)]
pub struct Shape<const D: usize>(Kind<D>);

#[derive(Clone, Debug)]
enum Kind<const D: usize> {
    BuiltIn(Form<D>),
    Surface(ClosedSurface<D>),
    Unbounded { has_floor: bool },
}

impl Shape<2> {
    /// A disc. As a container it has the boundary `wall`, like the other smooth shapes.
    pub fn disc(radius: f64) -> Result<Self, Error> {
        Self::ball(radius)
    }

    /// An ellipse with these half-axes.
    pub fn ellipse(radii: [f64; 2]) -> Result<Self, Error> {
        Self::ellipsoid(radii)
    }

    /// The polygon with these corners, in either order. It stays where they are.
    pub fn polygon(corners: Vec<[f64; 2]>) -> Result<Self, Error> {
        Ok(Self::surface(ClosedSurface::polygon(corners)?))
    }

    /// The whole plane, with the boundary `far`.
    pub fn plane() -> Self {
        Self::space()
    }

    /// The plane above y = 0, with the boundaries `floor` and `far`.
    pub fn half_plane() -> Self {
        Self::half_space()
    }
}

impl Shape<3> {
    /// A sphere. As a container it has the boundary `wall`, like the other smooth shapes.
    pub fn sphere(radius: f64) -> Result<Self, Error> {
        Self::ball(radius)
    }

    /// A cylinder with flat ends. As a container it has the boundaries `wall`, `xmin` and `xmax`.
    pub fn cylinder(radius: f64, length: f64) -> Result<Self, Error> {
        Self::built_in(Form::Cylinder {
            radius: require_length("radius", radius)?,
            half: 0.5 * require_length("length", length)?,
        })
    }
}

impl<const D: usize> Shape<D> {
    /// A disc in 2D, and a sphere in 3D.
    pub fn ball(radius: f64) -> Result<Self, Error> {
        Self::ellipsoid([require_length("radius", radius)?; D])
    }

    /// An ellipse or ellipsoid with these half-axes.
    pub fn ellipsoid(radii: [f64; D]) -> Result<Self, Error> {
        for radius in radii {
            require_length("radii", radius)?;
        }
        Self::built_in(Form::Ellipsoid { radii })
    }

    /// A rod with round ends, whose length is from tip to tip.
    #[doc(alias = "spherocylinder", alias = "stadium")]
    pub fn capsule(radius: f64, length: f64) -> Result<Self, Error> {
        let half = 0.5 * require_length("length", length)? - require_length("radius", radius)?;
        match half / radius {
            shaft if shaft < -LEAST_SHAFT => Err(Error::ShortCapsule { radius, length }),
            shaft if shaft < LEAST_SHAFT => Self::ball(radius),
            _ => Self::built_in(Form::Capsule { radius, half }),
        }
    }

    /// A rectangle or brick with these sides. As a container it has the boundaries `xmin`, `xmax`,
    /// `ymin` and so on.
    pub fn block(size: [f64; D]) -> Result<Self, Error> {
        for side in size {
            require_length("size", side)?;
        }
        Self::built_in(Form::Block {
            halves: size.map(|side| 0.5 * side),
        })
    }

    /// What a closed surface encloses, where it is. Its named parts are boundaries. As a container it
    /// also has `wall`: the part of that name, or else the facets of no part, or else all of them.
    #[doc(alias = "STL", alias = "OBJ")]
    pub fn surface(surface: ClosedSurface<D>) -> Self {
        Self(Kind::Surface(surface))
    }

    /// All of the plane or of space, with the boundary `far`. It can only be a container.
    pub fn space() -> Self {
        Self(Kind::Unbounded { has_floor: false })
    }

    /// The half of that where the last coordinate is positive, with the boundaries `floor` and `far`.
    pub fn half_space() -> Self {
        Self(Kind::Unbounded { has_floor: true })
    }

    fn built_in(form: Form<D>) -> Result<Self, Error> {
        let [thinnest, longest] = form.extremes();
        if longest > MOST_SLENDER * thinnest {
            return Err(Error::TooSlender {
                ratio: longest / thinnest,
                most: MOST_SLENDER,
            });
        }
        Ok(Self(Kind::BuiltIn(form)))
    }

    /// The shape, enlarged about the origin.
    pub fn scaled(&self, factor: f64) -> Result<Self, Error> {
        require_length("scale", factor)?;
        Ok(Self(match &self.0 {
            Kind::BuiltIn(form) => {
                for half in form.extremes() {
                    require_length("scale", factor * half)?;
                }
                Kind::BuiltIn(form.scaled(factor))
            }
            Kind::Surface(surface) => Kind::Surface(surface.scaled(factor)?),
            Kind::Unbounded { .. } => self.0.clone(),
        }))
    }

    /// The area or volume, which for unbounded fluid is infinite.
    pub fn volume(&self) -> f64 {
        match &self.0 {
            Kind::BuiltIn(form) => form.volume(),
            Kind::Surface(surface) => surface.volume(),
            Kind::Unbounded { .. } => f64::INFINITY,
        }
    }

    /// The centre of the area or volume. That of unbounded fluid is the origin.
    pub fn centroid(&self) -> [f64; D] {
        match &self.0 {
            Kind::BuiltIn(_) | Kind::Unbounded { .. } => [0.0; D],
            Kind::Surface(surface) => surface.centroid(),
        }
    }

    /// Half the sides of the box round it, along the axes.
    pub fn half_sides(&self) -> [f64; D] {
        match &self.0 {
            Kind::BuiltIn(form) => form.halves(),
            Kind::Surface(surface) => scale(0.5, sub(surface.bounds().max, surface.bounds().min)),
            Kind::Unbounded { .. } => [f64::INFINITY; D],
        }
    }

    /// Whether it is unbounded fluid, whole or half.
    pub fn is_unbounded(&self) -> bool {
        matches!(self.0, Kind::Unbounded { .. })
    }

    /// Whether it is a built-in shape with no edge or corner.
    pub fn is_smooth(&self) -> bool {
        matches!(
            self.0,
            Kind::BuiltIn(Form::Ellipsoid { .. } | Form::Capsule { .. })
        )
    }

    /// Whether it is the half of unbounded fluid.
    pub fn has_floor(&self) -> bool {
        matches!(self.0, Kind::Unbounded { has_floor: true })
    }

    /// The mesh round the shape as a solid. All of its wall is the boundary `body`.
    pub fn collar(&self, cells: &Cells) -> Result<Mesh<D>, Error> {
        cells.check()?;
        match &self.0 {
            Kind::BuiltIn(form) => collar::collar(form, cells),
            Kind::Surface(surface) => boxed::collar(surface, cells),
            Kind::Unbounded { .. } => Err(Error::Unbounded),
        }
    }

    /// The mesh of the shape as a container. Unbounded fluid is cut off at the cells'
    /// [reach](Cells::reach), or else at 1.
    pub fn interior(&self, cells: &Cells) -> Result<Mesh<D>, Error> {
        cells.check()?;
        match &self.0 {
            Kind::BuiltIn(form) => interior::interior(form, cells),
            Kind::Surface(surface) => boxed::interior(surface, cells),
            Kind::Unbounded { has_floor } => {
                interior::unbounded(cells.reach.unwrap_or(1.0), *has_floor)
            }
        }
    }
}
