//! Classical paths in the unbounded shear (y, 0).

use std::f64::consts::{PI, TAU};

use multimesh::geometry::vector::{norm, sub};
use multimesh::prelude::*;
use multimesh::stokes::Error;

use crate::known::{Asked, Found, Known};
use crate::smooth::ball;

/// When two discs that start 3 apart have changed places.
const EXCHANGE: f64 = 15.190486;

/// All of them. Each value is a way or an angle, so that its relative error is that of the path.
pub fn flows() -> Vec<Known> {
    vec![
        Known::new(
            "Ellipse 2 × 1 in shear: one turn (Jeffery 1922)",
            2,
            [TAU],
            jeffery,
        ),
        Known::new(
            "Two discs in shear: path to closest approach and exchange",
            2,
            [2.1043498, 3.0],
            exchange,
        ),
    ]
}

/// The shear.
pub fn shear() -> Stokes<2> {
    let far = Condition::velocity(Function::vector(|[_, y]| [y, 0.0]));
    Stokes::new(Body::container(Shape::plane()).boundary("far", far))
}

fn flows_of(
    problem: Stokes<2>,
    asked: Asked,
    end: f64,
    steps: usize,
) -> Result<Vec<Flow<2>>, Error> {
    Simulation::new(&asked.of(problem), end, steps)?.collect()
}

fn jeffery(asked: Asked) -> Result<Found, Error> {
    let ellipse = Body::solid(Shape::ellipse([2.0, 1.0]).expect("the radii are sound"))
        .motion(Motion::free());
    let flows = flows_of(shear().with(ellipse), asked, 5.0 * PI, 1)?;
    Found::of_path(&flows[1], [-flows[1].states()[1].pose.angle])
}

/// The distance of the centres half way, and the way that the first has gone plus its miss sideways.
fn exchange(asked: Asked) -> Result<Found, Error> {
    let discs = [-1.5, 1.5].map(|x| ball().translate([x, 0.0]).motion(Motion::free()));
    let flows = flows_of(shear().with_all(discs), asked, EXCHANGE, 2)?;
    let centre = |step: usize, body: usize| flows[step].states()[body].centre;
    Found::of_path(
        &flows[2],
        [
            norm(sub(centre(1, 1), centre(1, 2))),
            3.0 + norm(sub(centre(2, 1), [1.5, 0.0])),
        ],
    )
}
