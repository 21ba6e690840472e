//! The checks that need the background's dimension.

use multimesh_formula::{Formula, Variable};

use crate::{
    description::{Condition, Description, Figure, Mesh, Point, Shift, Vector},
    source::{Fault, Span, Spanned},
};

pub(super) fn check(case: &Description, dimension: usize) -> Result<(), Fault> {
    // A mesh of the wrong dimension explains its wrong vectors, so it is reported first.
    for mesh in &case.meshes {
        check_mesh(
            mesh,
            mesh.shape.value.dimension().unwrap_or(dimension),
            dimension,
        )?;
    }
    let check = Check { dimension };
    if let Some(force) = &case.flow.force {
        check.vector("`force`", force)?;
    }
    if let Some(gradient) = &case.flow.pressure_gradient {
        check.vector("`pressure_gradient`", gradient)?;
    }
    if let Some(exact) = &case.exact {
        check.vector("`velocity`", &exact.velocity)?;
        check.formula(&exact.pressure)?;
    }
    case.meshes.iter().try_for_each(|mesh| check.mesh(mesh))?;
    case.output
        .points()
        .try_for_each(|(what, point)| check.point(what, point))?;
    if let Some(section) = case.output.sections.first().filter(|_| case.is_unbounded()) {
        let reason = "a section through unbounded fluid has no end";
        return Err(Fault::new(
            section.at.span,
            reason,
            "sample the flow with `lines`, or use a container of finite size",
        ));
    }
    match &case.output.slice {
        Some(slice) if dimension == 2 => {
            Err(check.fault(slice.span, "`slice` is for 3D", "remove it"))
        }
        _ => Ok(()),
    }
}

pub(super) fn check_mesh(mesh: &Mesh, found: usize, dimension: usize) -> Result<(), Fault> {
    if found == dimension {
        return Ok(());
    }
    let reason = format!("mixed dimensions: mesh `{}` is {found}D", mesh.name.value);
    let hint = match mesh.shape.value.figure() {
        Some(Figure::Ball { .. }) => "a \"disc\" is 2D, and a \"sphere\" is 3D",
        Some(Figure::Ellipsoid { .. }) => "an \"ellipse\" is 2D, and an \"ellipsoid\" is 3D",
        Some(Figure::Cylinder { .. }) => {
            "in 2D, a cylinder is a \"disc\" if seen from its end, and a \"block\" from its side"
        }
        Some(Figure::Polygon { .. } | Figure::Surface(_)) => {
            "a \"polygon\" is 2D, and a surface from a `file` is 3D"
        }
        Some(Figure::Block { .. }) => "give its `size` one entry for each dimension",
        Some(Figure::Capsule { .. } | Figure::Unbounded { .. }) | None => {
            "give every mesh the same dimension"
        }
    };
    Err(Check { dimension }.fault(mesh.shape.span, &reason, hint))
}

pub(super) fn implied(case: &Description) -> Result<usize, Fault> {
    let mut vectors: Vec<&Vector> = case.flow.force.iter().collect();
    vectors.extend(&case.flow.pressure_gradient);
    vectors.extend(case.exact.iter().map(|exact| &exact.velocity));
    let mut points: Vec<&Point> = case.output.points().map(|(_, point)| point).collect();
    let mut others: Vec<_> = case.output.slice.iter().map(|_| 3).collect();
    for mesh in &case.meshes {
        points.extend(mesh.translate.iter().chain(&mesh.centre));
        for boundary in &mesh.boundaries {
            if let Condition::Velocity(vector) | Condition::Swim(vector) = &boundary.condition {
                vectors.push(vector);
            }
        }
        if let Some(rotate) = &mesh.rotate {
            others.push(if rotate.value.axis.is_some() { 3 } else { 2 });
        }
        if let Some(motion) = &mesh.motion {
            vectors.extend(motion.value.translation.vector());
            let spin = motion.value.rotation.vector();
            others.extend(spin.map(|spin| if spin.value.len() == 1 { 2 } else { 3 }));
        }
    }
    let points = points.iter().map(|point| point.value.len());
    let vectors = vectors.iter().map(|vector| vector.value.len());
    let shifts = case.meshes.iter().flat_map(|mesh| &mesh.shift);
    others.extend(shifts.map(|shift| shift.by.value.len()));
    points.chain(vectors).chain(others).next().ok_or_else(|| {
        Fault::new(
            case.meshes[0].shape.span,
            "a capsule may be 2D or 3D, and nothing else in the case says which",
            "add `translate = [0, 0]` for 2D, or `translate = [0, 0, 0]` for 3D",
        )
    })
}

struct Check {
    dimension: usize,
}

impl Check {
    fn fault(&self, span: Span, reason: &str, hint: &str) -> Fault {
        Fault::new(
            span,
            format!("{reason}, but the background is {}D", self.dimension),
            hint,
        )
    }

    fn length(&self, what: &str, length: usize, span: Span) -> Result<(), Fault> {
        if length == self.dimension {
            return Ok(());
        }
        let hint = format!("give {} components, one for each dimension", self.dimension);
        Err(self.fault(span, &format!("{what} has {length} components"), &hint))
    }

    fn point(&self, what: &str, point: &Point) -> Result<(), Fault> {
        self.length(what, point.value.len(), point.span)
    }

    fn vector(&self, what: &str, vector: &Vector) -> Result<(), Fault> {
        self.length(what, vector.value.len(), vector.span)?;
        vector
            .value
            .iter()
            .try_for_each(|component| self.formula(component))
    }

    fn formula(&self, formula: &Spanned<Formula>) -> Result<(), Fault> {
        if self.dimension == 2 && formula.value.uses(Variable::Z) {
            return Err(self.fault(
                formula.span,
                "the formula uses `z`",
                "write it in x, y and t",
            ));
        }
        Ok(())
    }

    fn shift(&self, Shift { by, line }: &Shift) -> Result<(), Fault> {
        let Some(line) = line else {
            return self.point("a shift of `copies`", by);
        };
        match (by.value.get(2), self.dimension) {
            (Some(&z), 2) if z != 0.0 => Err(self.fault(
                by.span,
                &format!("line {line} of this file has z = {z}"),
                "remove the column `z`, or fill it with zeros",
            )),
            (None, 3) => Err(self.fault(
                by.span,
                "the header of this file has no column `z`",
                "add one, with zeros if the copies lie in a plane",
            )),
            _ => Ok(()),
        }
    }

    fn mesh(&self, mesh: &Mesh) -> Result<(), Fault> {
        mesh.shift.iter().try_for_each(|shift| self.shift(shift))?;
        if let Some(rotate) = &mesh.rotate {
            match (rotate.value.axis, self.dimension) {
                (Some(_), 2) => Err(self.fault(
                    rotate.span,
                    "`rotate` has an axis",
                    "write it like `rotate = 30`",
                )),
                (None, 3) => {
                    let hint = "write it like `rotate = { axis = [0, 0, 1], angle = 30 }`";
                    Err(self.fault(rotate.span, "`rotate` has no axis", hint))
                }
                _ => Ok(()),
            }?;
        }
        mesh.translate
            .iter()
            .try_for_each(|shift| self.point("`translate`", shift))?;
        mesh.centre
            .iter()
            .try_for_each(|centre| self.point("`centre`", centre))?;
        for boundary in &mesh.boundaries {
            match &boundary.condition {
                Condition::Wall | Condition::Outflow | Condition::Slip(_) | Condition::Periodic => {
                }
                Condition::Velocity(velocity) => self.vector("`velocity`", velocity)?,
                Condition::Swim(swim) => self.vector("`swim`", swim)?,
                Condition::Pressure(pressure) => self.formula(pressure)?,
            }
        }
        let Some(Spanned { value: motion, .. }) = &mesh.motion else {
            return Ok(());
        };
        if let Some(vector) = motion.translation.vector() {
            self.vector(
                if motion.translation.is_free() {
                    "`force`"
                } else {
                    "`velocity`"
                },
                vector,
            )?;
        }
        let key = if motion.rotation.is_free() {
            "torque"
        } else {
            "spin"
        };
        let (components, example) = if self.dimension == 2 {
            (1, "1")
        } else {
            (3, "[0, 0, 1]")
        };
        match motion.rotation.vector() {
            Some(vector) if vector.value.len() != components => {
                let found = match vector.value.len() {
                    1 => "is a single number".to_owned(),
                    length => format!("has {length} components"),
                };
                Err(self.fault(
                    vector.span,
                    &format!("`{key}` {found}"),
                    &format!("write it like `{key} = {example}`"),
                ))
            }
            _ => Ok(()),
        }
    }
}
