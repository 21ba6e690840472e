//! The multimesh Poisson problem, −Δu = f, from its weak form.

use std::error::Error;
use std::f64::consts::PI;

use multimesh::form::*;
use multimesh::prelude::*;

/// The error in L² with `cells` cells along the background's side.
fn error(cells: usize) -> Result<f64, Box<dyn Error>> {
    let overlay = Overlay::new([
        Mesh::cuboid([0.0, 0.0], [1.0, 1.0], [cells; 2])?,
        Mesh::cuboid([0.2, 0.2], [0.7, 0.7], [cells / 2; 2])?.rotated(Rotation::degrees(25.0))?,
        Mesh::cuboid([0.4, 0.5], [0.9, 0.8], [cells / 2; 2])?,
    ])?;
    let space = Space::scalar(&overlay, 2)?;
    let exact = Function::scalar(|[x, y]| (PI * x).sin() * (PI * y).sin());

    let (u, v, n, h) = (trial(0), test(0), NORMAL, HEIGHT);
    let a = inner(grad(u), grad(v)) * dX
        - inner(avg(grad(u)), tensor_jump(v, n)) * dI
        - inner(avg(grad(v)), tensor_jump(u, n)) * dI
        + 24.0 / h * jump(u) * jump(v) * dI
        + 0.5 * inner(jump(grad(u)), jump(grad(v))) * dO;
    let l = 2.0 * PI * PI * &exact * v * dX;
    let solution = solve(&a, &l, &Constraints::new(&space).on_boundary(0, |_| [0.0])?)?;

    Ok((pow(exact - &solution, 2.0) * dX).value(&overlay)?.sqrt())
}

fn main() -> Result<(), Box<dyn Error>> {
    let (coarse, fine) = (error(16)?, error(32)?);
    let rate = (coarse / fine).log2();
    println!("errors {coarse:.2e} and {fine:.2e}, rate {rate:.2}");
    assert!(fine < 1e-5 && rate > 2.9);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
