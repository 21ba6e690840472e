//! A cylinder towed along a channel.

use multimesh::prelude::*;

use crate::bodies::{shell, solid};

/// The bound on the [`wobble`], which is measured as 5e-7 at 41 places.
pub const GREATEST_WOBBLE: f64 = 1e-6;

/// How far the drag ranges, relative to its mean, at `steps + 1` places while the cylinder's mesh
/// crosses one cell of the background. In truth it is constant.
pub fn wobble(steps: usize) -> Result<f64, Box<dyn std::error::Error>> {
    // Closed at one end, so that the flux past the cylinder does not depend on where it is.
    let channel = Body::new(Mesh::cuboid([-15.0, -2.0], [15.0, 2.0], [150, 20])?);
    let channel = channel.boundary("xmax", Condition::outflow());
    let cylinder = solid(shell([1.0; 2], [1.6; 2], 24, 6))
        .translate([-0.1, 0.1])
        .motion(Motion::fixed().velocity([1.0, 0.0]));
    let problem = Stokes::new(channel).with(cylinder);
    let drags = Simulation::new(&problem, 0.2, steps)?
        .map(|flow| Ok(flow?.total_load(MeshId(1))?.force[0].abs()));
    let drags: Vec<_> = drags.collect::<Result<_, multimesh::stokes::Error>>()?;
    let (low, high) = drags
        .iter()
        .fold((f64::MAX, 0.0_f64), |(low, high), &drag| {
            (low.min(drag), high.max(drag))
        });
    Ok((high - low) / (0.5 * (high + low)))
}
