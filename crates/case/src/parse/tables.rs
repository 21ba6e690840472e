//! The top level of a case file, and every table but `[[mesh]]`.

use multimesh_formula::{Constants, Formula, Variable, spelling};
use toml::de::{DeTable, DeValue};

use super::{
    field::{Field, Table},
    keys, mesh, output, parameters, path,
};
use crate::{
    description::{
        Average, CellSize, Description, Exact, Flow, Formulation, MAX_DEGREE, MAX_STEPS, Method,
        Solver, SolverKind, Time, Vector,
    },
    overrides::Overrides,
    source::{Fault, Source, Span, Spanned},
};

/// The latest version of the format.
const VERSION: f64 = 1.0;

pub(super) fn case(source: &Source, overrides: &Overrides) -> Result<Description, Fault> {
    let text = &path::forward_slashes(&source.text);
    let document = DeTable::parse(text).map_err(|error| syntax(text, &error))?;
    let start = Span::from(0..0);
    let root = Field {
        key: "",
        key_span: start,
        value: &DeValue::Table(document.into_inner()),
        span: start,
        text,
        constants: &Constants::default(),
    };
    // The version comes first, since a later one may have keys that are unknown here.
    if let Some(version) = root
        .entries("")?
        .into_iter()
        .find(|entry| entry.key == "version")
    {
        let number =
            version.number_if("a positive whole number", |x| x >= 1.0 && x.fract() == 0.0)?;
        if number > VERSION {
            let reason = format!(
                "the case file is of version {number}, but this program reads version {VERSION}"
            );
            return Err(version.fault(reason, "install a newer multimesh"));
        }
    }
    let parameters = parameters::all(root.table(keys::TOP)?.get("parameters"), overrides)?;
    let root = root.with(&parameters.constants).table(keys::TOP)?;
    let mut warnings = Vec::new();
    let flow_table = root.section("flow", keys::FLOW)?;
    let mut flow = flow(&flow_table)?;
    let method_table = root.section("method", keys::METHOD)?;
    flow.has_degree |= method_table.get("pressure_degree").is_some();
    Ok(Description {
        exact: root.optional("exact", exact)?,
        method: method(&method_table, flow.degree, flow_table.get("degree"))?,
        solver: solver(&root.section("solver", keys::SOLVER)?)?,
        time: root.optional("time", time)?,
        output: output::all(&root.section("output", keys::OUTPUT)?)?,
        meshes: mesh::all(&root, source, &mut warnings)?,
        parameters: parameters.values,
        warnings,
        flow,
        source: source.clone(),
    })
}

fn syntax(text: &str, error: &toml::de::Error) -> Fault {
    let start = error.span().map_or(0, |span| span.start);
    let (head, tail) = text.split_at_checked(start).unwrap_or(("", text));
    let line = [head.rsplit('\n').next(), tail.split('\n').next()]
        .map(Option::unwrap_or_default)
        .concat();
    let hint = if text.starts_with("$MeshFormat") {
        "this is a Gmsh mesh; give a case file that has it as the `file` of a [[mesh]]"
    } else if line.contains(['“', '”', '‘', '’']) {
        "replace the curly quotes with straight ones"
    } else if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        "replace the no-break or wide spaces on this line with plain ones"
    } else {
        "each line is a [table] or `key = value`, given once, and each mesh starts with [[mesh]]; names, paths and formulas go in double quotes, and numbers look like 0.5 or 1e-3"
    };
    Fault::new(
        error.span().map(Span::from),
        format!("this is not valid TOML: {}", error.message()),
        hint,
    )
}

fn flow(table: &Table) -> Result<Flow, Fault> {
    Ok(Flow {
        degree: table
            .optional("degree", |field| field.count(1..=MAX_DEGREE))?
            .unwrap_or(2),
        has_degree: table.get("degree").is_some(),
        accuracy: table.optional("accuracy", share)?,
        viscosity: table.optional("viscosity", Field::positive)?.unwrap_or(1.0),
        force: table.optional("force", Field::vector)?,
        pressure_gradient: table.optional("pressure_gradient", mean_gradient)?,
    })
}

fn mean_gradient(field: Field) -> Result<Vector, Fault> {
    let vector = field.vector()?;
    let varies = |component: &&Spanned<Formula>| {
        Variable::SPACE.into_iter().any(|x| component.value.uses(x))
    };
    match vector.value.iter().find(varies) {
        Some(component) => Err(Fault::new(
            component.span,
            "`pressure_gradient` is a mean over the cell, and takes formulas in t only",
            "for what varies from place to place, use `force`",
        )),
        None => Ok(vector),
    }
}

fn share(field: Field) -> Result<f64, Fault> {
    field.number_if("a number above 0 and below 1", |x| x > 0.0 && x < 1.0)
}

fn exact(field: Field) -> Result<Exact, Fault> {
    let table = field.table(keys::EXACT)?;
    Ok(Exact {
        velocity: table.required("velocity")?.vector()?,
        pressure: table.required("pressure")?.formula()?,
    })
}

fn method(table: &Table, degree: usize, degree_field: Option<Field>) -> Result<Method, Fault> {
    let expected = match degree {
        1 => "1 when the velocity's degree is 1".to_owned(),
        _ => format!(
            "{} or {degree} when the velocity's degree is {degree}",
            degree - 1
        ),
    };
    let allowed = |x: f64| x >= 1.0 && (x == degree as f64 || x == (degree - 1) as f64);
    let pressure_degree = table.optional("pressure_degree", |field| {
        field.number_if(&expected, allowed)
    })?;
    let pressure_degree = pressure_degree.map_or(degree - 1, |x| x as usize);
    if pressure_degree == 0 {
        return Err(Fault::new(
            degree_field.map(|field| field.span),
            "with `degree = 1` the pressure would have degree 0, which is not supported",
            "use `degree = 2`, or set `pressure_degree = 1` under [method]",
        ));
    }
    let formulations = [
        ("robust", Formulation::Robust),
        ("paper", Formulation::Paper),
    ];
    let sizes = [
        ("height", CellSize::Height),
        ("diameter", CellSize::Diameter),
    ];
    let parameter = |key| table.optional(key, Field::non_negative);
    Ok(Method {
        formulation: table
            .optional("formulation", |field| field.choice(&formulations))?
            .unwrap_or(Formulation::Robust),
        pressure_degree,
        beta: [
            table.optional("beta0", Field::positive)?,
            parameter("beta1")?,
            parameter("beta2")?,
            parameter("beta3")?,
        ],
        delta: parameter("delta")?,
        ghost: parameter("ghost")?,
        cell_size: table.optional("cell_size", |field| field.choice(&sizes))?,
        average: table.optional("average", average)?,
        symmetric: table.optional("symmetric", Field::boolean)?,
        refine: table.optional("refine", Field::boolean)?,
    })
}

fn average(field: Field) -> Result<Average, Fault> {
    let nearest = field
        .word()
        .and_then(|word| spelling::nearest(word, ["weighted"]));
    if nearest.is_some() {
        return field.choice(&[("weighted", Average::Weighted)]);
    }
    field
        .number_if("a weight from 0 to 1, or \"weighted\"", |x| {
            (0.0..=1.0).contains(&x)
        })
        .map(Average::Upper)
}

fn solver(table: &Table) -> Result<Solver, Fault> {
    let kinds = [
        ("auto", SolverKind::Auto),
        ("direct", SolverKind::Direct),
        ("iterative", SolverKind::Iterative),
    ];
    Ok(Solver {
        kind: table
            .optional("kind", |field| field.choice(&kinds))?
            .unwrap_or(SolverKind::Auto),
        tolerance: table.optional("tolerance", share)?,
    })
}

fn time(field: Field) -> Result<Time, Fault> {
    let table = field.table(keys::TIME)?;
    Ok(Time {
        end: table.required("end")?.positive()?,
        steps: table.required("steps")?.count(1..=MAX_STEPS)?,
        contact_gap: table.optional("contact_gap", Field::positive)?,
        spans: [table.required("end")?.span, table.required("steps")?.span],
    })
}
