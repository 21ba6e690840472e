//! The table `[parameters]`, with the values that override it.

use std::collections::HashMap;

use multimesh_formula::{Constants, spelling};

use super::field::Field;
use crate::{overrides::Overrides, source::Fault};

/// Each step of the search passes over its path, so the time grows with the square of their number.
const MAX_PARAMETERS: usize = 1000;

pub(super) struct Parameters {
    pub constants: Constants,
    /// The same, in the file's order.
    pub values: Vec<(String, f64)>,
}

/// Evaluates each parameter after those that it uses, by depth-first search.
pub(super) fn all(table: Option<Field>, overrides: &Overrides) -> Result<Parameters, Fault> {
    let fields = table.map_or(Ok(Vec::new()), |table| {
        table.entries("write `[parameters]`, and then lines like `gap = 0.1`")
    })?;
    if let Some(field) = fields.get(MAX_PARAMETERS) {
        let reason = format!("there are more parameters than the limit of {MAX_PARAMETERS}");
        return Err(Fault::new(field.key_span, reason, "use fewer"));
    }
    let mut search = Search::default();
    for field in fields {
        // All names are known from the start, so that a misspelling finds a later one too.
        search.define(field, f64::NAN)?;
        search.places.insert(field.key, search.entries.len());
        search.entries.push(Entry {
            field,
            set: None,
            value: None,
        });
    }
    for (name, formula) in &overrides.formulas {
        let Some(&place) = search.places.get(name.as_str()) else {
            return Err(search.unknown(name));
        };
        search.entries[place].set = Some(formula);
    }
    let mut values = Vec::new();
    for place in 0..search.entries.len() {
        let name = search.entries[place].field.key.to_owned();
        values.push((name, search.value(place)?));
    }
    Ok(Parameters {
        constants: search.constants,
        values,
    })
}

#[derive(Clone, Copy)]
struct Entry<'a> {
    field: Field<'a>,
    /// The formula that overrides the file's.
    set: Option<&'a str>,
    value: Option<f64>,
}

#[derive(Default)]
struct Search<'a> {
    entries: Vec<Entry<'a>>,
    places: HashMap<&'a str, usize>,
    constants: Constants,
}

/// A parameter that waits for the values of others.
struct Waiting {
    place: usize,
    /// Those that it has yet to ask for.
    uses: Vec<usize>,
}

impl Search<'_> {
    fn value(&mut self, place: usize) -> Result<f64, Fault> {
        // Each waits for the next.
        let mut path = vec![self.waiting(place)];
        loop {
            if let Some(value) = self.entries[place].value {
                return Ok(value);
            }
            let last = path
                .last_mut()
                .expect("the first stays until it has a value");
            match last.uses.pop() {
                Some(used) if self.entries[used].value.is_some() => {}
                Some(used) => {
                    if let Some(start) = path.iter().position(|link| link.place == used) {
                        return Err(self.cycle(&path[start..]));
                    }
                    path.push(self.waiting(used));
                }
                None => {
                    self.evaluate(last.place)?;
                    path.pop();
                }
            }
        }
    }

    fn waiting(&self, place: usize) -> Waiting {
        let Entry { field, set, .. } = self.entries[place];
        let formula = set.or(field.value.as_str()).unwrap_or("");
        let used = self.constants.used_in(formula);
        Waiting {
            place,
            uses: used.map(|name| self.places[name]).collect(),
        }
    }

    /// All that it uses must have their values.
    fn evaluate(&mut self, place: usize) -> Result<(), Fault> {
        let Entry { field, set, .. } = self.entries[place];
        let value = match set {
            Some(formula) => self.constants.evaluate(formula).map_err(|error| {
                let (name, cause) = (field.key, error.reason());
                let reason = format!("cannot set `{name}` to \"{formula}\": {cause}");
                Fault::new(None, reason, error.hint())
            })?,
            None => field.with(&self.constants).number()?,
        };
        self.entries[place].value = Some(value);
        self.define(field, value)
    }

    fn define(&mut self, field: Field, value: f64) -> Result<(), Fault> {
        self.constants
            .define(field.key, value)
            .map_err(|error| Fault::new(field.key_span, error.reason(), error.hint()))
    }

    fn unknown(&self, name: &str) -> Fault {
        let names: Vec<_> = self.entries.iter().map(|entry| entry.field.key).collect();
        let hint = match names.is_empty() {
            true => "name it under [parameters], and use it in the place of a number".to_owned(),
            false => spelling::hint(name, &names),
        };
        let reason = format!("cannot set `{name}`: the case has no such parameter");
        Fault::new(None, reason, hint)
    }

    fn cycle(&self, path: &[Waiting]) -> Fault {
        let links = path.iter().chain(&path[..1]);
        let links: Vec<_> = links
            .map(|link| self.entries[link.place].field.key)
            .collect();
        let Entry { field, set, .. } = self.entries[path[0].place];
        Fault::new(
            set.is_none().then_some(field.span),
            format!(
                "the parameter `{}` depends on itself: {}",
                field.key,
                links.join(" -> ")
            ),
            "give a number in the place of one of these formulas",
        )
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::{
        description::{Average, Description, Figure, Shape},
        error::Error,
        parse::tests::{SQUARE, read, refused, values},
    };

    const CHAIN: &str = "[parameters]\narea = \"side^2\"\nside = \"2*half\"\nhalf = 1.5\n";

    fn with(overrides: Overrides) -> Result<Description, Error> {
        let text = format!("{CHAIN}{SQUARE}");
        crate::parse::parse(Path::new("a.toml"), text.as_bytes(), &overrides)
    }

    fn numbers(case: Description) -> Vec<f64> {
        case.parameters.iter().map(|&(_, value)| value).collect()
    }

    #[test]
    fn any_number_may_be_a_formula_of_parameters() {
        let case = read(
            r#"flow = { degree = "n", viscosity = "1/4", force = ["n*x", "height"] }
            time = { end = "2*n", steps = "0.3/0.1" }
            method = { average = "weight", pressure_degree = "n" }
            output.probes = [["-n", 1]]
            [[mesh]]
            box = { min = ["-n", 0], max = [1, "n"], cells = ["2*n", 1] }
            [[mesh]]
            solid = { shape = "polygon", points = [[0, 0], ["n", 0], [0, 1]] }
            cell_size = "height"
            rotate = "10*n"
            [parameters]
            n = 3
            height = 0.5
            weight = "height/2""#,
        );
        assert_eq!((case.flow.degree, case.flow.viscosity), (3, 0.25));
        assert_eq!(values(&case.force().unwrap(), &[2.0, 0.0], 0.0), [6.0, 0.5]);
        assert_eq!(case.time.map(|time| (time.end, time.steps)), Some((6.0, 3)));
        assert_eq!(case.method.average, Some(Average::Upper(0.25)));
        assert_eq!(case.method.pressure_degree, 3);
        assert_eq!(case.output.probes[0].value, [-3.0, 1.0]);
        let (min, max, cells) = (vec![-3.0, 0.0], vec![1.0, 3.0], vec![6, 1]);
        assert_eq!(case.meshes[0].shape.value, Shape::Box { min, max, cells });
        let (solid, points) = (&case.meshes[1], vec![[0.0, 0.0], [3.0, 0.0], [0.0, 1.0]]);
        assert_eq!(solid.shape.value, Shape::Solid(Figure::Polygon { points }));
        assert_eq!(solid.cell_size, Some(0.5));
        assert_eq!(solid.rotate.as_ref().unwrap().value.degrees, 30.0);
    }

    #[test]
    fn an_override_reaches_the_parameters_that_use_it() {
        let none = Overrides::default;
        for (overrides, expected) in [
            (none(), [9.0, 3.0, 1.5]),
            (none().set("half", 7).set("half", -2.5), [25.0, -5.0, -2.5]),
            (
                none().set("side", 4).set("half", "area/2"),
                [16.0, 4.0, 8.0],
            ),
        ] {
            assert_eq!(numbers(with(overrides).unwrap()), expected);
        }
        for (name, value, words) in [
            ("hlaf", "1", "did you mean `half`?"),
            ("half", "1,5", "cannot set `half` to \"1,5\""),
            ("half", "NaN", "unknown name"),
            ("half", "", "ends where a value"),
            ("half", "area", "area -> side -> half -> area"),
        ] {
            let message = with(none().set(name, value)).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
    }

    #[test]
    fn bad_parameters_and_their_bad_uses_are_refused() {
        for (tail, expected) in [
            ("t = 1", "already a variable"),
            ("sin = 1", "already a function"),
            ("my-gap = 1", "not a name"),
            ("gap = [1]", "must be a number"),
            ("gap = nan", "finite"),
            ("gap = \"gap + 1\"", "gap -> gap"),
            ("gap = \"2*t\"", "cannot depend on `t`"),
            ("gap = \"sied\"", "did you mean `side`?"),
            ("[flow]\nforce = [0, \"x*hlf\"]", "did you mean `half`?"),
            ("[flow]\nviscosity = \"-half\"", "but \"-half\" is -1.5"),
            ("[flow]\ndegree = \"half\"", "whole number"),
            ("[flow]\ndegree = 2.0000000000001", "whole number"),
            (
                "[method]\naverage = \"wieghted\"",
                "did you mean `weighted`?",
            ),
        ] {
            refused(&format!("{SQUARE}{CHAIN}"), tail, expected);
        }
    }

    #[test]
    fn the_longest_chain_is_followed() {
        let links = (1..MAX_PARAMETERS).map(|i| format!("p{} = \"p{i} + 1\"\n", i - 1));
        let links: String = links.collect();
        let text = format!("{SQUARE}[parameters]\n{links}p{} = 1\n", MAX_PARAMETERS - 1);
        assert_eq!(numbers(read(&text))[0], MAX_PARAMETERS as f64);
        refused(&text, "more = 1", "limit of 1000");
    }
}
