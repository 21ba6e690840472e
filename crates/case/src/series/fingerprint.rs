//! Telling whether stored steps are of the same case.

use crate::{description::Description, files::Files};

/// A hash of the case's text, without blank and comment lines, and of its meshes and surfaces.
///
/// It is FNV-1a, since the standard library's hash may change from one release to the next.
pub fn fingerprint(case: &Description, files: &Files) -> String {
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    let mut add = |bytes: &[u8]| {
        bytes
            .iter()
            .for_each(|&byte| hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
    };
    for line in case
        .source
        .text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        add(line.as_bytes());
        add(b"\n");
    }
    for gmsh in files.meshes.contents() {
        gmsh.vertices().iter().for_each(|x| add(&x.to_le_bytes()));
        gmsh.cells()
            .iter()
            .for_each(|vertex| add(&vertex.to_le_bytes()));
        for group in gmsh.groups() {
            add(format!("{} {:?}", group.number(), group.name().unwrap_or("")).as_bytes());
            group
                .facets()
                .iter()
                .for_each(|vertex| add(&vertex.to_le_bytes()));
        }
    }
    for surface in files.surfaces.contents() {
        for x in surface.vertices().as_flattened() {
            add(&x.to_le_bytes());
        }
        for vertex in surface.facets().as_flattened() {
            add(&vertex.to_le_bytes());
        }
        for (name, facets) in surface.parts() {
            add(format!("{name:?}").as_bytes());
            for &facet in facets {
                add(&(facet as u64).to_le_bytes());
            }
        }
    }
    format!("{hash:016x}")
}
