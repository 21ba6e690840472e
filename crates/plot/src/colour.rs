//! Colours, the palette and the colour map.

/// An opaque sRGB colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub(crate) [u8; 3]);

/// How many colours the palette has before it repeats.
pub(crate) const PALETTE_SIZE: usize = 10;

impl Colour {
    /// Black.
    pub const BLACK: Self = Self([0; 3]);
    /// White.
    pub const WHITE: Self = Self([255; 3]);
    pub(crate) const INK: Self = Self([40; 3]);
    pub(crate) const MUTED: Self = Self([110; 3]);
    pub(crate) const SOLID: Self = Self([200; 3]);
    pub(crate) const GRID: Self = Self([228; 3]);

    /// The colour with these red, green and blue parts.
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue])
    }

    /// The colour of a mesh or a series. There are ten, and then they repeat.
    pub fn palette(index: usize) -> Self {
        Self(colorous::CATEGORY10[index % PALETTE_SIZE].as_array())
    }

    /// The colour map, from 0 to 1.
    pub(crate) fn map(fraction: f64) -> Self {
        Self(
            colorous::VIRIDIS
                .eval_continuous(fraction.clamp(0.0, 1.0))
                .as_array(),
        )
    }

    /// The pale colour that fills a polygon with this outline.
    pub(crate) fn tint(self) -> Self {
        self.mix(Self::WHITE, 0.75)
    }

    pub(crate) fn mix(self, other: Self, share: f64) -> Self {
        let part = |i: usize| f64::from(self.0[i]) * (1.0 - share) + f64::from(other.0[i]) * share;
        Self([0, 1, 2].map(|i| (part(i) + 0.5) as u8))
    }
}
