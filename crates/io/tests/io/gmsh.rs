//! Files as Gmsh and other programs save them, and damaged ones.

use std::borrow::Borrow;

use multimesh_io::{Error, Gmsh, Location, Warning};

fn path(name: &str) -> String {
    format!("{}/tests/data/{name}.msh", env!("CARGO_MANIFEST_DIR"))
}

pub fn read(name: &str) -> Gmsh {
    Gmsh::read(path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// The sum of the cells' unsigned areas or volumes.
fn measure(mesh: &Gmsh) -> f64 {
    let d = mesh.dimension();
    let one = |cell: &[u32]| {
        let x = |i: usize, j: usize| mesh.vertices()[cell[i] as usize * d + j];
        let e = |i: usize, j: usize| x(i + 1, j % d) - x(0, j % d);
        let minor = |j: usize| e(0, j) * e(1, j + 1) - e(0, j + 1) * e(1, j);
        match d {
            2 => minor(0).abs() / 2.0,
            _ => (0..3).map(|j| minor(j) * e(2, j + 2)).sum::<f64>().abs() / 6.0,
        }
    };
    mesh.cells().chunks(d + 1).map(one).sum()
}

fn groups(mesh: &Gmsh) -> Vec<(Option<&str>, u32, usize)> {
    mesh.groups()
        .iter()
        .map(|g| (g.name(), g.number(), g.facets().len() / mesh.dimension()))
        .collect()
}

/// An MSH 2.2 file with these lines of nodes and elements.
pub fn parse<T: Borrow<str>>(nodes: &[T], elements: &[T]) -> Result<Gmsh, Error> {
    let text = format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{}\n$EndNodes\n$Elements\n{}\n{}\n$EndElements\n",
        nodes.len(),
        nodes.join("\n"),
        elements.len(),
        elements.join("\n")
    );
    Gmsh::parse(text.as_bytes())
}

const SQUARE: [&str; 4] = ["1 0 0 0", "2 1 0 0", "3 1 1 0", "4 0 1 0"];

#[test]
fn every_way_of_saving_gives_the_same_ring() {
    let names = "by_meshio byte_order_mark clockwise high_tags msh22 msh22_binary msh40 msh41 \
        msh41_binary no_groups numbered_groups order2 parametric partitioned save_all two_groups \
        two_groups_msh22 windows_line_ends with_comments_and_data";
    for name in names.split(' ') {
        let mesh = read(name);
        assert_eq!(
            (
                mesh.dimension(),
                mesh.vertices().len(),
                mesh.cell_tags().len()
            ),
            (2, 200, 148),
            "{name}"
        );
        assert!(
            (measure(&mesh) - 4.869_321_731_764_058_5).abs() < 1e-13,
            "{name}"
        );
        let (body, rim) = ((Some("body"), 1, 24), (Some("rim"), 2, 28));
        let expected = match name {
            "no_groups" => vec![],
            "numbered_groups" => vec![(None, 7, 24), (None, 8, 28)],
            "two_groups" | "two_groups_msh22" => vec![body, rim, (Some("every edge"), 4, 52)],
            _ => vec![body, rim],
        };
        assert_eq!(groups(&mesh), expected, "{name}");
        for (group, radius) in mesh.groups().iter().zip([1.0, 1.6]) {
            for &vertex in group.facets() {
                let point = &mesh.vertices()[2 * vertex as usize..];
                assert!((point[0].hypot(point[1]) - radius).abs() < 1e-12, "{name}");
            }
        }
        assert_eq!(mesh.warnings(), [], "{name}");
        assert_eq!(mesh.curved_nodes().is_empty(), name != "order2");
    }
    assert_eq!(
        read("msh41").vertices()[..4],
        [1.0, 0.0, 6.123233995736766e-17, 1.0]
    );
}

#[test]
fn every_way_of_saving_gives_the_same_cube() {
    let names = "msh22 msh40 msh41_binary parametric_msh22_binary order2_msh41 partitioned_ghosts_msh41 partitioned_msh22";
    for name in names.split(' ') {
        let mesh = read(&format!("cube_{name}"));
        assert_eq!(
            (mesh.dimension(), mesh.cell_tags().len()),
            (3, 24),
            "{name}"
        );
        assert!((measure(&mesh) - 1.0).abs() < 1e-14, "{name}");
        assert_eq!(
            groups(&mesh),
            [(Some("inlet"), 1, 4), (Some("all sides"), 2, 24)],
            "{name}"
        );
    }
}

#[test]
fn one_file_of_a_split_partition_is_refused() {
    for name in ["refuse_one_partition", "refuse_one_partition_ghosts"] {
        assert!(matches!(Gmsh::read(path(name)), Err(Error::OnePartition)));
    }
}

#[test]
fn borders_between_partitions_join_no_group() {
    let mesh = read("square_partitioned_ghosts_msh41_binary");
    assert_eq!(
        groups(&mesh),
        [(Some("inlet"), 1, 3), (Some("all sides"), 2, 12)]
    );
    assert!((measure(&mesh) - 1.0).abs() < 1e-14);
}

#[test]
fn quadrilaterals_are_split() {
    let mesh = read("quadrilaterals");
    assert_eq!(mesh.cell_tags().len(), 2 * 76);
    assert!(mesh.cell_tags().chunks(2).all(|pair| pair[0] == pair[1]));
    assert!((measure(&mesh) - 4.88507104855037).abs() < 1e-13);
}

#[test]
fn a_dart_is_split_along_its_inner_diagonal_although_that_is_the_longer() {
    let dart = ["1 0 0 0", "2 9 -1 0", "3 8 0 0", "4 9 1 0"];
    for corners in ["1 2 3 4", "2 3 4 1", "4 3 2 1", "3 2 1 4"] {
        assert_eq!(
            measure(&parse(&dart, &[&format!("1 3 0 {corners}")]).unwrap()),
            8.0
        );
    }
    assert_eq!(
        parse(&SQUARE, &["1 3 0 1 2 3 3"]).unwrap().cells(),
        [2, 0, 1]
    );
    let crossed = parse(&SQUARE, &["9 3 0 1 2 4 3"]);
    assert!(matches!(
        crossed,
        Err(Error::Quadrilateral {
            tag: 9,
            location: Location::Line(13),
            ..
        })
    ));
}

#[test]
fn facets_of_no_cell_are_left_out_with_a_warning() {
    let mesh = parse(&SQUARE, &["1 2 0 1 2 3", "2 1 1 5 1 2", "3 1 1 -5 3 4"]).unwrap();
    assert_eq!(groups(&mesh), [(None, 5, 1)]);
    assert!(matches!(
        mesh.warnings(),
        [Warning::StrayFacets {
            group: 5,
            count: 1,
            ..
        }]
    ));
}

#[test]
fn a_raised_plane_is_flat_and_a_tiny_tilted_one_is_not() {
    let raised = parse(&["1 0 0 2", "2 1 0 2", "3 0 1 2"], &["1 2 0 1 2 3"]).unwrap();
    assert!(matches!(
        raised.warnings(),
        [Warning::HeightDropped { z: 2.0, .. }]
    ));
    let tilted = parse(
        &["1 0 0 0", "2 1e-9 0 0", "3 0 1e-9 1e-12"],
        &["1 2 0 1 2 3"],
    );
    assert!(matches!(tilted, Err(Error::NotFlat { .. })));
}

#[test]
fn refusals_name_their_cause() {
    let file = |name| Gmsh::read(path(name));
    for (result, expected) in [
        (
            file("refuse_cut_short"),
            "line 250: the file ends early, in section $Nodes",
        ),
        (
            file("refuse_no_cells_saved"),
            "only the boundary, because the surface is in no physical group",
        ),
        (
            file("refuse_no_volume_saved"),
            "the volume is in no physical group",
        ),
        (file("refuse_not_flat"), "not flat"),
        (file("missing"), "cannot read"),
        (
            parse(&SQUARE, &["1 35 0 1 2 3 4"]),
            "line 13, in section $Elements: the mesh has polyhedra",
        ),
        (
            parse(&SQUARE, &["8 7 0 1 2 3 4 1"]),
            "line 13, in section $Elements: element 8 is twisted or flat",
        ),
        (parse(&SQUARE, &[]), "no elements"),
        (
            parse(&SQUARE, &["6 2 0 1 2 5"]),
            "line 13, in section $Elements: element 6 has node 5",
        ),
        (
            parse(&["1 0 nan 0"], &[]),
            "line 6, in section $Nodes: a node has the coordinate NaN",
        ),
        (
            parse(&["1 0 0,5 0"], &[]),
            "expected a number, but found `0,5`",
        ),
        (
            parse(&["1 0 0 0", "1 1 0 0"], &["1 2 0 1 1 1"]),
            "node 1 is listed twice",
        ),
        (Gmsh::parse(b"Point(1) = {0, 0, 0};"), "not a Gmsh mesh"),
        (
            Gmsh::parse(b"$MeshFormat\n3 0 8\n"),
            "version 3 is not supported",
        ),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_huge_count_allocates_nothing() {
    let huge = u64::MAX;
    for body in [
        format!("$Nodes\n{huge} {huge} 1 {huge}\n2 1 0 {huge}\n1\n"),
        format!("$Elements\n{huge} {huge} 1 {huge}\n2 1 2 {huge}\n"),
        format!("$Entities\n{huge} 0 0 0\n1 0 0 0 {huge}\n"),
        format!("$PhysicalNames\n{huge}\n"),
    ] {
        let text = format!("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n{body}");
        assert!(
            matches!(Gmsh::parse(text.as_bytes()), Err(Error::EndsEarly { .. })),
            "{body}"
        );
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for name in [
        "cube_msh22",
        "cube_msh40",
        "cube_msh41_binary",
        "cube_parametric_msh22_binary",
    ] {
        let bytes = std::fs::read(path(name)).unwrap();
        for length in 0..bytes.trim_ascii_end().len() {
            assert!(
                Gmsh::parse(&bytes[..length]).is_err(),
                "{name} cut at {length}"
            );
        }
    }
}

#[test]
fn a_file_past_the_limit_is_refused() {
    assert!(matches!(
        Gmsh::parse(&vec![0; Gmsh::MAX_BYTES + 1]),
        Err(Error::TooLarge { .. })
    ));
}

#[test]
fn utf16_is_read_in_both_byte_orders_with_or_without_its_mark() {
    let text = std::fs::read_to_string(path("windows_line_ends")).unwrap();
    let text = text.replace("body", "kärna 壁");
    let expected = Gmsh::parse(text.as_bytes()).unwrap();
    assert_eq!(expected.groups()[0].name(), Some("kärna 壁"));
    for mark in ["", "\u{feff}"] {
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            let units = mark.encode_utf16().chain(text.encode_utf16());
            let bytes: Vec<_> = units.flat_map(unit).collect();
            assert_eq!(Gmsh::parse(&bytes).unwrap(), expected);
            assert!(Gmsh::parse(&bytes[..bytes.len() / 4 * 2 + 1]).is_err());
        }
    }
}

#[test]
fn a_periodic_section_is_warned_of_unless_it_is_empty() {
    let warnings = |name, links: &[u8]| {
        let file = std::fs::read(path(name)).unwrap();
        let bytes = [&file, &b"$Periodic\n"[..], links, b"\n$EndPeriodic\n"].concat();
        Gmsh::parse(&bytes).unwrap().warnings().to_vec()
    };
    let periodic = [Warning::PeriodicDropped];
    assert_eq!(warnings("msh22", b"1\n0 2 1\n1\n2 1"), periodic);
    assert_eq!(warnings("msh41_binary", &1u64.to_le_bytes()), periodic);
    assert_eq!(warnings("msh22", b"0"), []);
    assert_eq!(warnings("msh41_binary", &[0; 8]), []);
}

#[test]
fn an_overlap_is_refused_by_its_tags_and_a_point_in_both() {
    let nodes = [
        "1 0 0 0", "2 9 0 0", "3 0 9 0", "4 1 1 0", "5 4 1 0", "6 1 4 0",
    ];
    let gmsh = parse(&nodes, &["17 2 0 1 2 3", "18 2 0 4 5 6"]).unwrap();
    let error = gmsh.to_mesh::<2>().unwrap_err();
    assert!(matches!(error, Error::Overlap { tags: [17, 18], .. }));
    assert!(error.reason().ends_with("the point (2.0, 2.0)"), "{error}");
}

/// Anything quadratic in the groups would take minutes.
#[test]
fn each_facet_of_a_long_strip_has_its_own_group() {
    let count = 50_000;
    let nodes: Vec<_> = (0..2 * count + 2)
        .map(|i| format!("{i} {} {} 0", i / 2, i % 2))
        .collect();
    let elements: Vec<_> = (0..count)
        .flat_map(|i| {
            let [a, b, c, d] = [0, 2, 3, 1].map(|corner| 2 * i + corner);
            [
                format!("{i} 3 0 {a} {b} {c} {d}"),
                format!("{i} 1 1 {} {a} {b}", i + 1),
            ]
        })
        .collect();
    let mesh = parse(&nodes, &elements).unwrap().to_mesh::<2>().unwrap();
    assert_eq!(mesh.boundary_names().count(), count);
    for i in 0..count {
        let facets = mesh.boundary(&(i + 1).to_string()).unwrap();
        assert_eq!(mesh.facet(facets[0]).centroid(), [i as f64 + 0.5, 0.0]);
    }
}
