//! Telling whether stored steps are of the same case.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::{
    description::{Description, Time},
    files::Files,
};

/// Hashes of all that a run's steps depend on.
#[derive(Clone, Serialize, Deserialize)]
pub struct Fingerprint {
    /// Of the case's text, without blank and comment lines, and of its meshes and surfaces. A
    /// journal in another format need not have it.
    #[serde(default, rename = "fingerprint")]
    case: String,
    /// Of the nodes of the curved walls. Release 0.1.0 did not read those, and stored no such hash.
    curves: Option<String>,
    /// What must stay the same if `end` and `steps` grow. Release 0.1.0 stored none.
    growth: Option<Growth>,
    /// It may come from the command line, and so not be in the text.
    accuracy: Option<f64>,
    /// Of the parameters' values and the copies' places, if there are any. Overrides and CSV files
    /// are not in the text either.
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Growth {
    /// As the case's, without the values of `end` and `steps`.
    rest: String,
    end: f64,
    steps: usize,
}

/// Two lengths of a step are the same to within this share, which allows for the rounding of `end`.
const SAME_STEP: f64 = 1e-9;

impl Growth {
    fn new(case: &Description, time: &Time, files: &Files) -> Self {
        let (mut text, mut spans) = (case.source.text.clone(), time.spans);
        spans.sort_by_key(|span| Reverse(span.start));
        for span in spans {
            text.replace_range(span.start..span.end, "");
        }
        Self {
            rest: of_case(&text, files),
            end: time.end,
            steps: time.steps,
        }
    }

    fn extends(&self, stored: &Self) -> bool {
        let [now, then] = [self, stored].map(|growth| growth.end / growth.steps as f64);
        self.rest == stored.rest
            && self.steps >= stored.steps
            && (now - then).abs() <= SAME_STEP * then
    }
}

impl Fingerprint {
    pub fn new(case: &Description, files: &Files) -> Self {
        let mut curves = Fnv::new();
        for x in files.meshes.contents().flat_map(|gmsh| gmsh.curved_nodes()) {
            curves.add(&x.to_le_bytes());
        }
        Self {
            case: of_case(&case.source.text, files),
            growth: case
                .time
                .as_ref()
                .map(|time| Growth::new(case, time, files)),
            accuracy: case.flow.accuracy,
            values: of_values(case),
            curves: Some(curves.finish()),
        }
    }

    /// Whether this run may go on from steps that were stored with that fingerprint.
    pub fn continues(&self, stored: &Self) -> bool {
        let has_grown = self
            .growth
            .as_ref()
            .zip(stored.growth.as_ref())
            .is_some_and(|(now, then)| now.extends(then));
        (self.case == stored.case || has_grown)
            && self.accuracy == stored.accuracy
            && self.values == stored.values
            && (stored.curves.is_none() || self.curves == stored.curves)
    }
}

fn of_values(case: &Description) -> Option<String> {
    let copies = || case.meshes.iter().filter(|mesh| mesh.shift.is_some());
    let mut hash = Fnv::new();
    for (_, value) in &case.parameters {
        hash.add(&value.to_le_bytes());
    }
    for copy in copies() {
        hash.add(copy.name.value.as_bytes());
        for x in copy.translation::<3>().iter().chain(&copy.scale) {
            hash.add(&x.to_le_bytes());
        }
    }
    (!case.parameters.is_empty() || copies().next().is_some()).then(|| hash.finish())
}

fn of_case(text: &str, files: &Files) -> String {
    let mut hash = Fnv::new();
    for line in text.lines().map(str::trim) {
        if !line.is_empty() && !line.starts_with('#') {
            hash.add(line.as_bytes());
            hash.add(b"\n");
        }
    }
    for gmsh in files.meshes.contents() {
        for x in gmsh.vertices() {
            hash.add(&x.to_le_bytes());
        }
        for vertex in gmsh.cells() {
            hash.add(&vertex.to_le_bytes());
        }
        for group in gmsh.groups() {
            hash.add(format!("{} {:?}", group.number(), group.name().unwrap_or("")).as_bytes());
            for vertex in group.facets() {
                hash.add(&vertex.to_le_bytes());
            }
        }
    }
    for surface in files.surfaces.contents() {
        for x in surface.vertices().as_flattened() {
            hash.add(&x.to_le_bytes());
        }
        for vertex in surface.facets().as_flattened() {
            hash.add(&vertex.to_le_bytes());
        }
        for (name, facets) in surface.parts() {
            hash.add(format!("{name:?}").as_bytes());
            for &facet in facets {
                hash.add(&(facet as u64).to_le_bytes());
            }
        }
    }
    hash.finish()
}

/// FNV-1a, since the standard library's hash may change from one release to the next.
struct Fnv(u64);

impl Fnv {
    fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
    }

    fn finish(self) -> String {
        format!("{:016x}", self.0)
    }
}
