use super::{MAX_BYTES, MAX_MESHES, Row, read};

const CLEAN: &str = "x,y,scale\n-1.5,2,1\n0.25,1000,0.5\n";

/// Each row's shift, and then its scale.
#[track_caller]
fn numbers(bytes: impl AsRef<[u8]>) -> Vec<Vec<f64>> {
    let text = String::from_utf8_lossy(bytes.as_ref());
    let sheet = read(bytes.as_ref()).unwrap_or_else(|flaw| panic!("{text:?}: {flaw:?}"));
    let row = |row: Row| [row.shift, vec![row.scale]].concat();
    sheet.rows.into_iter().map(row).collect()
}

fn doubts(text: &str) -> Vec<String> {
    let doubts = read(text.as_bytes()).unwrap().doubts;
    doubts.into_iter().map(|doubt| doubt.text).collect()
}

#[test]
fn every_way_to_save_a_table_gives_the_same_rows() {
    for text in [
        CLEAN,
        "x;y;scale\r\n-1,5;2;1\r\n0,25;1000;0,5",
        "x\ty\tscale\r−1,5\t2\t1\r,25\t1E+03\t5,0e−1\r",
        "\"x\",\"y\",\"scale\"\n\"-1,5\",\"2\",1\n\"0,25\",\"1.000,0\",\"0,5\"\n",
        "\"x\", \"y\", \"scale\"\n-1.5, \"2\", +1\n.25,\"1,000.0\",0.5\n",
        "sep=;\nx;y;scale\n-1,500;2;1\n0,25;1\u{a0}000;0,5\n",
        "\"sep=|\"\nx|y|scale\n-1.500|2|1\n0.25|1'000|0.5\n",
        "Posts; 2, in all\n\nx is along the flow;;\n;;\nx;y;scale\n\n-1.5;2;1\n ; ;\n0.25;1000;0.5\n;;\n",
        " Scale (-) , Y [mm],X (MM) \n1,2,-1.5\n0.5,1000,0.25\n",
        "# x / µm;y_um;SCALE\n# the first\n-1.5;2;1\n0,25;1000;0.5\n",
        "x,y,scale\n[mm],[mm],-\n-1.5,2,1\n0.25,1000,0.5\n",
        "x,y,scale,,\n-1.5,2,1,,\n0.25,1000,0.5,,,\n",
        ",x,x error,y,scale,note\n0,-1.5,9,2,1,\"a, \"\"b\"\"\nc, d\"\n1,0.25,,1000,0.5\n",
    ] {
        assert_eq!(
            numbers(text),
            [[-1.5, 2.0, 1.0], [0.25, 1000.0, 0.5]],
            "{text:?}"
        );
    }
    assert_eq!(numbers("z,y,x\n3,2,1"), [[1.0, 2.0, 3.0, 1.0]]);
    assert_eq!(numbers("x;y\n1,234;5"), [[1.234, 5.0, 1.0]]);
}

#[test]
fn every_encoding_gives_the_same_rows() {
    let text = "x (µm)\ty (µm)\r\n–1\t2\r\n";
    let windows = text.chars().map(|c| if c == '–' { 0x96 } else { c as u8 });
    let mut files = vec![windows.collect::<Vec<_>>()];
    for text in [text.to_owned(), format!("\u{feff}{text}")] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.into_bytes());
    }
    for file in files {
        assert_eq!(numbers(file), [[-1.0, 2.0, 1.0]]);
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_line() {
    for (text, line, reason) in [
        ("\n1,2\n3,4\n", 2, "no header"),
        ("x y\n1 2\n", 1, "no header"),
        ("title\nx,y\n,\n", 2, "no rows"),
        ("x,y,X (mm)\n1,2,3\n", 1, "columns 1 and 3 are both `x`"),
        ("x (mm),y (m)\n1,2\n", 1, "different units"),
        ("x,y\nmm,m\n1,2\n", 2, "`mm` under `x`"),
        ("x,y,scale (%)\n1,2,50\n", 1, "per cent"),
        ("x;y\n0.5;1\n\n\n1,234;2\n", 5, "`1,234` under `x` may"),
        ("x;y;note\n1,234;2;0.5\n", 2, "thousands"),
        ("x;y\n0,5;1.234\n", 2, "`1.234` under `y` may"),
        ("x;y\n1.234.567;1.234\n", 2, "`1.234` under `y` may"),
        ("x,y\n\"1,234\",2\n", 2, "thousands"),
        ("x\ty\n1,234\t2\n", 2, "thousands"),
        (
            "x,y\r\n\r\n1,5,2,5\r\n",
            3,
            "4 fields, but the header names 2",
        ),
        ("x,y,,\n1,5,2,5\n", 2, "4 fields"),
        ("x,y,note\n1,5,2,\n", 2, "4 fields"),
        ("x,y,note\n1,2,\"a\nb\"\n3\n", 4, "under `y` is missing"),
        ("x,y,scale\n1,2,\n", 2, "under `scale` is missing"),
        ("x,y,scale\n1,2,0\n", 2, "positive"),
        ("x,y\n1,2 mm\n", 2, "`2 mm` under `y` is not"),
        ("x;y\n1;1,23,4\n", 2, "not a finite number"),
        ("x,y\n1,NaN\n", 2, "not a finite number"),
        ("x,y\n1,1e999\n", 2, "not a finite number"),
        ("x,y\n1,2\nx,y\n3,4\n", 3, "not a finite number"),
        ("x,y,note\n1,2,\"a\n3,4,b\n", 2, "quote is not closed"),
        ("name,x,y\na,1,2\nb,3,4\nTotal,4,6\n", 4, "sum up"),
    ] {
        let Err(flaw) = read(text.as_bytes()) else {
            panic!("accepted: {text:?}")
        };
        assert!(
            flaw.line == Some(line) && flaw.reason.contains(reason),
            "{text:?}: {flaw:?}"
        );
    }
}

#[test]
fn limits_and_files_that_are_no_tables() {
    let rows = |count| format!("x,y\n{}", "1,2\n".repeat(count)).into_bytes();
    assert_eq!(numbers(rows(MAX_MESHES)).len(), MAX_MESHES);
    for (bytes, reason) in [
        (rows(MAX_MESHES + 1), "more rows than the limit"),
        (vec![b','; MAX_BYTES + 1], "limit of 4 MiB"),
        (b"PK\x03\x04\x14\0\0\0\x08".to_vec(), "not text"),
        (b"\n \n".to_vec(), "empty"),
    ] {
        assert!(
            read(&bytes).is_err_and(|flaw| flaw.reason.contains(reason)),
            "{reason}"
        );
    }
}

#[test]
fn columns_that_are_ignored_are_named() {
    assert_eq!(doubts(CLEAN), [""; 0]);
    assert_eq!(
        doubts(",x,y,note\n0,1,2,a"),
        ["the columns 1 (no name), `note` are ignored: only `x`, `y`, `z` and `scale` are read"]
    );
    for name in ["r", "Radius (mm)", "diameter_um"] {
        let doubts = doubts(&format!("x,y,id,{name}\n1,2,3,4"));
        assert!(doubts[0].contains(name) && doubts[0].contains("name the column `scale`"));
        assert!(doubts[1].starts_with("the column `id` is ignored"));
    }
}

#[test]
fn damaged_files_give_sound_rows_or_a_line_of_the_file() {
    const PIECES: [&str; 20] = [
        ",", ";", "\t", "\"", "\n", "\r", ".", "e", "-", "−", "0", "999", " ", "(", ")", "x", "z",
        "#", "\u{feff}", "sep=",
    ];
    // Marsaglia's xorshift.
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    let mut below = |bound: usize| {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state % bound as u64) as usize
    };
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..2000 {
        let mut bytes = [CLEAN, "sep=;\nn;X [m];y\n\"a\";1,5;1.000,5\n"][below(2)]
            .as_bytes()
            .to_vec();
        for _ in 0..=below(4) {
            let at = below(bytes.len());
            match below(4) {
                0 => bytes[at] = below(256) as u8,
                1 => drop(bytes.remove(at)),
                _ => drop(bytes.splice(at..at, PIECES[below(PIECES.len())].bytes())),
            }
        }
        let lines = 1..=1 + bytes.iter().filter(|byte| b"\r\n".contains(byte)).count();
        match read(&bytes) {
            Ok(sheet) => {
                accepted += 1;
                assert!(sheet.rows.is_sorted_by(|a, b| a.line < b.line));
                for Row { line, shift, scale } in sheet.rows {
                    assert!(lines.contains(&line) && (2..=3).contains(&shift.len()));
                    assert!(scale > 0.0 && shift.iter().chain([&scale]).all(|x| x.is_finite()));
                }
            }
            Err(flaw) => {
                refused += 1;
                assert!(
                    flaw.line.is_none_or(|line| lines.contains(&line)),
                    "{flaw:?}"
                );
            }
        }
    }
    assert!(accepted > 200 && refused > 200, "{accepted} and {refused}");
}
