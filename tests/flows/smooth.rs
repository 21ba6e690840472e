//! The classical flows round smooth bodies, from shapes with their default cells.

use multimesh_tests::concentric::{Layout, errors};
use multimesh_tests::known::Asked;
use multimesh_tests::smooth::flows;

fn meets(name: &str, degree: usize, bound: f64) -> usize {
    let flow = flows().into_iter().find(|flow| flow.name.starts_with(name));
    let flow = flow.unwrap();
    let found = (flow.solve)(Asked::Degree(degree)).unwrap();
    assert!(flow.error(&found) < bound, "{name}: {:?}", found.values);
    found.unknowns
}

#[test]
fn cylinders_have_six_digits_in_few_unknowns() {
    assert!(meets("Cylinder in a channel", 4, 1e-6) < 60_000);
    assert!(meets("Cylinder turning", 3, 1e-6) < 60_000);
}

#[test]
fn a_sphere_in_a_sphere_has_cunninghams_drag() {
    meets("Sphere moving", 3, 1e-3);
}

#[test]
fn an_unbounded_sphere_has_stokess_drag_to_four_digits() {
    assert!(meets("Sphere, unbounded", 3, 1e-4) < 400_000);
}

#[test]
fn a_spheroid_has_oberbecks_resistances() {
    meets("Spheroid", 3, 1e-3);
}

#[test]
fn a_sphere_in_a_tube_has_haberman_and_sayres_drag() {
    meets("Sphere in a tube", 3, 1e-3);
}

#[test]
fn two_spheres_have_stimson_and_jefferys_drag() {
    meets("Two spheres", 3, 1e-3);
}

#[test]
fn a_squirmer_has_lighthills_speed() {
    meets("Sphere with slip", 3, 1e-3);
}

/// Straight facets would give every degree the rate 2.
#[test]
fn fields_converge_at_their_orders_whichever_mesh_the_wall_runs_through() {
    for layout in Layout::ALL {
        let [coarse, fine] = [8, 16].map(|segments| errors::<2>(layout, 3, segments).unwrap());
        for (which, order) in [4.0, 3.0, 3.0].into_iter().enumerate() {
            let rate = (coarse[which] / fine[which]).log2();
            assert!(rate > order - 0.3, "{layout:?}, norm {which}: {rate}");
        }
        assert!(fine[3] < 1e-6, "{layout:?}: {}", fine[3]);
    }
}
