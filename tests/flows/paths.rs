//! The paths of free bodies, and their errors.

use std::f64::consts::{PI, TAU};

use multimesh::geometry::vector::{norm, sub};
use multimesh::prelude::*;
use multimesh_tests::known::Asked;
use multimesh_tests::paths;
use multimesh_tests::smooth::{ball, bowl};

fn flows(problem: &Stokes<2>, end: f64, steps: usize) -> Vec<Flow<2>> {
    Simulation::new(problem, end, steps)
        .unwrap()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn classical_paths_meet_an_accuracy() {
    for flow in paths::flows() {
        let found = (flow.solve)(Asked::Accuracy(1e-2)).unwrap();
        let error = flow.error(&found);
        assert!(
            error < 1e-2 && error < 3.0 * found.estimate,
            "{}: {error}, {}",
            flow.name,
            found.estimate
        );
        assert_eq!(found.shortfall, None);
    }
}

/// A disc on an axle in a bowl of radius 4 turns by 15/64π for each unit of torque and time.
fn turned_by(
    torque: impl Fn(f64) -> f64 + Send + Sync + 'static,
    end: f64,
    steps: usize,
) -> Vec<f64> {
    let motion = Motion::fixed().torque(Timed::new(move |t| [0.0, 0.0, torque(t)]));
    let problem = Stokes::new(bowl(4.0))
        .with(ball().motion(motion))
        .accuracy(1e-4);
    let angle = |flow: &Flow<2>| flow.states()[1].pose.angle * 64.0 * PI / 15.0 / 20.0;
    flows(&problem, end, steps).iter().map(angle).collect()
}

#[test]
fn steps_only_set_the_reported_times() {
    for steps in [1, 7] {
        for (step, angle) in turned_by(|t| 20.0 * (TAU * t).sin(), 1.25, steps)
            .into_iter()
            .enumerate()
        {
            let exact = (1.0 - (TAU * 1.25 * step as f64 / steps as f64).cos()) / TAU;
            assert!(
                (angle - exact).abs() < 3e-5,
                "{step} of {steps}: {angle}, {exact}"
            );
        }
    }
}

#[test]
fn a_stroke_may_reverse_at_once_or_be_short() {
    let reversing = turned_by(|t| 20.0 * (0.37 - t).signum(), 1.0, 1);
    assert!((reversing[1] + 0.26).abs() < 1e-5, "{reversing:?}");
    let at_a_step = turned_by(|t| if t < 0.5 { 20.0 } else { -20.0 }, 1.0, 2);
    assert!(
        (at_a_step[1] - 0.5).abs() < 1e-5 && at_a_step[2].abs() < 1e-5,
        "{at_a_step:?}"
    );
    let square = turned_by(
        |t| 20.0 * (1.0 + f64::from((3.2..3.3).contains(&t))),
        10.0,
        2,
    );
    assert!((square[2] - 10.1).abs() < 1e-3, "{square:?}");
    let pulse = turned_by(|t| 20.0 * (-((t - 5.3) / 0.1_f64).powi(2)).exp(), 10.0, 1);
    assert!((pulse[1] - 0.1 * PI.sqrt()).abs() < 3e-5, "{pulse:?}");
}

/// Under the force 4π the gap ε closes at the speed a − tanh a, where cosh a = 1 + ε. So the time from one gap
/// to another is ∫ sinh a/(a − tanh a) da.
#[test]
fn a_closing_gap_is_resolved_until_contact() {
    let time_to = |gap: f64| {
        let ([low, high], parts) = ([1.0 + gap, 1.05].map(f64::acosh), 10_000);
        let at = |i: i32| low + (high - low) * (f64::from(i) + 0.5) / f64::from(parts);
        (0..parts)
            .map(at)
            .map(|a| a.sinh() / (a - a.tanh()))
            .sum::<f64>()
            * (high - low)
            / f64::from(parts)
    };
    let disc = ball()
        .translate([0.0, 1.05])
        .motion(Motion::free().force([0.0, -4.0 * PI]));
    let problem = Stokes::new(Body::container(Shape::half_plane()))
        .with(disc)
        .accuracy(1e-2);
    let flows = flows(&problem, 4.0 * time_to(0.004), 4);
    let gap = |step: usize| flows[step].states()[1].centre[1] - 1.0;
    assert!((gap(1) / 0.004 - 1.0).abs() < 0.02, "{}", gap(1));
    assert!((gap(4) / 0.001 - 1.0).abs() < 0.02, "{}", gap(4));
    assert_eq!(flows[4].shortfall(), None);
    assert!((flows[4].contacts()[0].force[1] / (4.0 * PI) - 1.0).abs() < 1e-4);
}

#[test]
fn a_run_resumes_within_a_substep() {
    let problem = Stokes::new(bowl(4.0)).with(
        ball()
            .translate([1.0, 0.0])
            .motion(Motion::free().force([0.0, -5.0])),
    );
    let mut whole = Simulation::new(&problem, 4.0, 6).unwrap();
    whole.nth(2).unwrap().unwrap();
    let checkpoint = whole.checkpoint().unwrap();
    assert!(checkpoint.stride.as_ref().unwrap().start < whole.time_of(2));
    let resumed = Simulation::new(&problem, 4.0, 6)
        .unwrap()
        .resume(&checkpoint)
        .unwrap();
    let [a, b] = [whole.last(), resumed.last()].map(|flow| flow.unwrap().unwrap());
    assert!(norm(sub(a.states()[1].centre, b.states()[1].centre)) < 1e-10);
    assert!((a.estimate().unwrap().error / b.estimate().unwrap().error - 1.0).abs() < 1e-6);
}
