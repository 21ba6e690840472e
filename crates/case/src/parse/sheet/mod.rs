//! A CSV file of copies, as people and spreadsheets save it.
//!
//! The header is the first row that names `x` and `y`, and its separator is that of the file.
//! What could be read in two ways is refused.

mod header;
mod number;
#[cfg(test)]
mod tests;

use csv::{ReaderBuilder, StringRecord};

use super::encoding;
use crate::description::{MAX_BYTES, MAX_MESHES};
use header::{Doubt, Header};
use number::{Marks, Number};

pub(super) struct Sheet {
    /// At least one, and at most [`MAX_MESHES`].
    pub rows: Vec<Row>,
    pub doubts: Vec<Doubt>,
}

#[derive(Debug, PartialEq)]
pub(super) struct Row {
    /// Counted from 1.
    pub line: usize,
    /// Finite x and y, and z if there is such a column.
    pub shift: Vec<f64>,
    /// Positive.
    pub scale: f64,
}

/// Why a file is refused.
#[derive(Debug)]
pub(super) struct Flaw {
    pub line: Option<usize>,
    pub reason: String,
    pub hint: &'static str,
}

impl Flaw {
    fn new(line: impl Into<Option<usize>>, reason: impl Into<String>, hint: &'static str) -> Self {
        Self {
            line: line.into(),
            reason: reason.into(),
            hint,
        }
    }
}

/// The labels of a row that sums up those above it.
const SUMMARIES: [&str; 5] = ["total", "totals", "sum", "mean", "average"];

pub(super) fn read(bytes: &[u8]) -> Result<Sheet, Flaw> {
    if bytes.len() > MAX_BYTES {
        let reason = format!("it is larger than the limit of {} MiB", MAX_BYTES >> 20);
        return Err(Flaw::new(
            None,
            reason,
            "keep only the columns that are read",
        ));
    }
    let text = encoding::text(bytes).ok_or_else(|| {
        let hint = "save it as CSV in UTF-8, and not as a workbook";
        Flaw::new(None, "it is not text in a known encoding", hint)
    })?;
    let (separator, head) = find_header(&text)?;
    let header =
        Header::new(&head.cells).map_err(|(reason, hint)| Flaw::new(head.line, reason, hint))?;
    let body =
        records(&text, separator).filter(|record| record.line > head.line && !record.is_comment());
    let mut body = body.peekable();
    body.next_if(|record| header.is_row_of_units(&record.cells));
    let body: Vec<_> = body.take(MAX_MESHES + 1).collect();
    if body.is_empty() {
        let reason = "there are no rows under the header";
        return Err(Flaw::new(head.line, reason, "add a row for each copy"));
    }
    if let Some(record) = body.get(MAX_MESHES) {
        let reason = format!("there are more rows than the limit of {MAX_MESHES} meshes");
        return Err(Flaw::new(record.line, reason, "use fewer"));
    }
    let cells = body.iter().flat_map(|record| &record.cells);
    let layout = Layout {
        marks: Marks::of(cells.map(trim), separator),
        separator,
        header: &header,
    };
    let rows = body.iter().map(|record| layout.row(record));
    Ok(Sheet {
        rows: rows.collect::<Result<_, _>>()?,
        doubts: header.doubts(),
    })
}

/// A row as the file has it.
struct Record {
    /// On which it starts.
    line: usize,
    cells: StringRecord,
}

impl Record {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", trim)
    }

    /// The number of cells, without the empty ones at the end.
    fn width(&self) -> usize {
        let last = (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty());
        last.map_or(0, |last| last + 1)
    }

    fn is_comment(&self) -> bool {
        self.width() == 1 && self.cell(0).starts_with('#')
    }
}

/// Quotes are left if a space stood before them. A leading `'` marks text in a spreadsheet.
fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || "\"'“”\u{200b}\u{feff}".contains(c))
}

/// The rows that are not empty.
fn records(text: &str, separator: u8) -> impl Iterator<Item = Record> {
    let reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let records = reader.into_records().map(|cells| {
        let cells = cells.expect("text that is split at ASCII is still text");
        let start = cells.position().expect("it comes from a reader");
        // The reader's position is before the blank lines that it skipped.
        let rest = &text.as_bytes()[start.byte() as usize..];
        let blank = rest.iter().take_while(|&&byte| byte == b'\n').count();
        Record {
            line: start.line() as usize + blank,
            cells,
        }
    });
    records.filter(|record| record.width() > 0)
}

/// The separator, and the header's row.
fn find_header(text: &str) -> Result<(u8, Record), Flaw> {
    let first = text.lines().next().unwrap_or("").trim_matches('"');
    let declared = match first.as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] => Some(*separator),
        _ => None,
    };
    let found = declared
        .into_iter()
        .chain(*b",;\t")
        .filter_map(|separator| {
            let head = records(text, separator).find(|record| header::is_one(&record.cells))?;
            Some((separator, head))
        });
    found.min_by_key(|(_, head)| head.line).ok_or_else(|| {
        let hint = "start it with `x,y` or `x,y,z`, and separate the columns by commas, semicolons or tabs";
        match records(text, b',').next() {
            Some(first) => {
                let reason = "there is no header: neither this line nor a later one names the columns `x` and `y`";
                Flaw::new(first.line, reason, hint)
            }
            None => Flaw::new(None, "it is empty", hint),
        }
    })
}

/// All that the reading of one row takes from the rest of the file.
struct Layout<'a> {
    separator: u8,
    header: &'a Header,
    marks: Marks,
}

impl Layout<'_> {
    fn row(&self, record: &Record) -> Result<Row, Flaw> {
        self.check_quotes(record)?;
        self.check_width(record)?;
        let is_summary = |cell: &&str| {
            let label = cell.trim_end_matches(':');
            SUMMARIES
                .iter()
                .any(|word| word.eq_ignore_ascii_case(label))
        };
        if let Some(label) = record.cells.iter().map(trim).find(is_summary) {
            let reason = format!("the row `{label}` seems to sum up the others");
            let hint = "remove it or, if it is a copy, give it another label";
            return Err(Flaw::new(record.line, reason, hint));
        }
        let axes = self.header.axes.iter();
        let shift = axes.map(|&column| self.number(record, column));
        let shift = shift.collect::<Result<_, _>>()?;
        let scale = match self.header.scale {
            Some(column) => self.number(record, column)?,
            None => 1.0,
        };
        if scale <= 0.0 {
            let reason = format!("`scale` must be positive, not {scale}");
            let hint = "give the factor on the mesh's size, which is 1 for no change";
            return Err(Flaw::new(record.line, reason, hint));
        }
        Ok(Row {
            line: record.line,
            shift,
            scale,
        })
    }

    /// A cell may have several lines, but a stray quote makes one of the rows that follow it.
    fn check_quotes(&self, record: &Record) -> Result<(), Flaw> {
        let is_row = |line: &str| {
            let cells = line.split(char::from(self.separator));
            cells.filter_map(|cell| Number::read(trim(cell))).count() >= 2
        };
        let mut later_lines = record.cells.iter().flat_map(|cell| cell.lines().skip(1));
        if later_lines.any(is_row) {
            let reason = "a quote is not closed on this line, and takes in the rows below";
            return Err(Flaw::new(record.line, reason, "close it, or remove it"));
        }
        Ok(())
    }

    /// Empty cells may follow the last column, unless decimal commas may have pushed them there.
    fn check_width(&self, record: &Record) -> Result<(), Flaw> {
        let (named, is_comma) = (self.header.names.len(), self.separator == b',');
        let may_be_pushed = is_comma
            && record.cells.len() > self.header.cells
            && !self.header.reads(named - 1)
            && Number::read(record.cell(named - 1)).is_some();
        if record.width() <= named && !may_be_pushed {
            return Ok(());
        }
        let reason = format!(
            "the row has {} fields, but the header names {named}",
            record.cells.len()
        );
        let hint = match is_comma {
            true => {
                "with decimal commas, separate the columns by semicolons; otherwise name every column"
            }
            false => "name every column in the header",
        };
        Err(Flaw::new(record.line, reason, hint))
    }

    fn number(&self, record: &Record, column: usize) -> Result<f64, Flaw> {
        let (name, cell) = (&self.header.names[column], record.cell(column));
        let (reason, hint) = match Number::read(cell) {
            Some(number) if self.marks.is_clear(number) => return Ok(number.value),
            Some(_) => (
                format!("`{cell}` under `{name}` may have a decimal mark or a thousands separator"),
                "write all numbers with decimal points, and with no thousands separators",
            ),
            None if cell.is_empty() => (
                format!("the value under `{name}` is missing"),
                "fill it in, or remove the row",
            ),
            None => (
                format!("`{cell}` under `{name}` is not a finite number"),
                "write it like 1.5 or 2e-3, with no unit",
            ),
        };
        Err(Flaw::new(record.line, reason, hint))
    }
}
