//! From text to a formula, by recursive descent.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | atom (("^" | "**") signed)?
//! atom    = number | name | name "(" sum ("," sum)* ")" | "(" sum ")"
//! ```

use std::{collections::BTreeMap, f64::consts::PI, iter, ops::Range};

use crate::{
    error::Error,
    function::{Binary, Unary},
    graph::Graph,
    node::{Id, Node, Variable},
    spelling,
};

/// The most bytes in a formula. It leaves room for the output of computer algebra.
pub(crate) const MAX_LENGTH: usize = 100_000;
/// The deepest nesting of brackets, signs and powers. It bounds the parser's recursion.
pub(crate) const MAX_DEPTH: usize = 200;

type Parsed = Result<Id, Error>;

const VARIABLES: [Variable; 4] = [Variable::X, Variable::Y, Variable::Z, Variable::T];

/// What a text is to be.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// Of x, y, z and t.
    Function,
    Number,
}

pub(crate) fn parse(
    text: &str,
    constants: &BTreeMap<String, f64>,
    kind: Kind,
) -> Result<Vec<Node>, Error> {
    if text.len() > MAX_LENGTH {
        let cause = format!("the formula is longer than the limit of {MAX_LENGTH} characters");
        return Err(Error::new(0..text.len(), cause, "simplify it"));
    }
    let mut parser = Parser {
        text,
        constants,
        kind,
        token: 0..0,
        previous_end: 0,
        depth: 0,
        graph: Graph::default(),
    };
    parser.advance();
    let result = parser.sum()?;
    if !parser.peek().is_empty() {
        return Err(parser.unexpected_after_value());
    }
    Ok(parser.graph.extract(result))
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn starts_number(c: char) -> bool {
    c.is_ascii_digit() || c == '.'
}

/// The length of the token that `text` starts with.
fn token_length(text: &str) -> usize {
    let run =
        |text: &str, within: fn(char) -> bool| text.find(|c| !within(c)).unwrap_or(text.len());
    match text.chars().next() {
        None => 0,
        Some(c) if starts_name(c) => run(text, |c| starts_name(c) || c.is_ascii_digit()),
        Some(c) if starts_number(c) => {
            let mantissa = run(text, starts_number);
            let exponent = text[mantissa..].strip_prefix(['e', 'E']).unwrap_or("");
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            match run(digits, |c| c.is_ascii_digit()) {
                0 => mantissa,
                count => text.len() - digits.len() + count,
            }
        }
        Some(_) if text.starts_with("**") => 2,
        Some(c) => c.len_utf8(),
    }
}

pub(crate) fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    iter::from_fn(move || {
        let rest = text.trim_start();
        let token;
        (token, text) = rest.split_at(token_length(rest));
        (!token.is_empty()).then_some(token)
    })
}

/// Refuses what is no name, or has a meaning in every formula.
pub(crate) fn check_new_name(name: &str) -> Result<(), Error> {
    let refuse = |reason, hint| Err(Error::new(0..name.len(), reason, hint));
    if !name.starts_with(starts_name) || token_length(name) < name.len() {
        let hint = "use letters, digits and `_`, and start with a letter";
        return refuse(
            format!("`{name}` is not a name that a formula can have"),
            hint,
        );
    }
    let meaning = match name {
        "pi" => "a constant",
        _ if VARIABLES.map(Variable::name).contains(&name) => "a variable",
        _ if function_names().contains(&name) => "a function",
        _ => return Ok(()),
    };
    refuse(
        format!("`{name}` is already {meaning} in formulas"),
        "choose another name",
    )
}

fn function_names() -> Vec<&'static str> {
    Unary::NAMED
        .map(|entry| entry.0)
        .into_iter()
        .chain(Binary::NAMED.map(|entry| entry.0))
        .collect()
}

struct Parser<'a> {
    text: &'a str,
    constants: &'a BTreeMap<String, f64>,
    kind: Kind,
    /// The next token, which is empty at the end.
    token: Range<usize>,
    previous_end: usize,
    depth: usize,
    graph: Graph,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        &self.text[self.token.clone()]
    }

    fn advance(&mut self) -> &'a str {
        let current = self.peek();
        self.previous_end = self.token.end;
        let rest = self.text[self.token.end..].trim_start();
        let start = self.text.len() - rest.len();
        self.token = start..start + token_length(rest);
        current
    }

    /// Refuses the text from `start` to here if it has folded to NaN or infinity.
    fn finite(&self, start: usize, id: Id) -> Parsed {
        let value = match self.graph.constant(id) {
            Some(value) if value.is_nan() => "NaN (not a number)",
            Some(value) if value.is_infinite() => "infinity",
            _ => return Ok(id),
        };
        let range = start..self.previous_end;
        let cause = format!("`{}` gives {value}", &self.text[range.clone()]);
        Err(Error::new(
            range,
            cause,
            "look for an overflow, or a root or logarithm of a negative number",
        ))
    }

    fn sum(&mut self) -> Parsed {
        let start = self.token.start;
        let mut sum = self.product()?;
        while let "+" | "-" = self.peek() {
            let join = if self.advance() == "+" {
                Graph::add
            } else {
                Graph::subtract
            };
            let term = self.product()?;
            sum = join(&mut self.graph, sum, term);
            self.finite(start, sum)?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Parsed {
        let start = self.token.start;
        let mut product = self.signed()?;
        while let "*" | "/" = self.peek() {
            let operator = if self.advance() == "*" {
                Binary::Multiply
            } else {
                Binary::Divide
            };
            let factor = self.signed()?;
            if operator == Binary::Divide && self.graph.constant(factor) == Some(0.0) {
                let cause = "the formula divides by zero, which gives NaN or infinity";
                return Err(Error::new(
                    start..self.previous_end,
                    cause,
                    "change the divisor",
                ));
            }
            product = self.graph.binary(operator, product, factor);
            self.finite(start, product)?;
        }
        Ok(product)
    }

    /// Every cycle of the grammar passes through here, so the depth is counted here.
    fn signed(&mut self) -> Parsed {
        if self.depth > MAX_DEPTH {
            let cause =
                format!("the formula is nested deeper than the limit of {MAX_DEPTH} levels");
            return Err(Error::new(
                self.token.clone(),
                cause,
                "write it with fewer brackets",
            ));
        }
        self.depth += 1;
        let start = self.token.start;
        let mut value;
        if let "+" | "-" = self.peek() {
            let sign = if self.advance() == "+" { 1.0 } else { -1.0 };
            value = self.signed()?;
            value = self.graph.scale(sign, value);
        } else {
            value = self.atom()?;
            self.finite(start, value)?;
            if let "^" | "**" = self.peek() {
                self.advance();
                let exponent = self.signed()?;
                value = self.graph.binary(Binary::Power, value, exponent);
            }
        }
        self.depth -= 1;
        self.finite(start, value)
    }

    fn atom(&mut self) -> Parsed {
        let range = self.token.clone();
        match self.advance() {
            "(" => {
                let value = self.sum()?;
                self.close(range)?;
                Ok(value)
            }
            word if word.starts_with(starts_number) => match word.parse() {
                Ok(value) => Ok(self.graph.number(value)),
                Err(_) => Err(Error::new(
                    range,
                    format!("`{word}` is not a number"),
                    "write it like 1.5 or 2e-3",
                )),
            },
            word if word.starts_with(starts_name) => self.name(word, range),
            word => {
                let cause = match word {
                    "" => "the formula ends where a value should follow".to_owned(),
                    _ => format!("the formula has `{word}` where a value should be"),
                };
                Err(Error::new(
                    range,
                    cause,
                    "put a number, a variable, a function or `(` here",
                ))
            }
        }
    }

    fn close(&mut self, opening: Range<usize>) -> Result<(), Error> {
        match self.peek() {
            ")" => {
                self.advance();
                Ok(())
            }
            "" => Err(Error::new(
                opening,
                "this bracket is never closed",
                "add a `)`",
            )),
            _ => Err(self.unexpected_after_value()),
        }
    }

    fn unexpected_after_value(&self) -> Error {
        let word = self.peek();
        let hint = match word {
            ")" => "remove it, or add its `(`",
            "," => "write decimals with a point, and each component as a formula of its own",
            _ if self.kind == Kind::Number && word.starts_with(starts_name) => {
                "leave out units, and write `*` for a product"
            }
            _ if word.starts_with(|c| c == '(' || starts_name(c) || starts_number(c)) => {
                "write `*` for a product, as in `2*x`"
            }
            _ => "the operators are + - * / and ^",
        };
        Error::new(
            self.token.clone(),
            format!("unexpected `{word}` in the formula"),
            hint,
        )
    }

    /// The names that stand for values here.
    fn value_names(&self) -> Vec<&'a str> {
        let mut names = match self.kind {
            Kind::Function => VARIABLES.map(Variable::name).to_vec(),
            Kind::Number => Vec::new(),
        };
        names.push("pi");
        names.extend(self.constants.keys().map(String::as_str));
        names
    }

    fn name(&mut self, name: &str, range: Range<usize>) -> Parsed {
        if let Some(&value) = self.constants.get(name) {
            return Ok(self.graph.number(value));
        }
        if let Some(variable) = VARIABLES
            .into_iter()
            .find(|variable| variable.name() == name)
        {
            if self.kind == Kind::Number {
                let cause = format!("this is one number, so it cannot depend on `{name}`");
                return Err(Error::new(range, cause, "write it with no x, y, z or t"));
            }
            return Ok(self.graph.insert(Node::Variable(variable)));
        }
        if name == "pi" {
            return Ok(self.graph.number(PI));
        }
        let unary = Unary::NAMED
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1);
        let binary = Binary::NAMED
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1);
        let called = self.peek() == "(";
        if unary.is_none() && binary.is_none() {
            let (kind, names) = match called {
                true => ("function", function_names()),
                false if self.kind == Kind::Number => ("name", self.value_names()),
                false => ("variable", self.value_names()),
            };
            return Err(Error::new(
                range,
                format!("unknown {kind} `{name}`"),
                spelling::hint(name, &names),
            ));
        }
        let mut arguments = Vec::new();
        if called {
            let opening = self.token.clone();
            while arguments.is_empty() || self.peek() == "," {
                self.advance();
                arguments.push(self.sum()?);
            }
            self.close(opening)?;
        }
        match (unary, binary, arguments.as_slice()) {
            (Some(function), _, &[a]) => Ok(self.graph.unary(function, a)),
            (_, Some(function), &[a, b]) => Ok(self.graph.binary(function, a, b)),
            _ => {
                let (count, example) = if unary.is_some() {
                    ("one argument", "a")
                } else {
                    ("two arguments", "a, b")
                };
                let cause = format!("`{name}` takes {count}, in brackets");
                Err(Error::new(
                    range.start..self.previous_end,
                    cause,
                    format!("write `{name}({example})`"),
                ))
            }
        }
    }
}
