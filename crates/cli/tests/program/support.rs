//! Running the program, and reading what it says.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::{Arc, Mutex, OnceLock},
};

use serde_json::Value;

/// A channel with a cylinder, small enough to solve in an instant. More keys of the cylinder may follow.
pub const CHANNEL: &str = r#"[[mesh]]
name = "channel"
box = { min = [-4, -2], max = [4, 2], cells = [16, 8] }
boundary.xmin = { velocity = ["1 - y^2/4", 0] }
boundary.xmax = "outflow"

[[mesh]]
name = "cylinder"
file = "meshes/collar.msh"
boundary.body = "wall"
"#;

pub const SQUARE: &str = "[[mesh]]\nbox = { min = [0, 0], max = [1, 1], cells = [4, 4] }\n";

pub fn examples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")
}

pub fn example(name: &str) -> String {
    fs::read_to_string(examples().join(name)).unwrap()
}

/// A folder of the repository, which a packaged crate does not have.
pub fn in_repository(folder: &str) -> Option<PathBuf> {
    Some(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../..")
            .join(folder),
    )
    .filter(|path| path.is_dir())
}

pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn report(&self) -> Value {
        assert_eq!(self.status, Some(0), "{}", self.err);
        serde_json::from_str(&self.out).unwrap()
    }

    /// Checks that the input was refused, with these words and a way out.
    #[track_caller]
    pub fn refused(&self, words: &[&str]) {
        assert_eq!(
            (self.status, self.out.as_str()),
            (Some(2), ""),
            "{}",
            self.err
        );
        for word in words.iter().chain(&["\nhelp: "]) {
            assert!(self.err.contains(word), "no {word:?} in:\n{}", self.err);
        }
    }
}

/// A directory of one test's own, with the examples' meshes in `meshes`.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new(name: &str) -> Self {
        let path =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id()));
        fs::create_dir_all(path.join("meshes")).unwrap();
        for entry in fs::read_dir(examples().join("meshes")).unwrap().flatten() {
            fs::copy(entry.path(), path.join("meshes").join(entry.file_name())).unwrap();
        }
        Self(path)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.join(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.0.join(name)).unwrap()).into_owned()
    }

    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.join(name)).unwrap().flatten();
        let mut names: Vec<_> = entries
            .map(|entry| entry.file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_multimesh"));
        command
            .current_dir(&self.0)
            .args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    /// Runs the program after some commands of the shell, such as `ulimit`.
    #[cfg(target_os = "linux")]
    pub fn run_after(&self, commands: &str, arguments: &str) -> Ran {
        let script = format!("{commands}; exec \"$0\" {arguments}");
        let program = env!("CARGO_BIN_EXE_multimesh");
        Ran::of(
            Command::new("sh")
                .current_dir(&self.0)
                .args(["-c", &script, program]),
        )
    }

    /// Writes `case.toml`, and solves it.
    pub fn solve(&self, case: impl AsRef<[u8]>) -> Ran {
        self.write("case.toml", case);
        self.run("solve case.toml --json")
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}

/// The report of a case, which is solved only once however many tests ask for it.
pub fn solve_once(case: &str) -> Value {
    static REPORTS: Mutex<BTreeMap<String, Arc<OnceLock<Value>>>> = Mutex::new(BTreeMap::new());
    let mut reports = REPORTS.lock().unwrap();
    let report = reports.entry(case.to_owned()).or_default().clone();
    drop(reports);
    let solve = || {
        let folder = Folder::new(&format!("once-{:p}", Arc::as_ptr(&report)));
        folder.solve(case).report()
    };
    report.get_or_init(solve).clone()
}

pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        other => vec![
            other
                .as_f64()
                .unwrap_or_else(|| panic!("{other} is not a number")),
        ],
    }
}

/// Checks a number or a vector, to a share of the expected one's length.
#[track_caller]
pub fn near(value: &Value, expected: &[f64], share: f64) {
    let found = numbers(value);
    let distance = found
        .iter()
        .zip(expected)
        .fold(0.0, |sum: f64, (a, b)| sum.hypot(a - b));
    let length = expected.iter().fold(0.0, |sum: f64, &x| sum.hypot(x));
    assert!(
        found.len() == expected.len() && distance <= share * length,
        "{found:?} is not within {share} of {expected:?}"
    );
}

/// Checks that two reports agree to the solver's accuracy in all but the cost of the solve.
#[track_caller]
pub fn same(a: &Value, b: &Value) {
    match (a, b) {
        (Value::Object(a), Value::Object(b)) => {
            assert!(a.keys().eq(b.keys()));
            let results = a.iter().filter(|(key, _)| {
                !["seconds", "peak_megabytes", "solver"].contains(&key.as_str())
            });
            results.for_each(|(key, value)| same(value, &b[key]));
        }
        (Value::Array(a), Value::Array(b)) => {
            assert_eq!(a.len(), b.len());
            a.iter().zip(b).for_each(|(a, b)| same(a, b));
        }
        (Value::Number(_), Value::Number(_)) => {
            assert!((numbers(a)[0] - numbers(b)[0]).abs() < 1e-8, "{a} and {b}")
        }
        _ => assert_eq!(a, b),
    }
}
