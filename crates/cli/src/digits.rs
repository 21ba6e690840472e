//! Numbers with only the digits that mean something.

/// A computed number has no more significant digits than this, unless an accuracy was asked.
const USUAL: i32 = 6;

/// Nor ever more than this.
const MOST: i32 = 12;

/// How a kind of number is shown.
#[derive(Clone, Copy)]
pub struct Digits {
    /// The last digit is the first that this error changes.
    error: f64,
    most: i32,
}

impl Digits {
    /// For numbers with this share of a scale as their error. Those of that scale keep two digits at least.
    pub fn new(share: f64, scale: f64, is_asked: bool) -> Self {
        Self {
            error: share.min(0.05) * scale,
            most: if is_asked { MOST } else { USUAL },
        }
    }

    pub fn number(self, value: f64) -> String {
        let last = self.error.log10().floor();
        let rounded = if last.is_finite() {
            (value / 10_f64.powf(last)).round() * 10_f64.powf(last)
        } else {
            value
        };
        if rounded == 0.0 || !rounded.is_finite() {
            return format!("{}", rounded + 0.0);
        }
        let first = rounded.abs().log10().floor();
        let decimals = (first - last).clamp(0.0, f64::from(self.most - 1)) as usize;
        let shown: f64 = format!("{rounded:.decimals$e}").parse().unwrap_or(rounded);
        if (1e-3..1e7).contains(&shown.abs()) {
            format!("{shown}")
        } else {
            format!("{shown:e}")
        }
    }

    pub fn tuple(self, values: &[f64]) -> String {
        let parts: Vec<_> = values.iter().map(|&value| self.number(value)).collect();
        format!("({})", parts.join(", "))
    }
}

/// The greatest magnitude among some numbers, or the least that is given.
pub fn largest<'a>(values: impl IntoIterator<Item = &'a f64>, least: f64) -> f64 {
    values.into_iter().fold(least, |most, x| most.max(x.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_end_at_the_error() {
        let shown = |share, is_asked| {
            Digits::new(share, 132.0, is_asked).tuple(&[132.357451, -2.0383e-17, -0.0412])
        };
        assert_eq!(shown(3e-4, false), "(132.36, 0, -0.04)");
        assert_eq!(shown(1e-9, false), "(132.357, 0, -0.0412)");
        assert_eq!(shown(2e-8, true), "(132.357451, 0, -0.0412)");
        assert_eq!(shown(3.0, true), "(132, 0, 0)");
        assert_eq!(shown(0.0, false), "(132.357, -2.0383e-17, -0.0412)");
    }
}
