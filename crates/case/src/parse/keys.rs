//! The keys of each table.

pub(super) const TOP: &[&str] = &[
    "mesh",
    "flow",
    "exact",
    "method",
    "solver",
    "time",
    "output",
    "parameters",
    "version",
];
pub(super) const FLOW: &[&str] = &[
    "degree",
    "accuracy",
    "viscosity",
    "force",
    "pressure_gradient",
];
pub(super) const EXACT: &[&str] = &["velocity", "pressure"];
pub(super) const METHOD: &[&str] = &[
    "formulation",
    "pressure_degree",
    "beta0",
    "beta1",
    "beta2",
    "beta3",
    "delta",
    "ghost",
    "cell_size",
    "average",
    "symmetric",
    "refine",
];
pub(super) const SOLVER: &[&str] = &["kind", "tolerance"];
pub(super) const TIME: &[&str] = &["end", "steps", "contact_gap"];
pub(super) const OUTPUT: &[&str] = &["probes", "lines", "sections", "slice", "view", "every"];
pub(super) const MESH: &[&str] = &[
    "name",
    "box",
    "file",
    "solid",
    "container",
    "cell_size",
    "curved",
    "scale",
    "rotate",
    "translate",
    "copies",
    "centre",
    "boundary",
    "motion",
];
pub(super) const FIGURE: &[&str] = &[
    "shape", "file", "radius", "radii", "length", "size", "points",
];

/// Where a key that is in the wrong table should be, if it has only one place.
pub(super) fn home_of(key: &str) -> Option<&'static str> {
    let homes = [
        (&["degree", "accuracy", "viscosity"][..], "under [flow]"),
        (
            &["cell_size"],
            "directly under a [[mesh]] if it is a length, and else under [method]",
        ),
        (METHOD, "under [method]"),
        (SOLVER, "under [solver]"),
        (TIME, "under [time]"),
        (OUTPUT, "under [output]"),
        (MESH, "directly under a [[mesh]]"),
        (FIGURE, "in a mesh's `solid` or `container`"),
        (&["spin", "torque"], "in a mesh's `motion`"),
        (&["version"], "on the first line"),
    ];
    homes
        .into_iter()
        .find(|(keys, _)| keys.contains(&key))
        .map(|(_, home)| home)
}
