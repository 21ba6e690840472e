//! What the columns of a CSV file are, by their names.

use csv::StringRecord;

/// A unit that is not in brackets must be one of these, or `x error` would pass for `x`.
const LENGTHS: [&str; 10] = ["m", "km", "cm", "mm", "um", "µm", "μm", "nm", "in", "ft"];
/// The first words of a column that is probably meant to give each copy its size.
const SIZES: [&str; 8] = [
    "radius", "radii", "rad", "r", "diameter", "diam", "d", "size",
];
/// A warning names so many columns, which fill about a line.
const MOST_NAMED: usize = 8;

pub(super) struct Header {
    /// As they are written, up to the last that is not empty.
    pub names: Vec<String>,
    /// How many cells it has, with the empty ones at its end.
    pub cells: usize,
    /// The columns of x and y, and of z if there is one.
    pub axes: Vec<usize>,
    pub scale: Option<usize>,
}

/// Something that is read, but perhaps not as it was meant.
pub(in crate::parse) struct Doubt {
    pub kind: &'static str,
    pub text: String,
}

/// A column's name in lower case, in its two parts.
struct Title {
    quantity: String,
    /// Empty if there is none.
    unit: String,
}

impl Title {
    fn new(name: &str) -> Self {
        let name = bare(name).to_lowercase();
        let in_brackets = name
            .strip_suffix([')', ']'])
            .and_then(|rest| rest.split_once(['(', '[']));
        let after_mark = name
            .rsplit_once(|c: char| c.is_whitespace() || "/_,".contains(c))
            .filter(|(_, unit)| LENGTHS.contains(unit));
        let (quantity, unit) = in_brackets.or(after_mark).unwrap_or((&name, ""));
        let is_mark = |c: char| c.is_whitespace() || "/_,:".contains(c);
        Self {
            quantity: quantity.trim_end_matches(is_mark).to_owned(),
            unit: unit.trim().replace(['µ', 'μ'], "u"),
        }
    }
}

/// Without blanks, quotes, and the `#` that NumPy puts before a header.
fn bare(name: &str) -> &str {
    name.trim_matches(|c: char| c.is_whitespace() || "#\"'“”\u{200b}\u{feff}".contains(c))
}

pub(super) fn is_one(cells: &StringRecord) -> bool {
    let has = |axis| cells.iter().any(|cell| Title::new(cell).quantity == axis);
    has("x") && has("y")
}

impl Header {
    /// Takes a row that [is one](is_one). An error has its reason and its hint.
    pub fn new(cells: &StringRecord) -> Result<Self, (String, &'static str)> {
        let mut names: Vec<_> = cells.iter().map(|cell| bare(cell).to_owned()).collect();
        while names.pop_if(|name| name.is_empty()).is_some() {}
        let titles: Vec<_> = cells.iter().map(Title::new).collect();
        let find = |quantity: &str| {
            let mut columns = (0..titles.len()).filter(|&i| titles[i].quantity == quantity);
            match (columns.next(), columns.next()) {
                (Some(first), Some(second)) => Err((
                    format!(
                        "columns {} and {} are both `{quantity}`",
                        first + 1,
                        second + 1
                    ),
                    "remove or rename one",
                )),
                (column, _) => Ok(column),
            }
        };
        let axes: Vec<_> = [find("x")?, find("y")?, find("z")?]
            .into_iter()
            .flatten()
            .collect();
        let mut with_units = axes.iter().copied().filter(|&i| !titles[i].unit.is_empty());
        if let Some(first) = with_units.next()
            && let Some(other) = with_units.find(|&i| titles[i].unit != titles[first].unit)
        {
            let reason = format!(
                "`{}` and `{}` have different units",
                names[first], names[other]
            );
            return Err((
                reason,
                "give all in the unit of the case, as none is converted",
            ));
        }
        let scale = find("scale")?;
        if let Some(column) = scale.filter(|&i| titles[i].unit == "%") {
            let reason = format!("`{}` is in per cent", names[column]);
            return Err((reason, "give the factor itself, which is 1 for no change"));
        }
        Ok(Self {
            names,
            cells: cells.len(),
            axes,
            scale,
        })
    }

    /// Whether a row has one and the same unit of length under each axis.
    pub fn is_row_of_units(&self, cells: &StringRecord) -> bool {
        let unit = |&column: &usize| {
            bare(cells.get(column).unwrap_or("")).trim_matches(['(', ')', '[', ']'])
        };
        let first = unit(&self.axes[0]);
        LENGTHS.contains(&first) && self.axes.iter().map(unit).all(|other| other == first)
    }

    pub fn reads(&self, column: usize) -> bool {
        self.axes.contains(&column) || self.scale == Some(column)
    }

    /// Tells of the columns that are not read.
    pub fn doubts(&self) -> Vec<Doubt> {
        let is_size = |&column: &usize| {
            let name = self.names[column].to_lowercase();
            let first = name.split(|c: char| !c.is_alphabetic()).next();
            self.scale.is_none() && first.is_some_and(|word| SIZES.contains(&word))
        };
        let ignored = (0..self.names.len()).filter(|&column| !self.reads(column));
        let (sizes, others): (Vec<_>, Vec<_>) = ignored.partition(is_size);
        let kinds = [
            (
                "sizes",
                sizes,
                "all copies have the same size; to size each, name the column `scale`, and give the mesh a size of 1",
            ),
            ("columns", others, "only `x`, `y`, `z` and `scale` are read"),
        ];
        let found = kinds
            .into_iter()
            .filter(|(_, columns, _)| !columns.is_empty());
        found
            .map(|(kind, columns, effect)| Doubt {
                kind,
                text: format!("{} ignored: {effect}", self.subject(&columns)),
            })
            .collect()
    }

    /// These columns as the start of a sentence, with its verb.
    fn subject(&self, columns: &[usize]) -> String {
        let name = |&column: &usize| match self.names[column].as_str() {
            "" => format!("{} (no name)", column + 1),
            name => format!("`{name:.40}`"),
        };
        let named: Vec<_> = columns.iter().take(MOST_NAMED).map(name).collect();
        let named = named.join(", ");
        match columns.len() {
            1 => format!("the column {named} is"),
            ..=MOST_NAMED => format!("the columns {named} are"),
            count => format!("the columns {named} and {} more are", count - MOST_NAMED),
        }
    }
}
