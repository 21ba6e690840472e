//! The surface of a built-in shape in one orthant, as facets.
//!
//! In 2D it is a profile, from the y axis to the x axis. In 3D each point of a profile is turned into
//! a ring about the axis, and neighbouring rings are zipped together with triangles.

use std::array::from_fn;

use crate::Error;
use crate::cells::require_few;
use crate::form::Form;
use crate::orthant::grid;
use crate::spacing::{Quarter, Spacing};

/// Along a slender shape the flow changes slowly, and facets may be this many times as long as they
/// are wide. Multigrid slows down on longer cells.
const LONGEST: f64 = 4.0;

pub(crate) struct Skin<const D: usize> {
    pub(crate) vertices: Vec<Vertex<D>>,
    /// The corners of each, in ascending order.
    pub(crate) facets: Vec<[usize; D]>,
}

#[derive(Clone, Copy)]
pub(crate) struct Vertex<const D: usize> {
    pub(crate) point: [f64; D],
    /// The length over which the flow changes near it, such as a sphere's radius.
    pub(crate) scale: f64,
}

/// A point of a profile.
#[derive(Clone, Copy)]
struct Station {
    along: f64,
    /// The size of its ring, as a share of the widest.
    width: f64,
    scale: f64,
    /// The number of its ring's segments, as a share of what the widest ring asks for by itself.
    segments: f64,
}

impl<const D: usize> Skin<D> {
    /// `turn` is the size of the facets over their scale.
    pub(crate) fn new(form: &Form<D>, turn: f64) -> Result<Self, Error> {
        let [thinnest, longest] = form.extremes();
        require_few(longest / (LONGEST * thinnest) / turn.powi(D as i32))?;
        Ok(match *form {
            Form::Ellipsoid { radii } => {
                let axis = odd_axis(radii);
                Self::turned(&of_ellipsoid(radii, axis, turn), radii, axis, turn)?
            }
            Form::Capsule { radius, half } => {
                let mut profile = shaft(radius, half, radius, turn);
                let cap = of_ellipsoid([radius; D], 0, turn).into_iter();
                profile.pop();
                profile.extend(cap.map(|station| Station {
                    along: half + station.along,
                    ..station
                }));
                Self::turned(&profile, [radius; D], 0, turn)?
            }
            Form::Cylinder { radius, half } => {
                let at_edge = radius.min(LONGEST * half);
                let mut profile = shaft(radius, half, at_edge, turn);
                profile.extend(end(radius, half, at_edge, turn));
                Self::turned(&profile, [radius; D], 0, turn)?
            }
            Form::Block { halves } => Self::of_block(halves, form.breadth(), turn)?,
        })
    }

    /// The rings have the `radii` of the other axes, times their width.
    fn turned(profile: &[Station], radii: [f64; D], axis: usize, turn: f64) -> Result<Self, Error> {
        let section = Quarter {
            radii: [1, D - 1].map(|step| radii[(axis + step) % D]),
        };
        let spacing = section.spacing(turn, f64::INFINITY);
        let mut skin = Self {
            vertices: Vec::new(),
            facets: Vec::new(),
        };
        let mut last = 0..0;
        for station in profile {
            let ring = match D == 2 || station.width == 0.0 {
                true => vec![0.0],
                false => spacing.ends(station.segments),
            };
            let first = skin.vertices.len();
            for t in ring {
                let [y, z] = section.point(t).map(|x| station.width * x);
                skin.vertices.push(Vertex {
                    point: from_fn(|i| [station.along, y, z][(i + D - axis) % D]),
                    scale: station.scale,
                });
            }
            if first > 0 {
                skin.zip(last.start, first);
            }
            last = first..skin.vertices.len();
            require_few(((D << D) * skin.facets.len()) as f64)?;
        }
        Ok(skin)
    }

    /// Joins the last two rings, which start at these vertices, by the shorter diagonal each time.
    fn zip(&mut self, mut a: usize, mut b: usize) {
        if D == 2 {
            return self.facets.push(from_fn(|i| [a, b][i]));
        }
        let (end_a, end_b) = (b - 1, self.vertices.len() - 1);
        let (start_a, start_b) = (a, b);
        while a < end_a || b < end_b {
            // How far round its ring the middle of the next segment is.
            let middle = |at: usize, start: usize, end: usize| {
                ((at - start) as f64 + 0.5) / (end - start) as f64
            };
            let is_a_next =
                a < end_a && middle(a, start_a, end_a) <= middle(b, start_b, end_b) || b == end_b;
            let corners = if is_a_next {
                a += 1;
                [a - 1, a, b]
            } else {
                b += 1;
                [a, b - 1, b]
            };
            self.facets.push(from_fn(|i| corners[i]));
        }
    }

    /// The outer sides of a grid, whose planes are closer towards the edges of a plate.
    fn of_block(halves: [f64; D], breadth: f64, turn: f64) -> Result<Self, Error> {
        let thinnest = halves.into_iter().fold(f64::INFINITY, f64::min);
        let planes = halves.map(|half| {
            let most = half.min(LONGEST * (thinnest * breadth).sqrt());
            let scale = |t: f64| (LONGEST * thinnest + (1.0 - t) * half).min(most);
            Spacing::new(|t| turn * scale(t) / half).ends(1.0)
        });
        let counts: [usize; D] = from_fn(|i| planes[i].len() - 1);
        let bricks: f64 = counts.iter().map(|&count| count as f64).product();
        require_few(
            counts
                .iter()
                .map(|&count| (D << D) as f64 * bricks / count as f64)
                .sum(),
        )?;
        let mut sides = Vec::new();
        for axis in 0..D {
            // One layer of bricks has all the facets of a side.
            for cell in grid::<D>(from_fn(|i| if i == axis { 1 } else { counts[i] }))? {
                let on_side = cell.corners().iter().filter(|x| x[axis] == 1.0);
                let place =
                    |x: &[f64; D]| from_fn(|i| if i == axis { counts[i] } else { x[i] as usize });
                let corners: Vec<[usize; D]> = on_side.map(place).collect();
                sides.extend(<[_; D]>::try_from(corners));
            }
        }
        let mut places = sides.as_flattened().to_vec();
        places.sort_unstable();
        places.dedup();
        let number = |place: [usize; D]| places.partition_point(|&other| other < place);
        let vertex = |place: &[usize; D]| Vertex {
            point: from_fn(|i| halves[i] * planes[i][place[i]]),
            scale: thinnest,
        };
        Ok(Self {
            facets: sides.iter().map(|corners| corners.map(number)).collect(),
            vertices: places.iter().map(vertex).collect(),
        })
    }
}

/// The axis whose radius is the least like the others, so that the rings about it are nearly round.
fn odd_axis<const D: usize>(radii: [f64; D]) -> usize {
    let unlikeness = |axis: usize| {
        (radii[(axis + 1) % D] / radii[(axis + D - 1) % D])
            .ln()
            .abs()
    };
    (0..D)
        .min_by(|&a, &b| unlikeness(a).total_cmp(&unlikeness(b)))
        .unwrap_or(0)
}

/// The profile from the widest ring to the pole.
fn of_ellipsoid<const D: usize>(radii: [f64; D], axis: usize, turn: f64) -> Vec<Station> {
    let (length, [b, c]) = (radii[axis], [1, D - 1].map(|step| radii[(axis + step) % D]));
    // Of the two profiles, the more slender has the sharper tip.
    let width = if length * length > b * c {
        b.min(c)
    } else {
        b.max(c)
    };
    let quarter = Quarter {
        radii: [width, length],
    };
    let longest = if D == 2 {
        f64::INFINITY
    } else {
        LONGEST * b.max(c)
    };
    let station = |t: f64| {
        let [cos, sin] = Quarter::direction(t);
        // The radius of curvature round the axis. A ring's chords must stay near the surface on the
        // profile's scale too.
        let round = (width * quarter.speed(t) / length).min(width.max(length));
        let across = round.min((round * quarter.scale(t)).sqrt());
        Station {
            along: length * sin,
            width: cos,
            scale: if D == 2 {
                quarter.scale(t)
            } else {
                across.min(quarter.scale(t))
            },
            segments: cos * width / across,
        }
    };
    let ends = quarter.spacing(turn, longest).ends(1.0);
    ends.into_iter().map(station).collect()
}

/// The side of a rod, from its middle to its end, where the flow has the scale `at_end`.
fn shaft(radius: f64, half: f64, at_end: f64, turn: f64) -> Vec<Station> {
    let scale = |t: f64| (at_end + (1.0 - t) * half).min(LONGEST * radius);
    let station = |t: f64| Station {
        along: t * half,
        width: 1.0,
        scale: at_end,
        segments: (radius / at_end).sqrt(),
    };
    let ends = Spacing::new(|t| turn * scale(t) / half).ends(1.0);
    ends.into_iter().map(station).collect()
}

/// The flat end of a cylinder, from within its edge to its axis.
fn end(radius: f64, half: f64, at_edge: f64, turn: f64) -> impl Iterator<Item = Station> {
    let scale = move |t: f64| (at_edge + t * radius).min(radius);
    let station = move |t: f64| Station {
        along: half,
        width: 1.0 - t,
        scale: scale(t),
        segments: (1.0 - t) * (radius / scale(t)).sqrt(),
    };
    let ends = Spacing::new(|t| turn * scale(t) / radius).ends(1.0);
    ends.into_iter().skip(1).map(station)
}
