//! Numbers as a spreadsheet writes them, with a decimal point or a decimal comma.

/// The minus sign, and the hyphens and dashes that editors put in its place.
const MINUSES: [char; 6] = ['−', '‐', '‑', '‒', '–', '－'];
/// What separates thousands, and never decimals.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

#[derive(Clone, Copy)]
pub(super) struct Number {
    /// Finite.
    pub value: f64,
    /// The decimal mark that it has, or that its thousands separator implies.
    mark: Option<char>,
    /// Whether that mark could separate thousands instead, as in `1,234`.
    may_be_thousands: bool,
}

impl Number {
    pub fn read(cell: &str) -> Option<Self> {
        let cell = cell.replace(MINUSES, "-");
        let (sign, unsigned) = cell.split_at(usize::from(cell.starts_with(['+', '-'])));
        let (mantissa, exponent) =
            unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
        // The last mark is the decimal one, unless it comes twice.
        let mark = mantissa.chars().rfind(|c| ['.', ','].contains(c));
        let mark = mark.filter(|&mark| mantissa.matches(mark).count() == 1);
        let (whole, decimals) = mark
            .and_then(|mark| mantissa.split_once(mark))
            .unwrap_or((mantissa, ""));
        let spacer = whole.chars().find(|c| !c.is_ascii_digit());
        let digits = match spacer {
            None => whole.to_owned(),
            Some(spacer) if is_grouped(whole, spacer) => whole.replace(spacer, ""),
            Some(_) => return None,
        };
        let value: f64 = format!("{sign}{digits}.{decimals}{exponent}")
            .parse()
            .ok()?;
        value.is_finite().then(|| Self {
            value,
            mark: match spacer {
                Some('.') => Some(','),
                Some(',') => Some('.'),
                _ => mark,
            },
            may_be_thousands: mark.is_some_and(|mark| is_grouped(unsigned, mark)),
        })
    }
}

/// Whether a text is a whole number with this between its thousands.
fn is_grouped(text: &str, spacer: char) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = text.split(spacer);
    let first = groups.next().unwrap_or("");
    (SPACERS.contains(&spacer) || ['.', ','].contains(&spacer))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && is_digits(first)
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// What a whole file shows of its decimal marks.
pub(super) struct Marks {
    has_points: bool,
    has_commas: bool,
    /// Whether some comma can only be a decimal one, or semicolons between the columns suggest it.
    favours_commas: bool,
}

impl Marks {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, separator: u8) -> Self {
        let mut marks = Self {
            has_points: false,
            has_commas: false,
            favours_commas: separator == b';',
        };
        for number in cells.filter_map(Number::read) {
            let has_comma = number.mark == Some(',');
            marks.has_points |= number.mark == Some('.');
            marks.has_commas |= has_comma;
            marks.favours_commas |= has_comma && !number.may_be_thousands;
        }
        marks
    }

    /// Whether a number has only one reading in this file.
    pub fn is_clear(&self, number: Number) -> bool {
        match number.mark {
            _ if !number.may_be_thousands => true,
            Some(',') => self.favours_commas && !self.has_points,
            _ => !self.has_commas,
        }
    }
}
