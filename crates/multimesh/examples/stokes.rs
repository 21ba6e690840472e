//! Poiseuille flow through a channel, across a turned mesh that lies on top.

use multimesh::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let inflow = Function::vector(|[_, y]| [4.0 * y * (1.0 - y), 0.0]);
    let channel = Body::new(Mesh::cuboid([0.0, 0.0], [3.0, 1.0], [24, 8])?)
        .boundary("xmin", Condition::velocity(inflow))
        .boundary("xmax", Condition::outflow());
    let patch =
        Body::new(Mesh::cuboid([1.0, 0.3], [2.0, 0.7], [10, 4])?).rotate(Rotation::degrees(20.0));

    let flow = Stokes::new(channel).with(patch).viscosity(0.5).solve()?;

    let middle = flow
        .at([1.5, 0.5])
        .ok_or("the point is outside the fluid")?;
    let drag = flow.load(MeshId(0), "ymin")?.force[0];
    println!("in the middle: {middle:.6?}\ndrag on the floor: {drag:.6}");
    assert!((middle.velocity[0] - 1.0).abs() < 1e-9 && (drag - 6.0).abs() < 1e-9);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
