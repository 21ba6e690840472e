//! Limits on the memory of the process.

use crate::support::{Folder, SQUARE};

#[test]
fn a_case_over_a_limit_is_refused_and_one_near_it_is_warned_of() {
    let folder = Folder::new("ulimit");
    folder.write("large.toml", SQUARE.replace("[4, 4]", "[900, 900]"));
    folder.write("small.toml", SQUARE);
    for option in ["-v", "-d"] {
        let limit = format!("ulimit {option} 1000000");
        let named = format!("`ulimit {option}` allows 1.0 GB");
        let refused = folder.run_after(&limit, "solve large.toml");
        refused.refused(&["large.toml:2:", "1.5 GB of memory", &named]);
        assert_eq!(
            folder.run_after(&limit, "solve small.toml --threads 1").err,
            ""
        );
    }
    let crowded = folder.run_after("ulimit -d 1000000", "check small.toml --threads 32");
    for words in ["likely to need", "fewer threads than 32"] {
        assert!(crowded.err.contains(words), "{}", crowded.err);
    }
}

#[test]
fn the_default_threads_leave_room_under_a_limit() {
    let folder = Folder::new("ulimit-threads");
    folder.write("case.toml", SQUARE.replace("[4, 4]", "[40, 40]"));
    let many_cores = "ulimit -v 1000000; export RAYON_NUM_THREADS=128";
    let ran = folder.run_after(many_cores, "solve case.toml --json");
    assert_eq!(ran.report()["warnings"], serde_json::json!([]));
    assert!(ran.err.contains("uses 2 of 128 threads"), "{}", ran.err);
}

#[test]
fn the_cells_of_shapes_count_too() {
    let folder = Folder::new("ulimit-shapes");
    let case = "flow.degree = 10\n[[mesh]]\ncontainer = { shape = \"half-plane\" }\n\
        [[mesh]]\nsolid = { shape = \"disc\", radius = 1 }\ntranslate = [0, 3]\ncell_size = 0.005";
    folder.write("case.toml", case);
    for command in ["solve", "resistance"] {
        let ran = folder.run_after(
            "ulimit -v 600000",
            &format!("{command} case.toml --threads 1"),
        );
        ran.refused(&["case.toml:5:", "of memory", "larger `cell_size`"]);
    }
}
