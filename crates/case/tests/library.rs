//! The crate as a front uses it: several runs in one process, observers, and typed results.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{Barrier, Mutex},
    thread,
};

use multimesh_case::{
    Case, ErrorKind, Observer, Options, Silent, Stage,
    report::{self, Axial, Orientation, Snapshot},
};

/// Poiseuille flow under a turned patch. Its flux is 1 / μ, exactly.
fn channel(viscosity: f64, more: &str) -> Case {
    let text = format!(
        r#"flow.viscosity = {viscosity}
        [[mesh]]
        name = "channel"
        box = {{ min = [0, 0], max = [2, 1], cells = [16, 8] }}
        boundary.xmin = {{ pressure = 24 }}
        boundary.xmax = "outflow"
        [[mesh]]
        box = {{ min = [0.4, 0.3], max = [0.9, 0.7], cells = [5, 4] }}
        rotate = 20
        {more}"#
    );
    Case::parse("channel.toml", text).unwrap()
}

/// The patch moves for four steps, and a third mesh is warned of.
fn moving() -> Case {
    channel(
        1.0,
        "motion = { velocity = [0.5, 0], spin = 1 }
        [[mesh]]
        box = { min = [8, 8], max = [9, 9], cells = [1, 1] }
        [time]
        end = 1
        steps = 4",
    )
}

/// The shear flow (z, 0, 0) in a cube, with a patch that turns.
fn cube() -> Case {
    let text = r#"exact = { velocity = ["z", 0, 0], pressure = 0 }
        output.probes = [[0.5, 0.5, 0.75], [2, 2, 2]]
        [[mesh]]
        box = { min = [0, 0, 0], max = [1, 1, 1], cells = [3, 3, 3] }
        boundary.zmin = "wall"
        [[mesh]]
        box = { min = [0.4, 0.4, 0.4], max = [0.6, 0.6, 0.6], cells = [1, 1, 1] }
        motion = { spin = [0, 0, 2] }"#;
    Case::parse("cube.toml", text).unwrap()
}

fn flux(flow: &Snapshot) -> f64 {
    flow.boundary("channel.xmax").unwrap().flux
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
}

fn empty_folder(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("case-{name}"));
    _ = fs::remove_dir_all(&path);
    path
}

#[derive(Clone, Debug, PartialEq)]
enum Event {
    Stage(Stage),
    Step(usize),
    Warning(String),
}

/// Records what it hears, and cancels once it has heard `last`.
#[derive(Default)]
struct Recorder {
    events: Mutex<Vec<Event>>,
    last: Option<Event>,
}

impl Recorder {
    fn until(last: Event) -> Self {
        Self {
            last: Some(last),
            ..Self::default()
        }
    }

    fn hear(&self, event: Event) {
        self.events.lock().unwrap().push(event);
    }

    fn events(&self) -> Vec<Event> {
        self.events.lock().unwrap().clone()
    }
}

impl Observer for Recorder {
    fn stage(&self, stage: Stage) {
        self.hear(Event::Stage(stage));
    }

    fn step(&self, step: usize, steps: usize, report: &Snapshot) {
        assert_eq!(report.time, Some(step as f64 / steps as f64));
        self.hear(Event::Step(step));
    }

    fn warning(&self, text: &str) {
        self.hear(Event::Warning(text.to_owned()));
    }

    fn is_cancelled(&self) -> bool {
        self.last
            .as_ref()
            .is_some_and(|last| self.events().contains(last))
    }
}

/// Notes how many threads the solve has, and lets it start only together with the barrier's others.
struct Counter<'a> {
    barrier: &'a Barrier,
    threads: Mutex<usize>,
}

impl Observer for Counter<'_> {
    fn stage(&self, stage: Stage) {
        if stage == Stage::Solving {
            self.barrier.wait();
            *self.threads.lock().unwrap() = rayon::current_num_threads();
        }
    }
}

fn solve_on(threads: usize, case: &Case, barrier: &Barrier) -> report::Solve {
    let counter = Counter {
        barrier,
        threads: Mutex::new(0),
    };
    let report = case.solve(&Options::default().threads(threads), &counter);
    assert_eq!(counter.threads.into_inner().unwrap(), threads);
    report.unwrap()
}

#[test]
fn cases_solved_in_turn_have_each_their_own_threads() {
    let alone = Barrier::new(1);
    for (threads, viscosity) in [(1, 2.0), (3, 4.0), (2, 2.0)] {
        let report = solve_on(threads, &channel(viscosity, ""), &alone);
        assert_near(flux(&report.flow), 1.0 / viscosity);
    }
}

#[test]
fn cases_solved_at_once_share_nothing() {
    let (together, plane) = (Barrier::new(3), moving());
    let [first, second, space] = thread::scope(|scope| {
        let runs = [(1, plane.clone()), (2, plane), (3, cube())];
        let together = &together;
        runs.map(|(threads, case)| scope.spawn(move || solve_on(threads, &case, together)))
            .map(|run| run.join().unwrap())
    });
    for report in [first, second] {
        assert_eq!((report.steps.len(), report.warnings.len()), (5, 1));
        report
            .steps
            .iter()
            .for_each(|step| assert_near(flux(step), 1.0));
    }
    assert_eq!(space.warnings, [""; 0]);
    assert_near(space.flow.probes[0].velocity.as_ref().unwrap()[0], 0.75);
}

#[test]
fn a_cancelled_run_starts_no_further_stage() {
    let observer = Recorder::until(Event::Stage(Stage::Meshing));
    let error = channel(1.0, "")
        .solve(&Options::default(), &observer)
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert_eq!(
        observer.events(),
        [Stage::Reading, Stage::Meshing].map(Event::Stage)
    );
    let error = cube().check(&Options::default(), &observer).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
fn a_cancelled_series_resumes_from_its_last_step() {
    let (case, folder) = (moving(), empty_folder("cancelled"));
    let (options, observer) = (
        Options::default().out(&folder),
        Recorder::until(Event::Step(2)),
    );
    let error = case.solve(&options, &observer).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert_eq!(observer.events().last(), Some(&Event::Step(2)));
    assert!(!folder.join("report.json").exists());

    let observer = Recorder::default();
    let report = case.solve(&options.resume(true), &observer).unwrap();
    let [warning] = &report.warnings[..] else {
        panic!("{:?}", report.warnings)
    };
    assert_eq!(
        observer.events()[3..],
        [
            Event::Warning(warning.clone()),
            Event::Step(2),
            Event::Step(3),
            Event::Step(4)
        ]
    );
    assert_eq!(report.steps.len(), 5);
    for (step, flow) in report.steps.iter().enumerate() {
        assert_near(flow.geometry.meshes[1].centre[0], 0.65 + step as f64 / 8.0);
    }
    let stored = fs::read(folder.join("report.json")).unwrap();
    assert_eq!(
        serde_json::from_slice::<report::Solve>(&stored).unwrap(),
        report
    );
}

#[test]
fn steps_that_are_not_kept_are_still_in_the_file() {
    let folder = empty_folder("unkept");
    let options = Options::default().out(&folder).keep_steps(false);
    assert_eq!(moving().solve(&options, &Silent).unwrap().steps, []);
    let stored = fs::read(folder.join("report.json")).unwrap();
    let stored: report::Solve = serde_json::from_slice(&stored).unwrap();
    assert_eq!(stored.steps.len(), 5);
}

#[test]
fn serde_gives_what_the_program_prints_and_reads_it_back() {
    let report = cube().solve(&Options::default(), &Silent).unwrap();
    let patch = &report.flow.geometry.meshes[1];
    assert_eq!(patch.spin, Some(Axial::Vector([0.0, 0.0, 2.0])));
    assert!(matches!(patch.orientation, Some(Orientation::Matrix(_))));
    assert_eq!(report.flow.probes[1].pressure, None);

    let mut printed = Vec::new();
    report.write_json(&mut printed).unwrap();
    let value: serde_json::Value = serde_json::from_slice(&printed).unwrap();
    assert_eq!(value, serde_json::to_value(&report).unwrap());
    assert_eq!(
        serde_json::from_value::<report::Solve>(value).unwrap(),
        report
    );
}

#[test]
fn errors_have_their_kind_place_reason_and_hint_apart() {
    let solve = |text: &str, options: Options| {
        let square = "[[mesh]]\nbox = { min = [0, 0], max = [1, 1], cells = [4, 4] }\n";
        let case = Case::parse("a.toml", format!("{square}{text}")).unwrap();
        case.solve(&options, &Silent).unwrap_err()
    };

    // The name has what separates a reason from a hint in a message.
    let inflow = "name = \"a; `b\"\nboundary.xmin = { velocity = [\"y*(1 - y)\", 0] }";
    let error = solve(inflow, Options::default());
    assert_eq!(error.kind(), ErrorKind::BadInput);
    assert_eq!(
        (error.path(), error.line(), error.column()),
        (Some(Path::new("a.toml")), Some(4), Some(10))
    );
    assert!(error.reason().contains("`a; `b.xmin`") && error.reason().ends_with("per unit time"));
    assert_eq!(
        error.hint(),
        Some(
            "add an outflow, balance what flows in and out, or leave a clearance for fluid that parts trap"
        )
    );

    let error = solve(
        "[flow]\nforce = [\"y\", \"sqrt(x - 2)\"]",
        Options::default(),
    );
    assert_eq!((error.line(), error.column()), (Some(4), Some(15)));
    assert!(error.reason().starts_with("this formula gives NaN at ("));

    let error = solve(
        "[flow]\nforce = [\"y\", 0]\n[solver]\ntolerance = 1e-30",
        Options::default(),
    );
    assert_eq!((error.kind(), error.path()), (ErrorKind::Failed, None));
    assert!(error.hint().unwrap().contains("larger tolerance"));

    let error = solve(
        "[time]\nend = 1\nsteps = 1",
        Options::default().resume(true),
    );
    assert_eq!(error.kind(), ErrorKind::BadInput);
    assert!(error.reason().contains("no output directory"));
}
