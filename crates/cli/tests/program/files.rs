//! What the program reads and writes.

use serde_json::Value;

use crate::support::{CHANNEL, Folder, SQUARE, near, same};

#[test]
fn new_writes_a_case_that_solves_and_overwrites_nothing() {
    let folder = Folder::new("new");
    assert_eq!(folder.run("new demo").status, Some(0));
    let report = folder
        .run("solve demo/case.toml --json --threads 1")
        .report();
    near(&report["boundaries"]["channel.xmax"]["flux"], &[4.0], 1e-9);
    assert_eq!(folder.list("demo"), ["case.toml"]);
    folder.write("demo/case.toml", "mine");
    folder.run("new demo").refused(&["overwrites nothing"]);
    assert_eq!(folder.read("demo/case.toml"), "mine");
}

#[test]
fn out_holds_the_report_the_fields_and_the_pictures() {
    let folder = Folder::new("out");
    folder.write("case.toml", CHANNEL);
    assert_eq!(
        folder.run("solve case.toml --json --out a/b").out,
        folder.read("a/b/report.json")
    );
    let checked = folder.run("check case.toml --json --out a/b").report();
    let keys: Vec<_> = checked.as_object().unwrap().keys().collect();
    assert_eq!(
        keys,
        [
            "dimension",
            "volume",
            "interface",
            "meshes",
            "seconds",
            "peak_megabytes",
            "warnings"
        ]
    );
    assert_eq!(
        folder.list("a/b"),
        [
            "check.json",
            "flow.png",
            "flow.vtu",
            "meshes.png",
            "report.json"
        ]
    );
    let roles = folder.run("check case.toml").out;
    assert!(
        ["given velocity", "outflow", "wall of a solid", "interface"]
            .iter()
            .all(|role| roles.contains(role))
    );
}

#[test]
fn a_case_gives_the_same_however_it_was_saved() {
    let folder = Folder::new("encodings");
    let case = CHANNEL.replace("cylinder", "sphère");
    let clean = folder.solve(&case).report();
    let marked = format!("\u{feff}{case}");
    let saved: [Vec<u8>; 6] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        case.chars().map(|c| c as u8).collect(),
        case.replace('\n', "\r\n")
            .replace("meshes/", "meshes\\")
            .into(),
        case.replace("[16, 8]", "[16.0, 8.0]").into(),
    ];
    for bytes in saved {
        let (ran, guessed) = (
            folder.solve(&bytes),
            bytes.windows(2).any(|pair| pair == b"\xe8r"),
        );
        same(&ran.report(), &clean);
        assert_eq!(
            ran.err.contains("read as Windows-1252"),
            guessed && !bytes.contains(&0)
        );
    }
    folder
        .solve(case.replace("file =", "file\u{a0}="))
        .refused(&["case.toml:9:", "no-break"]);
}

#[test]
fn windows_paths_are_found_as_they_were_meant() {
    let folder = Folder::new("windows-paths");
    let check = |line: &str| {
        folder.write("case.toml", format!("[[mesh]]\n{line}"));
        folder.run("check case.toml --json")
    };
    for (line, meant) in [
        (r#"file = "Users\u1234567\a.msh""#, "Users/u1234567/a.msh"),
        (
            r#"file = "a\U20240101\ud800\u0001.msh""#,
            "a/U20240101/ud800/u0001.msh",
        ),
        (r#"file = "a\t\n\b\r\f\e\x41.msh""#, "a/t/n/b/r/f/e/x41.msh"),
        (r#""file" = "b\new\u1234.msh""#, "b/new/u1234.msh"),
        (r#"file = """c\temp\u1234.msh""""#, "c/temp/u1234.msh"),
        ("file = \"\"\"d/\\\n  e.msh\"\"\"", "d/e.msh"),
        (r#"file = "e/u\u1234567.msh""#, "e/u/u1234567.msh"),
        (r#"file = "caf\u00e9.msh""#, "café.msh"),
        (r#"file = "f\caf\u00e9.msh""#, "f/café.msh"),
        (r#"file = "g\\caf\U000000e9.msh""#, "g/café.msh"),
        (r#"'file' = "h/caf\xe9.msh""#, "h/café.msh"),
    ] {
        let path = folder.0.join(meant);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        folder.write(meant, folder.read("meshes/block.msh"));
        check(line).report();
    }
    check(r#"file = "Users\u1234567\b.msh""#).refused(&["read Users/u1234567/b.msh"]);
    check(r#"file = "meshes/caf\u00e9.msh""#).refused(&["read meshes/café.msh"]);
}

#[test]
fn hostile_names_stay_text() {
    let folder = Folder::new("names");
    let case = CHANNEL.replace("\"cylinder\"", r#""=/a/<b>&\"c\",\n\u001b[2J""#);
    folder.write(
        "case.toml",
        format!("time = {{ end = 1, steps = 1 }}\n{case}motion = {{ spin = 1 }}"),
    );
    for command in ["check", "solve"] {
        let ran = folder.run(&format!("{command} case.toml --out out"));
        assert!(
            ran.out.contains(r#"=/a/<b>&"c",\n\u{1b}[2J"#) && !ran.out.contains('\x1b'),
            "{}{}",
            ran.out,
            ran.err
        );
    }
    let report: Value = serde_json::from_str(&folder.read("out/report.json")).unwrap();
    assert_eq!(report["meshes"][1]["name"], "=/a/<b>&\"c\",\n\x1b[2J");
    assert!(
        folder
            .read("out/bodies.csv")
            .contains(r#"0,0.0,1,"'=/a/<b>&""c"",\n\u{1b}[2J","#)
    );
    assert_eq!(folder.list(""), ["case.toml", "meshes", "out"]);
    let files = [
        "bodies.csv",
        "check.json",
        "fields",
        "flow.png",
        "flow.pvd",
        "meshes.png",
        "paths.png",
        "report.json",
        "steps.jsonl",
    ];
    assert_eq!(folder.list("out"), files);
}

#[test]
fn each_warning_is_given_once() {
    let outside =
        "[[mesh]]\nname = \"away\"\nbox = { min = [9, 9], max = [10, 10], cells = [1, 1] }";
    let case = format!(
        "time = {{ end = 1, steps = 3 }}\n{}{outside}",
        CHANNEL.replace("boundary.body = \"wall\"", "")
    );
    let ran = Folder::new("warnings").solve(case);
    assert_eq!(ran.report()["warnings"].as_array().unwrap().len(), 2);
    let lines: Vec<_> = ran.err.lines().collect();
    assert!(
        lines.len() == 2
            && lines[0].contains("`cylinder` has a hole")
            && lines[1].contains("`away` is wholly outside"),
        "{}",
        ran.err
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new("pipe");
    folder.write("case.toml", SQUARE);
    for (arguments, status) in [
        ("solve case.toml", 0),
        ("check case.toml --json", 0),
        ("--help", 0),
        ("solve missing.toml", 2),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended = folder
            .command(arguments)
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status();
        assert_eq!(ended.unwrap().code(), Some(status), "{arguments}");
    }
}
