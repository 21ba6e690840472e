//! Any bytes give a closed surface or a printable error.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match multimesh_io::parse_surface(bytes) {
        Ok(surface) => {
            assert!(surface.volume() > 0.0 && surface.volume().is_finite());
            // Each edge is used as often one way as the other.
            let edges = |from: usize, to: usize| {
                let of = |f: &[u32; 3]| [0, 1, 2].map(|i| [f[(i + from) % 3], f[(i + to) % 3]]);
                let mut edges: Vec<_> = surface.facets().iter().flat_map(of).collect();
                edges.sort_unstable();
                edges
            };
            assert_eq!(edges(0, 1), edges(1, 0));
            let count = surface.facets().len();
            assert!((0..count).all(|facet| surface.facet(facet).measure() > 0.0));
            for (_, facets) in surface.parts() {
                assert!(!facets.is_empty() && facets.iter().all(|&facet| facet < count));
            }
        }
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
});
