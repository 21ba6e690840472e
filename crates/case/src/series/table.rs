//! The CSV table, with a row for each body at each step.

use super::record::Record;
use crate::{description::Description, measure, report::Axial, text::printable};

pub const NAME: &str = "bodies.csv";

pub fn header(dimension: usize) -> &'static str {
    if dimension == 2 {
        "step,time,mesh,name,x,y,angle,velocity_x,velocity_y,spin,force_x,force_y,torque\n"
    } else {
        "step,time,mesh,name,x,y,z,r_xx,r_xy,r_xz,r_yx,r_yy,r_yz,r_zx,r_zy,r_zz,\
         velocity_x,velocity_y,velocity_z,spin_x,spin_y,spin_z,force_x,force_y,force_z,torque_x,torque_y,torque_z\n"
    }
}

/// The rows of the meshes that have a solid or a motion, and have not left.
pub fn rows<const D: usize>(case: &Description, record: &Record) -> String {
    let checkpoint = record
        .checkpoint::<D>()
        .expect("the record has been checked");
    let (step, time) = (checkpoint.step, record.time());
    let (zero_vector, zero_axial) = (&[0.0; D][..], &[0.0; 3][..if D == 2 { 1 } else { 3 }]);
    let mut rows = String::new();
    for (index, (given, body)) in case
        .meshes
        .iter()
        .zip(&checkpoint.bodies)
        .enumerate()
        .skip(1)
    {
        if body.left.is_some() || (given.motion.is_none() && given.boundaries.is_empty()) {
            continue;
        }
        let mesh = &record.report.geometry.meshes[index];
        let (orientation, load) = (measure::orientation(given, &body.pose), mesh.load.as_ref());
        let columns = [
            mesh.centre.as_slice(),
            orientation.as_slice(),
            mesh.velocity.as_deref().unwrap_or(zero_vector),
            mesh.spin.as_ref().map_or(zero_axial, Axial::as_slice),
            load.map_or(zero_vector, |load| &load.force),
            load.map_or(zero_axial, |load| load.torque.as_slice()),
        ];
        rows += &format!("{step},{time:?},{index},{}", text(&given.name.value));
        rows.extend(
            columns
                .into_iter()
                .flatten()
                .map(|value| format!(",{value:?}")),
        );
        rows.push('\n');
    }
    rows
}

/// A name as one cell on one line, which a spreadsheet does not take for a formula.
fn text(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) {
        "'"
    } else {
        ""
    };
    let name = format!("{guard}{}", printable(name));
    if name.contains([',', ';', '"']) {
        format!("\"{}\"", name.replace('"', "\"\""))
    } else {
        name
    }
}
