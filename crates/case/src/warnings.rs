//! The warnings of a run: one for each kind, with a count of what it is about.

use std::{collections::HashSet, fmt::Debug, path::Path};

use multimesh::{io, stokes::Warning};
use serde::{Deserialize, Serialize};

/// A warning names so many of the others of its kind, which fill about a line.
const MOST_NAMED: usize = 5;

/// One thing that is doubtful. It is stored as a list of two: "KIND ABOUT", and the text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "[String; 2]", into = "[String; 2]")]
pub struct Warned {
    /// One word.
    kind: String,
    /// Its mesh or file, without the figures that change from step to step. It may be empty.
    about: String,
    text: String,
}

impl Warned {
    pub fn new(kind: &str, about: impl Into<String>, text: impl Into<String>) -> Self {
        debug_assert!(!kind.contains(' '));
        Self {
            kind: kind.to_owned(),
            about: about.into(),
            text: text.into(),
        }
    }

    /// These are stored in `steps.jsonl`. If a kind changes, a resumed run gives its warning again.
    pub fn of_flow(warning: &Warning) -> Self {
        let text = warning.to_string();
        let (kind, about) = match warning {
            Warning::OutsideFluid { name, .. } => ("outside", quoted(name)),
            Warning::OpenHole { name, .. } => ("hole", quoted(name)),
            Warning::CoarseSurroundings { name, .. } => ("coarse", quoted(name)),
            Warning::UnresolvedGap { names, .. } => ("gap", pair(names)),
            Warning::FluxAbsorbed { .. } => ("flux", String::new()),
            Warning::FilmsClosed { .. } => ("films", String::new()),
            Warning::CurveLeftOut { name, .. } => ("curve", quoted(name)),
            Warning::Inaccurate { .. } => ("inaccurate", String::new()),
            Warning::AccuracyMissed { .. } => ("accuracy", String::new()),
            Warning::VelocityJumps { .. } => ("jump", String::new()),
            Warning::DegreeLosesDigits { name, .. } => ("degree", quoted(name)),
            Warning::ExactMissesOpenBoundary { boundary, .. } => ("exact", boundary.to_string()),
            // `Warning` is non-exhaustive. Give each new variant a kind of its own above.
            _ => return Self::new(&variant(warning), text.clone(), text),
        };
        Self::new(kind, about, text)
    }

    pub fn of_file(path: &Path, warning: &io::Warning) -> Self {
        let name = path.file_name().unwrap_or_default().display();
        let text = format!("{name}: {warning}");
        let about = match warning {
            io::Warning::StrayFacets { group, .. } => format!("group {group} of {name}"),
            _ => path.display().to_string(),
        };
        Self::new(&variant(warning), about, text)
    }
}

impl From<[String; 2]> for Warned {
    fn from([subject, text]: [String; 2]) -> Self {
        let (kind, about) = subject.split_once(' ').unwrap_or((&subject, ""));
        match of_first_release(kind, about) {
            Some((kind, about)) => Self::new(kind, about, text),
            None => Self::new(kind, about, text),
        }
    }
}

impl From<Warned> for [String; 2] {
    fn from(Warned { kind, about, text }: Warned) -> Self {
        [format!("{kind} {about}").trim_end().to_owned(), text]
    }
}

/// Release 0.1.0 stored a warning about one mesh under its whole text, and a gap under a list.
fn of_first_release(first_word: &str, rest: &str) -> Option<(&'static str, String)> {
    if first_word == "gap" {
        return Some(("gap", pair(&serde_json::from_str(rest).ok()?)));
    }
    let (name, said) = rest.rsplit_once("` ").filter(|_| first_word == "mesh")?;
    let kinds = [
        ("outside", "is wholly outside"),
        ("hole", "has a hole"),
        ("coarse", "across and the cells round it"),
    ];
    let (kind, _) = kinds.into_iter().find(|(_, words)| said.contains(words))?;
    Some((kind, format!("{name}`")))
}

fn quoted(name: &str) -> String {
    format!("`{name}`")
}

fn pair([a, b]: &[String; 2]) -> String {
    format!("`{a}` and `{b}`")
}

/// The name of an enum's variant.
fn variant(value: &impl Debug) -> String {
    let shown = format!("{value:?}");
    shown
        .chars()
        .take_while(char::is_ascii_alphanumeric)
        .collect()
}

/// All the warnings so far, in the order in which their kinds first came.
#[derive(Default)]
pub struct Warnings(Vec<Group>);

/// The warnings of one kind.
pub struct Group {
    first: Warned,
    abouts: HashSet<String>,
    /// What the next few after the first are about.
    named: Vec<String>,
}

impl Warnings {
    /// Tells whether the warning is new.
    pub fn add(&mut self, warned: &Warned) -> bool {
        let is_its_kind = |group: &&mut Group| group.first.kind == warned.kind;
        let Some(group) = self.0.iter_mut().find(is_its_kind) else {
            self.0.push(Group {
                first: warned.clone(),
                abouts: HashSet::from([warned.about.clone()]),
                named: Vec::new(),
            });
            return true;
        };
        let is_new = group.abouts.insert(warned.about.clone());
        if is_new && group.named.len() < MOST_NAMED {
            group.named.push(warned.about.clone());
        }
        is_new
    }

    pub fn groups(&self) -> &[Group] {
        &self.0
    }
}

impl Group {
    pub fn count(&self) -> usize {
        self.abouts.len()
    }

    /// The first one's text, and then the count if there are more.
    pub fn text(&self) -> String {
        let (text, count) = (&self.first.text, self.count());
        if count == 1 {
            return text.clone();
        }
        let mut others = self.named.join("; ");
        let unnamed = count - 1 - self.named.len();
        if unnamed > 0 {
            others += &format!("; and {unnamed} more");
        }
        format!("{text} ({count} of this kind, also: {others})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subjects_of_the_first_release_are_known_again() {
        let coarse = |name: &str, size: &str| {
            format!(
                "mesh `{name}` is {size} across and the cells round it are 5.000e-1, so its force is not resolved; widen its mesh, or put a finer one under it"
            )
        };
        let hole = "mesh `a` has a hole with no listed boundary, which shows the mesh below; list it as a wall to make it a solid";
        let outside = "mesh `a b` is wholly outside the fluid, and drops out";
        for (stored, now) in [
            (coarse("a", "1.000e-1").as_str(), "coarse `a`"),
            (
                &coarse("a` has a hole", "2.000e-1"),
                "coarse `a` has a hole`",
            ),
            (hole, "hole `a`"),
            (outside, "outside `a b`"),
            (r#"gap ["a", "b\"c"]"#, "gap `a` and `b\"c`"),
            ("flux", "flux"),
        ] {
            for subject in [stored, now] {
                let warned = Warned::from([subject, "text"].map(String::from));
                assert_eq!(<[String; 2]>::from(warned), [now, "text"]);
            }
        }
    }
}
