//! Meshes from files, and fields on overlapping meshes to files.

use std::{array::from_fn, fs, path::Path};

use multimesh_geometry::{Frame, Simplex};
use multimesh_io::{Error, Gmsh, Pvd, Vtu, write_fields, write_whole};
use multimesh_mesh::{Mesh, Rotation};
use multimesh_overlay::Overlay;
use multimesh_space::{Field, Space};

#[test]
fn groups_become_boundaries_by_name_and_number() {
    let gmsh = Gmsh::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/msh41.msh")).unwrap();
    let mesh = gmsh.to_mesh::<2>().unwrap();
    assert!((mesh.volume() - 4.8693217317640585).abs() < 1e-13);
    assert!(!gmsh.groups().is_empty());
    for group in gmsh.groups() {
        let facets = mesh.boundary(group.name().unwrap()).unwrap();
        assert_eq!(2 * facets.len(), group.facets().len());
        assert_eq!(facets, mesh.boundary(&group.number().to_string()).unwrap());
    }
    assert!(matches!(
        gmsh.to_mesh::<3>(),
        Err(Error::Dimension { found: 2, .. })
    ));
}

/// One of a VTU file's arrays of doubles.
fn array(file: &[u8], name: &str) -> Vec<f64> {
    let start = file.windows(3).position(|bytes| bytes == b">\n_").unwrap() + 3;
    let head = str::from_utf8(&file[..start]).unwrap();
    let tag = head
        .split_once(&format!("Name=\"{name}\""))
        .unwrap()
        .1
        .split_once("offset=\"")
        .unwrap()
        .1;
    let words = file[start + tag.split('"').next().unwrap().parse::<usize>().unwrap()..]
        .as_chunks()
        .0;
    words[1..][..u64::from_le_bytes(words[0]) as usize / 8]
        .iter()
        .map(|&word| f64::from_le_bytes(word))
        .collect()
}

fn is_seamless<const D: usize>() {
    let turn = Rotation::from_vector([0.2, 0.3, 0.5]);
    let upper = Mesh::cuboid([0.3; D], [0.7; D], [2; D])
        .unwrap()
        .rotated(turn)
        .unwrap();
    let overlay = Overlay::new([Mesh::cuboid([0.0; D], [1.0; D], [3; D]).unwrap(), upper]).unwrap();
    let cubic = |x: &[f64]| x[0] * x[1] * x[D - 1] - x[1];
    let field = Field::interpolate(&Space::scalar(&overlay, 3).unwrap(), |x| [cubic(&x)]).unwrap();
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("seamless-{D}.vtu"));
    write_fields(&path, &[("cubic", &field)]).unwrap();
    let file = fs::read(path).unwrap();
    let (points, values) = (array(&file, "points"), array(&file, "cubic"));
    assert!(
        points
            .chunks(3)
            .zip(values)
            .all(|(x, value)| (cubic(x) - value).abs() < 1e-13)
    );
    let signed = |nodes: &[f64]| {
        let cell = Simplex::<D>::cell(|corner| from_fn(|i| nodes[3 * corner + i]));
        let height = multimesh_geometry::vector::dot(
            cell.facet(D).normal(),
            Frame::new(&cell).gradients()[D - 1],
        );
        cell.measure().copysign(height)
    };
    let volume: f64 = points
        .chunks(3 * Vtu::node_order(D, 3).unwrap().len())
        .map(signed)
        .sum();
    assert!((volume - 1.0).abs() < 1e-12, "{volume}");
}

#[test]
fn visible_parts_tile_the_domain_and_hold_the_field_exactly() {
    is_seamless::<2>();
    is_seamless::<3>();
}

#[test]
fn appending_to_a_series_equals_writing_it_whole() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("appended.pvd");
    let mut whole = Pvd::new();
    write_whole(&path, |file| whole.write(file)).unwrap();
    for (time, name) in [(0.0, "a.vtu"), (0.5, "b&c.vtu")] {
        let mut entry = Pvd::new();
        entry.push(time, name).unwrap();
        entry.append_to(&path).unwrap();
        whole.push(time, name).unwrap();
    }
    let mut expected = Vec::new();
    whole.write(&mut expected).unwrap();
    assert_eq!(fs::read(&path).unwrap(), expected);
    fs::write(&path, "this is some other file, which must stay").unwrap();
    assert!(whole.append_to(&path).is_err());
}
