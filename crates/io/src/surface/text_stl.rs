//! Text STL: any number of `solid NAME … endsolid`, each with facets of this form.
//!
//! ```text
//! facet normal 0 0 1
//!   outer loop
//!     vertex 0 0 0
//!     vertex 1 0 0
//!     vertex 0 1 0
//!   endloop
//! endfacet
//! ```

use multimesh_mesh::{ClosedSurface, SurfaceError};

use super::listing::Listing;
use crate::Error;
use crate::text::{self, Line, is};

pub(super) fn read(bytes: &[u8]) -> Result<ClosedSurface<3>, Error> {
    let mut words = Words {
        lines: text::lines(bytes),
        line: Line::default(),
    };
    let (mut listing, mut corners) = (Listing::default(), Vec::new());
    let mut ended = false;
    while let Some(word) = words.next() {
        if is(word, "facet") {
            words.facet(&mut listing, &mut corners)?;
            listing.face(&corners)?;
            ended = false;
        } else if is(word, "solid") {
            listing.name(words.name());
        } else if words.ends(word, "solid") {
            words.name();
            listing.name(None);
            ended = true;
        } else if is(word, "color") {
            words.name();
        } else {
            return Err(words
                .line
                .unexpected(word, "`facet`, `solid` or `endsolid`"));
        }
    }
    match listing.surface() {
        Err(open @ SurfaceError::Open { .. }) if !ended => Err(words.line.malformed(format!(
            "the file ends with no `endsolid`, and {}",
            open.reason()
        ))),
        result => Ok(result?),
    }
}

struct Words<'a, Lines> {
    lines: Lines,
    line: Line<'a>,
}

impl<'a, Lines: Iterator<Item = Line<'a>>> Words<'a, Lines> {
    /// The next word that is not in a comment, which some writers add.
    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            match self.line.next() {
                Some([b'#', ..] | [b'/', b'/', ..]) | None => self.line = self.lines.next()?,
                word => return word,
            }
        }
    }

    fn in_facet(&mut self) -> Result<&'a [u8], Error> {
        let word = self.next();
        word.ok_or_else(|| self.line.malformed("the file ends early, in a facet"))
    }

    /// Whether a word is `endTHING`, or the first of `end THING`, whose second is then passed.
    fn ends(&mut self, word: &[u8], thing: &str) -> bool {
        let Some((_, rest)) = word.split_at_checked(3).filter(|(end, _)| is(end, "end")) else {
            return false;
        };
        let mut line = self.line;
        if rest.is_empty() && line.next().is_some_and(|next| is(next, thing)) {
            self.line = line;
            return true;
        }
        is(rest, thing)
    }

    /// The rest of the line, up to any facet that is on it.
    fn name(&mut self) -> Option<String> {
        let mut words = Vec::new();
        loop {
            let mut ahead = self.line;
            let Some(word) = ahead.next() else { break };
            if is(word, "facet") && { ahead }.next().is_some_and(|next| is(next, "normal")) {
                break;
            }
            words.push(word);
            self.line = ahead;
        }
        text::name(words.into_iter())
    }

    /// Reads on from `facet` to `endfacet`.
    fn facet(&mut self, listing: &mut Listing, corners: &mut Vec<u32>) -> Result<(), Error> {
        // The normal may be missing, or be NaN in any of its spellings.
        const NORMAL_WORDS: usize = 4;
        let mut word = self.in_facet()?;
        for _ in 0..NORMAL_WORDS {
            if !is(word, "outer") && !is(word, "vertex") {
                word = self.in_facet()?;
            }
        }
        for keyword in ["outer", "loop", "outerloop"] {
            if is(word, keyword) {
                word = self.in_facet()?;
            }
        }
        corners.clear();
        while is(word, "vertex") {
            let mut point = [0.0; 3];
            for x in &mut point {
                let word = self.in_facet()?;
                *x = self.line.coordinate(word)?;
            }
            corners.push(listing.vertex(point)?);
            word = self.in_facet()?;
        }
        if corners.len() < 3 {
            return Err(self.line.unexpected(word, "`vertex`"));
        }
        let mut expected = "`endloop`";
        if self.ends(word, "loop") {
            (word, expected) = (self.in_facet()?, "`endfacet`");
        }
        if !self.ends(word, "facet") {
            return Err(self.line.unexpected(word, expected));
        }
        Ok(())
    }
}
