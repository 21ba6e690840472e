//! Typed access to TOML values, with errors that name the key and its place.

use std::ops::RangeInclusive;

use multimesh_formula::{Constants, Formula, spelling};
use toml::de::{DeTable, DeValue};

use super::keys::home_of;
use crate::{
    description::{Point, Vector},
    source::{Fault, Span, Spanned},
};

/// A formula is whole if it is within this share of a whole number. Rounding leaves `0.3/0.1` off by
/// 1e-16, and the largest count times this is far below a half.
const WHOLE: f64 = 1e-12;

/// A value, or an entry of a list, with the key that it is under.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub key: &'a str,
    pub key_span: Span,
    pub value: &'a DeValue<'a>,
    pub span: Span,
    /// The whole file.
    pub text: &'a str,
    /// The case's parameters.
    pub constants: &'a Constants,
}

impl<'a> Field<'a> {
    pub fn with(self, constants: &'a Constants) -> Self {
        Self { constants, ..self }
    }

    pub fn spanned<T>(self, value: T) -> Spanned<T> {
        Spanned {
            value,
            span: self.span,
        }
    }

    pub fn fault(self, reason: impl Into<String>, hint: impl Into<String>) -> Fault {
        Fault::new(self.span, reason, hint)
    }

    /// The error for a value that is not what `expected` describes.
    pub fn wrong(self, expected: &str, hint: &str) -> Fault {
        let found = match self.value {
            DeValue::String(text) => format!("the string \"{text}\""),
            DeValue::Array(items) => format!("a list of {}", items.len()),
            DeValue::Table(_) => "a table".to_owned(),
            _ => self
                .text
                .get(self.span.start..self.span.end)
                .unwrap_or("this")
                .to_owned(),
        };
        self.fault(
            format!("`{}` must be {expected}, not {found}", self.key),
            hint,
        )
    }

    /// A finite number for which `allowed` holds. It may be a formula of the parameters.
    pub fn number_if(self, expected: &str, allowed: impl Fn(f64) -> bool) -> Result<f64, Fault> {
        let number = self.finite(expected)?;
        match allowed(number) {
            true => Ok(number),
            false => Err(self.not_allowed(expected, number)),
        }
    }

    /// Every number of a case is read here.
    fn finite(self, expected: &str) -> Result<f64, Fault> {
        let number = match self.value {
            DeValue::Integer(n) if n.radix() != 10 => u64::from_str_radix(n.as_str(), n.radix())
                .ok()
                .map(|n| n as f64),
            DeValue::Integer(n) => n.as_str().parse().ok(),
            DeValue::Float(x) => x.as_str().parse().ok(),
            DeValue::String(text) => {
                let number = self.constants.evaluate(text);
                Some(number.map_err(|error| self.place(text, error))?)
            }
            _ => {
                let hint = "write a number, or a formula of the [parameters] in double quotes";
                return Err(self.wrong(expected, hint));
            }
        };
        match number {
            Some(x) if !x.is_finite() => Err(self.wrong("finite", &format!("give {expected}"))),
            Some(x) => Ok(x),
            None => Err(self.wrong(expected, &format!("give {expected}"))),
        }
    }

    fn not_allowed(self, expected: &str, number: f64) -> Fault {
        let hint = format!("give {expected}");
        let Some(formula) = self.value.as_str() else {
            return self.wrong(expected, &hint);
        };
        let key = self.key;
        self.fault(
            format!("`{key}` must be {expected}, but \"{formula}\" is {number:?}"),
            hint,
        )
    }

    pub fn number(self) -> Result<f64, Fault> {
        self.number_if("a number", |_| true)
    }

    pub fn positive(self) -> Result<f64, Fault> {
        self.number_if("a positive number", |x| x > 0.0)
    }

    pub fn non_negative(self) -> Result<f64, Fault> {
        self.number_if("zero or a positive number", |x| x >= 0.0)
    }

    /// A whole number, which may be written as `4.0`, or as a formula that is whole but for rounding.
    pub fn count(self, range: RangeInclusive<usize>) -> Result<usize, Fault> {
        let (low, high) = range.into_inner();
        let expected = format!("a whole number from {low} to the limit of {high}");
        let number = self.finite(&expected)?;
        let count = number.round();
        let slack = if self.value.is_str() { WHOLE } else { 0.0 };
        if (number - count).abs() > slack * count || !(low as f64..=high as f64).contains(&count) {
            return Err(self.not_allowed(&expected, number));
        }
        Ok(count as usize)
    }

    pub fn boolean(self) -> Result<bool, Fault> {
        self.value
            .as_bool()
            .ok_or_else(|| self.wrong("true or false", "write it with no quotes"))
    }

    pub fn string(self) -> Result<&'a str, Fault> {
        self.value
            .as_str()
            .ok_or_else(|| self.wrong("a string", "put it in double quotes"))
    }

    /// Its string, unless that uses a parameter. It is for keys that take a number or a word.
    pub fn word(self) -> Option<&'a str> {
        let text = self.value.as_str()?;
        self.constants
            .used_in(text)
            .next()
            .is_none()
            .then_some(text)
    }

    /// The meaning of one of several words.
    pub fn choice<T: Clone>(self, choices: &[(&str, T)]) -> Result<T, Fault> {
        let word = self.string()?;
        let chosen = choices
            .iter()
            .find(|choice| choice.0 == word)
            .map(|choice| choice.1.clone());
        chosen.ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            self.fault(
                format!("unknown value \"{word}\" for `{}`", self.key),
                spelling::hint(word, &words),
            )
        })
    }

    pub fn list(self, example: &str) -> Result<Vec<Self>, Fault> {
        let items = self
            .value
            .as_array()
            .ok_or_else(|| self.wrong("a list", &format!("write it like {example}")))?;
        Ok(items
            .iter()
            .map(|item| Self {
                value: item.get_ref(),
                span: item.span().into(),
                ..self
            })
            .collect())
    }

    /// A list with one entry for each of two or three axes.
    pub fn per_axis<T>(
        self,
        read: impl Fn(Self) -> Result<T, Fault>,
    ) -> Result<Spanned<Vec<T>>, Fault> {
        let items = self.list("[1, 2], or [1, 2, 3] in 3D")?;
        if !(2..=3).contains(&items.len()) {
            return Err(self.wrong("a list of 2 or 3", "give one entry for each axis"));
        }
        Ok(self.spanned(items.into_iter().map(read).collect::<Result<_, _>>()?))
    }

    pub fn point(self) -> Result<Point, Fault> {
        self.per_axis(Self::number)
    }

    pub fn vector(self) -> Result<Vector, Fault> {
        self.per_axis(Self::formula)
    }

    pub fn formula(self) -> Result<Spanned<Formula>, Fault> {
        let formula = match self.value {
            DeValue::String(text) => self
                .constants
                .parse(text)
                .map_err(|error| self.place(text, error))?,
            DeValue::Integer(_) | DeValue::Float(_) => Formula::constant(self.number()?),
            _ => {
                return Err(self.wrong(
                    "a number or a formula",
                    "write it like 1.5 or \"sin(pi*t)\"",
                ));
            }
        };
        Ok(self.spanned(formula))
    }

    /// Points into the string if it is in the file as it was parsed, and at all of it if it has escapes.
    fn place(self, formula: &str, error: multimesh_formula::Error) -> Fault {
        let written = self.text.get(self.span.start..self.span.end).unwrap_or("");
        let inside = written.trim_end_matches(['"', '\'']);
        let span = match inside.strip_suffix(formula).filter(|_| !formula.is_empty()) {
            Some(opening) => {
                let (start, range) = (self.span.start + opening.len(), error.range());
                Span::from(start + range.start..start + range.end)
            }
            None => self.span,
        };
        Fault::new(span, error.reason(), error.hint())
    }

    /// A table's entries, in the file's order, whatever their keys.
    pub fn entries(self, example: &str) -> Result<Vec<Self>, Fault> {
        let table: &DeTable = self
            .value
            .as_table()
            .ok_or_else(|| self.wrong("a table", example))?;
        let entries = table.iter().map(|(key, value)| Self {
            key: key.get_ref(),
            key_span: key.span().into(),
            value: value.get_ref(),
            span: value.span().into(),
            ..self
        });
        Ok(entries.collect())
    }

    /// A table that has no keys but `keys`.
    pub fn table(self, keys: &[&str]) -> Result<Table<'a>, Fault> {
        let entries = self.entries(&format!(
            "write it like `{} = {{ {} = ... }}`",
            self.key, keys[0]
        ))?;
        let Some(unknown) = entries.iter().find(|entry| !keys.contains(&entry.key)) else {
            return Ok(Table {
                owner: self,
                entries,
            });
        };
        let hint = match home_of(unknown.key) {
            Some(home) if spelling::nearest(unknown.key, keys.iter().copied()).is_none() => {
                format!(
                    "it belongs {home}; here, {}",
                    spelling::hint(unknown.key, keys)
                )
            }
            _ => spelling::hint(unknown.key, keys),
        };
        let place = if self.key.is_empty() {
            String::new()
        } else {
            format!(" in `{}`", self.key)
        };
        Err(Fault::new(
            unknown.key_span,
            format!("unknown key `{}`{place}", unknown.key),
            hint,
        ))
    }
}

/// A table whose keys are all known.
pub(super) struct Table<'a> {
    owner: Field<'a>,
    pub entries: Vec<Field<'a>>,
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Field<'a>> {
        self.entries.iter().copied().find(|entry| entry.key == key)
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Field<'a>) -> Result<T, Fault>,
    ) -> Result<Option<T>, Fault> {
        self.get(key).map(read).transpose()
    }

    pub fn required(&self, key: &str) -> Result<Field<'a>, Fault> {
        self.get(key).ok_or_else(|| {
            self.owner.fault(
                format!("`{}` has no `{key}`", self.owner.key),
                format!("add `{key} = ...`"),
            )
        })
    }

    /// The table under `key`, which is empty if the key is missing.
    pub fn section(&self, key: &str, keys: &[&str]) -> Result<Self, Fault> {
        self.get(key).map_or(
            Ok(Self {
                owner: self.owner,
                entries: Vec::new(),
            }),
            |field| field.table(keys),
        )
    }

    /// Refuses two keys that exclude each other, if both are there.
    pub fn exclusive(&self, first: &str, second: &str, hint: &str) -> Result<(), Fault> {
        match self.get(first).and(self.get(second)) {
            Some(field) => {
                let reason = format!("`{}` has both `{first}` and `{second}`", self.owner.key);
                Err(Fault::new(field.key_span, reason, hint))
            }
            None => Ok(()),
        }
    }
}
