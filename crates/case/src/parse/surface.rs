//! A surface that is given in the place of a case file.

use std::path::Path;

use multimesh::io;

use crate::{
    description::{Description, Figure, MAX_DEGREE, MeshPath, Shape},
    error::Error,
    overrides::Overrides,
    source::Source,
};

/// The name and the path are set afterwards, as TOML cannot spell every path.
const ALONE: &str = r#"
[[mesh]]
name = "fluid"
container = { shape = "space" }

[[mesh]]
name = "solid"
solid = { file = "part.stl" }
"#;

const SURFACES: [&str; 2] = ["stl", "obj"];
/// What can be converted into those.
const MODELS: [&str; 9] = [
    "step", "stp", "iges", "igs", "brep", "ply", "off", "3mf", "glb",
];

/// The case of a surface alone in unbounded fluid. Its errors name the surface's file, and no line.
pub fn of_surface(path: &Path, degree: Option<usize>) -> Result<Description, Error> {
    let mut case = super::parse(path, ALONE.as_bytes(), &Overrides::default())?;
    if let Some(degree) = degree {
        if !(2..=MAX_DEGREE).contains(&degree) {
            let reason = format!("the degree must be from 2 to {MAX_DEGREE}, not {degree}");
            return Err(Error::bad_input(path, &reason, "give one in that range"));
        }
        (case.flow.degree, case.method.pressure_degree) = (degree, degree - 1);
        case.flow.has_degree = true;
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    if !stem.trim().is_empty() && stem != case.meshes[0].name.value {
        case.meshes[1].name.value = stem.replace('.', "_");
    }
    case.meshes[1].shape.value = Shape::Solid(Figure::Surface(MeshPath {
        readings: Vec::new(),
        likeliest: path.to_owned(),
    }));
    case.source = Source::without_text(path);
    Ok(case)
}

/// What to do with a file that is no case, if its name shows it to be a surface or a CAD model.
pub(super) fn advice(path: &Path) -> Option<Error> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    let usage = |name: &str| {
        format!(
            "run `multimesh resistance {name}`, or write a case file that has `solid = {{ file = \"{name}\" }}` \
             in a [[mesh]]; `multimesh new` writes one to start from"
        )
    };
    let (found, hint) = if SURFACES.contains(&extension.as_str()) && path.is_file() {
        ("a surface", usage(&path.to_string_lossy()))
    } else if MODELS.contains(&extension.as_str())
        && let Err(io::Error::NotSurface {
            found: Some(found),
            advice,
            ..
        }) = io::read_surface(path)
    {
        (found, format!("{advice}; then {}", usage("part.stl")))
    } else {
        return None;
    };
    let reason = format!("this is not a case file, but {found}");
    Some(Error::bad_input(path, &reason, &hint))
}
