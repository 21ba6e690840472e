//! The VTK writers, and files written whole.

use std::{collections::HashSet, fs, io, path::Path};

use multimesh_io::{Pvd, Vtu, write_whole};

#[test]
fn nodes_fill_the_lattice_once() {
    for k in 1..=10 {
        for (dimension, count) in [
            (2, (k + 1) * (k + 2) / 2),
            (3, (k + 1) * (k + 2) * (k + 3) / 6),
        ] {
            let nodes = Vtu::node_order(dimension, k).unwrap();
            assert_eq!(
                (nodes.len(), nodes.iter().collect::<HashSet<_>>().len()),
                (count, count)
            );
            assert!(
                nodes
                    .iter()
                    .all(|node| node[..=dimension].iter().sum::<usize>() == k)
            );
        }
    }
    for (dimension, degree) in [(1, 1), (4, 1), (2, 0), (3, 11)] {
        assert!(Vtu::node_order(dimension, degree).is_err());
    }
}

/// The expected values are `GetParametricCoords` of VTK 9.7, times the degree.
#[test]
fn nodes_are_in_the_order_of_vtk() {
    let digits = |dimension: usize, degree| {
        let word = |node: &[usize; 4]| {
            node[1..=dimension]
                .iter()
                .map(usize::to_string)
                .collect::<String>()
        };
        Vtu::node_order(dimension, degree)
            .unwrap()
            .iter()
            .map(word)
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(digits(2, 4), "00 40 04 10 20 30 31 22 13 03 02 01 11 21 12");
    assert_eq!(
        digits(3, 5),
        "000 500 050 005 100 200 300 400 410 320 230 140 040 030 020 010 001 002 003 004 \
         401 302 203 104 041 032 023 014 101 301 103 201 202 102 131 113 311 122 212 221 \
         011 013 031 012 022 021 110 130 310 120 220 210 111 211 121 112"
    );
}

#[test]
fn each_array_is_at_its_offset() {
    let points = [0.0, 0.0, 1.0, 0.0, 0.0, 2.0];
    let grid = Vtu::new(2, 1, &points)
        .unwrap()
        .point_scalars("<p&\"\u{1}>", &[4.0, 5.0, 6.0])
        .unwrap();
    let mut file = Vec::new();
    grid.cell_integers("mesh", &[-2])
        .unwrap()
        .write(&mut file)
        .unwrap();
    let start = file.windows(2).position(|pair| pair == b"\n_").unwrap() + 2;
    let header = str::from_utf8(&file[..start]).unwrap();
    let array = |name: &str| {
        let line = header
            .lines()
            .find(|line| line.contains(&format!("Name=\"{name}\"")))
            .unwrap();
        let offset: usize = line.rsplit('"').nth(1).unwrap().parse().unwrap();
        let (length, data) = file[start + offset..].split_first_chunk().unwrap();
        data[..u64::from_le_bytes(*length) as usize].to_vec()
    };
    let doubles = |values: &[f64]| {
        values
            .iter()
            .flat_map(|x| x.to_le_bytes())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        array("&lt;p&amp;&quot;\u{fffd}&gt;"),
        doubles(&[4.0, 5.0, 6.0])
    );
    assert_eq!(
        array("points"),
        doubles(&[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 2.0, 0.0])
    );
    assert_eq!(array("mesh"), (-2_i32).to_le_bytes());
    assert_eq!(
        array("connectivity"),
        [0, 1, 2].map(i32::to_le_bytes).concat()
    );
    assert_eq!(array("offsets"), 3_i32.to_le_bytes());
    assert_eq!(array("types"), [69]);
}

#[test]
fn data_that_does_not_fit_is_refused() {
    let grid = || Vtu::new(2, 1, &[0.0; 6]).unwrap();
    assert!(Vtu::new(2, 2, &[0.0; 6]).is_err());
    assert!(grid().point_vectors("u", &[0.0; 9]).is_err());
    assert!(grid().point_scalars("", &[0.0; 3]).is_err());
    assert!(grid().cell_integers("mesh", &[]).is_err());
    assert!(
        grid()
            .point_vectors("u", &[0.0; 6])
            .unwrap()
            .point_scalars("u", &[0.0; 3])
            .is_err()
    );
}

#[test]
fn a_series_lists_exact_times_and_escaped_names() {
    let mut series = Pvd::new();
    series.push(0.1 + 0.2, "a&b.vtu").unwrap();
    assert!(series.push(f64::NAN, "c.vtu").is_err());
    let mut file = Vec::new();
    series.write(&mut file).unwrap();
    let expected = r#"<DataSet timestep="0.30000000000000004" part="0" file="a&amp;b.vtu"/>"#;
    assert!(String::from_utf8(file).unwrap().contains(expected));
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let directory =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("whole-{}", std::process::id()));
    fs::create_dir_all(&directory).unwrap();
    let path = directory.join("report");
    for text in ["first", "second"] {
        write_whole(&path, |writer| writer.write_all(text.as_bytes())).unwrap();
    }
    let failed = write_whole(&path, |writer| {
        writer.write_all(&[0; 100_000])?;
        Err(io::Error::other("disk full"))
    });
    assert!(
        failed
            .unwrap_err()
            .to_string()
            .ends_with("report: disk full")
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), "second");
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 1);
    fs::remove_dir_all(directory).unwrap();
}
