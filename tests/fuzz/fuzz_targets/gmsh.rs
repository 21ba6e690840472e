//! Any bytes give a consistent mesh or a printable error.
#![no_main]

use multimesh_io::Gmsh;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Gmsh::parse(bytes) {
        Ok(mesh) => {
            let dimension = mesh.dimension();
            let count = (mesh.vertices().len() / dimension) as u32;
            assert!(mesh.vertices().iter().all(|x| x.is_finite()));
            assert!(!mesh.cells().is_empty());
            assert_eq!(mesh.cells().len(), mesh.cell_tags().len() * (dimension + 1));
            let mut used = vec![false; count as usize];
            for &vertex in mesh.cells() {
                used[vertex as usize] = true;
            }
            assert!(!used.contains(&false));
            for group in mesh.groups() {
                assert!(!group.facets().is_empty() && group.facets().len() % dimension == 0);
                assert!(group.facets().iter().all(|&vertex| vertex < count));
            }
            let built = match dimension {
                2 => mesh.to_mesh::<2>().map(|built| built.cell_count()),
                _ => mesh.to_mesh::<3>().map(|built| built.cell_count()),
            };
            assert!(built.is_err() || built.is_ok_and(|cells| cells == mesh.cell_tags().len()));
        }
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
});
