//! The CSV table, with a row for each body at each step.

use multimesh::stokes::BodyCheckpoint;
use serde_json::Value;

use super::record::Record;
use crate::{
    case::Case,
    diagnostic::printable,
    report::{self, numbers},
};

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
pub fn rows<const D: usize>(
    case: &Case,
    record: &Record,
    step: usize,
    bodies: &[BodyCheckpoint<D>],
) -> String {
    let (mut rows, angular) = (String::new(), if D == 2 { 1 } else { 3 });
    for (index, (given, BodyCheckpoint { pose, left, .. })) in
        case.meshes.iter().zip(bodies).enumerate().skip(1)
    {
        if left.is_some() || (given.motion.is_none() && given.boundaries.is_empty()) {
            continue;
        }
        let mesh = &record.report()["meshes"][index];
        let or_zero = |value: &Value, count| {
            if value.is_null() {
                vec![0.0; count]
            } else {
                numbers(value)
            }
        };
        let columns = [
            numbers(&mesh["centre"]),
            numbers(&report::orientation(given, pose)),
            or_zero(&mesh["velocity"], D),
            or_zero(&mesh["spin"], angular),
            or_zero(&mesh["load"]["force"], D),
            or_zero(&mesh["load"]["torque"], angular),
        ];
        rows += &format!(
            "{step},{:?},{index},{}",
            record.time(),
            text(&given.name.value)
        );
        rows.extend(columns.iter().flatten().map(|value| format!(",{value:?}")));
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
