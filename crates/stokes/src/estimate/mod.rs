//! An estimate of the error in the loads and velocities of bodies, and in the fluxes.
//!
//! It is a residual estimator (Verfürth 2013) of the squared error in the energy norm, η² = Σ η²_K. In
//! Stokes flow that square is itself the error of a resistance, or of a flux that a pressure drives.
//!
//! | Step | File |
//! | --- | --- |
//! | The residuals in cells and on facets | [`cells`] |
//! | The jumps between meshes | [`patches`] |
//! | The errors on the boundary, and of its shape | [`walls`], [`crossings`] |
//! | What an error counts for, for each body and at singular places | [`weights`], [`bodies`], [`squeezing`], [`corners`], [`jumps`] |
//! | Whether there is anything but rounding | [`stillness`] |
//! | What it is measured against | [`scales`] |
//! | The sums | [`shares`] |

mod bodies;
mod cells;
pub(crate) mod corners;
mod crossings;
mod jumps;
mod patches;
mod sampler;
mod scales;
mod shares;
pub(crate) mod sites;
mod squeezing;
mod stillness;
mod walls;
mod weights;

use multimesh_overlay::MeshId;

use crate::fluid::Fluid;
use crate::problem::prepared::Prepared;
use crate::system::Setting;
pub(crate) use shares::Errors;

/// How right a solution is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "a posteriori")]
pub struct Estimate<const D: usize> {
    /// The estimated error in the loads and velocities of bodies and in the fluxes through open
    /// boundaries, or in the entries of a resistance matrix. It is a share of the largest of each kind,
    /// where a torque counts as a force at the body's radius, and a spin as a velocity there.
    pub error: f64,
    /// The mesh of the cell that adds the most to it.
    pub mesh: MeshId,
    /// The middle of that cell.
    pub near: [f64; D],
    /// The force that loads are measured against: the largest on a body, unless they all but vanish. With no
    /// body it is that of the stress on the whole boundary.
    pub force: f64,
    /// Likewise for velocities.
    pub speed: f64,
    /// Likewise for fluxes.
    pub flux: f64,
    /// Likewise for pressures.
    pub pressure: f64,
}

/// The discrete problem whose solutions are judged.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a, const D: usize> {
    pub(crate) problem: &'a Prepared<D>,
    pub(crate) fluid: &'a Fluid<D>,
    pub(crate) setting: &'a Setting<D>,
}
