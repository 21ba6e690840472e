//! STL and OBJ files, as programs save them.

use std::f64::consts::TAU;

use multimesh_io::{Error, Gmsh, parse_surface, read_surface};

const STL: &str = include_str!("../surfaces/tetrahedron.stl");
const BINARY: &[u8] = include_bytes!("../surfaces/tetrahedron_binary.stl");
const OBJ: &str = include_str!("../surfaces/ell.obj");

/// Checks the volume, and the name and the area of each part.
#[track_caller]
fn assert_reads(bytes: impl AsRef<[u8]>, volume: f64, parts: &[(&str, f64)]) {
    let surface = parse_surface(bytes.as_ref()).unwrap();
    assert!((surface.volume() / volume - 1.0).abs() < 1e-14);
    assert_eq!(surface.parts().len(), parts.len());
    for ((name, facets), &(expected, area)) in surface.parts().iter().zip(parts) {
        let found: f64 = facets.iter().map(|&i| surface.facet(i).measure()).sum();
        assert_eq!(name.to_lowercase(), expected);
        assert!((found / area - 1.0).abs() < 1e-14, "{name}: {found}");
    }
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, words: &str) {
    let message = parse_surface(bytes.as_ref()).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

fn stl_parts(floor: &str) -> [(&str, f64); 2] {
    [("roof", 0.25 + 36.13_f64.sqrt() / 2.0), (floor, 3.0)]
}

/// The same text in other encodings, line ends and letters.
fn respellings(text: &str) -> Vec<Vec<u8>> {
    let wide = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
    let mut files = vec![
        wide().flat_map(u16::to_le_bytes).collect(),
        wide().flat_map(u16::to_be_bytes).collect(),
    ];
    let texts = ["\n", "\r\n", "\r", " \n\n"].map(|end| text.replace('\n', end));
    files.extend(texts.map(|text| text.replace("\\ \n\n", "\\\n").into_bytes()));
    let texts = [
        format!("\u{feff}{text}"),
        format!("{text}\x1a\0\0"),
        text.trim_end().to_owned(),
        text.to_uppercase(),
        text.replace(' ', "\t "),
        text.replace('.', ","),
    ];
    files.extend(texts.map(String::into_bytes));
    files
}

#[test]
fn text_stl_is_read_however_it_is_spelled() {
    let mut files = respellings(STL);
    for (from, to) in [
        ("normal 0 0 0", "normal -1.#IND NaN -nan(ind)"),
        ("normal 0 0 0", "normal"),
        (" normal 0 0 0", ""),
        ("endsolid roof", ""),
        ("end", "end "),
        ("e-0", "D-0"),
        ("e-0", "-00"),
        ("roof\n", "roof\0\0\0\n"),
        ("the floor", "\"the floor\""),
        ("\n  ", " "),
    ] {
        files.push(STL.replace(from, to).into_bytes());
    }
    for file in files {
        assert_reads(file, 0.1, &stl_parts("the floor"));
    }
    let accented = STL.replace("the floor", "entrée");
    let latin: Vec<u8> = accented.chars().map(|letter| letter as u8).collect();
    assert_reads(accented, 0.1, &stl_parts("entrée"));
    assert_reads(latin, 0.1, &stl_parts("entrée"));
    assert_reads(STL.replace(" roof", ""), 0.1, &[("the floor", 3.0)]);
}

#[test]
fn binary_stl_is_read_whatever_its_count_and_its_end() {
    for header in [&BINARY[..80], &[0; 80], &[b' '; 80]] {
        let file =
            |count: u32, end: &[u8]| [header, &count.to_le_bytes(), &BINARY[84..], end].concat();
        for count in [4, 0, 3, 12, 4 << 24, u32::MAX] {
            assert_reads(file(count, b""), 1.0, &[]);
        }
        for end in [&b"\n"[..], b"endsolid", &[0; 100], &[0xff; 100], &[77; 512]] {
            assert_reads(file(4, end), 1.0, &[]);
        }
    }
    assert_reads(&BINARY[..BINARY.len() - 2], 1.0, &[]);
    for end in [234, 250] {
        assert_refused(&BINARY[..end], "states 4 facets, but has 3");
    }
}

#[test]
fn obj_is_read_however_it_is_spelled() {
    for file in respellings(OBJ) {
        assert_reads(file, 0.3, &[("inlet", 6.0), ("bent bar", 0.8)]);
    }
    assert_reads(OBJ.replace("g inlet", ""), 0.3, &[("bent bar", 6.8)]);
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/surfaces/ell.obj");
    assert_eq!(read_surface(path).unwrap().facets().len(), 20);
}

#[test]
fn faces_that_are_not_convex_are_split_within_themselves() {
    for count in [4, 5, 12, 61, 500] {
        let corner = |i: usize| {
            let (sin, cos) = (TAU * (i % count) as f64 / count as f64).sin_cos();
            let radius = 1.0 + (i % count * 37 % 11) as f64;
            [radius * cos, radius * sin]
        };
        let (mut file, mut area) = (String::new(), 0.0);
        let (mut floor, mut roof) = ("f".to_owned(), "f".to_owned());
        for i in 0..count {
            let ([x, y], [u, v]) = (corner(i), corner(i + 1));
            area += 0.5 * (x * v - y * u);
            let (a, b) = (2 * i + 1, 2 * ((i + 1) % count) + 1);
            let z = 0.3 * x + 1.7 * y;
            file += &format!("v {x} {y} {z}\nv {x} {y} {}\n", z + 1.0);
            file += &format!("f {a} {b} {} {}\n", b + 1, a + 1);
            floor += &format!(" {a}");
            roof += &format!(" {}", a + 1);
        }
        let slope = (1.0_f64 + 0.09 + 2.89).sqrt();
        let file = format!("{file}{floor}\ng roof\n{roof}");
        assert_reads(file, area, &[("roof", slope * area)]);
    }
}

#[test]
fn faults_are_refused_with_their_line() {
    assert_refused(&STL[..100], "line 5: the file ends early");
    let cut = STL.rfind("endsolid the").unwrap();
    assert_refused(&STL[..cut], "line 24: the file ends with no `endsolid`");
    assert_refused(STL.replace("3.0", "3.x"), "line 5: expected a finite");
    assert_refused(STL.replace("3.000000e+00", "nan"), "line 5: expected a");
    assert_refused(STL.replace("endloop", "oops"), "line 7: expected `endloop`");
    assert_refused(
        OBJ.replace("v 0 0 0\n", "v 0 0\n"),
        "line 8: a vertex needs",
    );
    assert_refused(
        OBJ.replace("6 12", "6 13"),
        "line 27: a face uses vertex 13",
    );
    assert_refused(OBJ.replace("6 12", "6 0"), "counted from 1");
    assert_refused(OBJ.replace("-6", "-7"), "line 11: a face uses vertex -7");
    assert_refused(OBJ.replace("f 5 6 12 11", ""), "not closed");
    assert_refused("solid\nendsolid", "no facets");
    assert_refused("", "not an STL or OBJ");
}

#[test]
fn a_file_of_another_kind_is_named() {
    let iges = format!("{:72}S      1\n", "");
    for (file, kind, advice) in [
        (
            &b"ISO-10303-21;\nHEADER;"[..],
            "a STEP model",
            "gmsh FILE -2",
        ),
        (iges.as_bytes(), "an IGES model", "gmsh FILE -2"),
        (b"ply\nformat ascii 1.0", "a PLY file", "export it as STL"),
        (b"PK\x03\x04 3D/3dmodel.model", "a 3MF file", "export it"),
    ] {
        let as_mesh = diagnosed(file);
        assert!(as_mesh.hint().unwrap().contains("solid = { file ="));
        for error in [as_mesh, parse_surface(file).unwrap_err()] {
            assert!(error.reason().ends_with(kind) && error.hint().unwrap().contains(advice));
        }
    }
    for file in [STL.as_bytes(), BINARY, OBJ.as_bytes()] {
        let error = diagnosed(file);
        assert!(matches!(error, Error::NoCells { .. }));
        assert!(error.to_string().contains("container = { file = \"part."));
    }
    assert!(matches!(Gmsh::parse(b"v = newv;"), Err(Error::NotMsh)));
    assert_refused(include_bytes!("../data/msh41_binary.msh"), "a Gmsh mesh");
}

#[test]
fn damaged_files_give_a_surface_or_a_printable_error() {
    let mut state = 1_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    for round in 0..6000 {
        let mut file = [STL.as_bytes(), BINARY, OBJ.as_bytes()][round % 3].to_vec();
        for _ in 0..=below(3) {
            let (at, from) = (below(file.len()), below(file.len()));
            match below(5) {
                0 => file[at] = below(256) as u8,
                1 => file.insert(at, file[from]),
                2 => file.truncate(at + 1),
                _ => file[at] = file[from],
            }
        }
        match parse_surface(&file) {
            Ok(surface) => assert!(surface.volume() > 0.0),
            Err(error) => assert!(!error.to_string().contains(char::is_control)),
        }
    }
}

/// What is said of a file that is given as a mesh.
fn diagnosed(file: &[u8]) -> Error {
    assert!(matches!(Gmsh::parse(file), Err(Error::NotMsh)));
    let path = format!("{}/diagnosed", env!("CARGO_TARGET_TMPDIR"));
    let path = format!("{path}-{:?}", std::thread::current().id());
    std::fs::write(&path, file).unwrap();
    Gmsh::diagnose(path)
}
