//! Looping GIF animations.
//!
//! All frames share one small palette and are not dithered, so a smooth field becomes bands that
//! compress well. Runs of pixels that keep their colours are left transparent.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use crate::colour::PALETTE_SIZE;
use crate::{Colour, Error, Picture};

/// Frames a second. Browsers slow down a GIF that asks for more.
pub(crate) const RATES: RangeInclusive<f64> = 0.01..=50.0;

/// The number of bands in the colour map. The size of a file grows almost in proportion.
const BANDS: usize = 16;

/// Hiding a shorter run of unchanged pixels breaks up the bands, which costs more than it saves.
const SHORTEST_HIDDEN: usize = 32;

const TRANSPARENT: u8 = 0;

/// Pictures shown in turn, for ever.
///
/// Give every picture the same [`speed_range`](Picture::speed_range), or the colours will change
/// their meaning. Streamlines are placed afresh in each frame, so the file is calmer and much
/// smaller without them. Frames are compressed as they come.
#[derive(Clone, Debug)]
pub struct Animation {
    /// In hundredths of a second.
    delay: u16,
    size: [u32; 2],
    palette: Vec<Colour>,
    /// The palette's nearest entry to each colour met so far.
    nearest: HashMap<[u8; 3], u8>,
    /// The entry that each pixel shows after the last frame.
    shown: Vec<u8>,
    frames: Vec<gif::Frame<'static>>,
}

impl Animation {
    /// An empty animation at 0.01 to 50 frames a second. GIF rounds a frame's time to hundredths
    /// of a second.
    pub fn new(frames_per_second: f64) -> Result<Self, Error> {
        if !RATES.contains(&frames_per_second) {
            return Err(Error::FrameRate(frames_per_second));
        }
        Ok(Self {
            delay: (100.0 / frames_per_second).round() as u16,
            size: [0; 2],
            palette: palette(),
            nearest: HashMap::new(),
            shown: Vec::new(),
            frames: Vec::new(),
        })
    }

    /// Draws a picture as the next frame. It must come out the same size as the first.
    pub fn push(&mut self, picture: &Picture) -> Result<(), Error> {
        let canvas = picture.render()?;
        let found = canvas.size();
        if self.frames.is_empty() {
            self.size = found;
            self.shown = vec![TRANSPARENT; (found[0] * found[1]) as usize];
        } else if found != self.size {
            return Err(Error::FrameSize {
                expected: self.size,
                found,
            });
        }
        let mut pixels = Vec::with_capacity(self.shown.len());
        let mut last = None;
        for colour in canvas.pixels() {
            let entry = match last {
                Some((same, entry)) if same == colour => entry,
                _ => *self
                    .nearest
                    .entry(colour.0)
                    .or_insert_with(|| nearest(&self.palette, colour)),
            };
            last = Some((colour, entry));
            pixels.push(entry);
        }
        let before = std::mem::replace(&mut self.shown, pixels.clone());
        hide_unchanged(&mut pixels, &before);
        let mut frame = gif::Frame {
            width: found[0] as u16,
            height: found[1] as u16,
            delay: self.delay,
            dispose: gif::DisposalMethod::Keep,
            transparent: Some(TRANSPARENT),
            buffer: pixels.into(),
            ..gif::Frame::default()
        };
        frame.make_lzw_pre_encoded();
        self.frames.push(frame);
        Ok(())
    }

    /// The frames so far as a GIF file.
    pub fn gif(&self) -> Result<Vec<u8>, Error> {
        if self.frames.is_empty() {
            return Err(Error::NoFrames);
        }
        let palette: Vec<u8> = self.palette.iter().flat_map(|colour| colour.0).collect();
        let [width, height] = self.size.map(|pixels| pixels as u16);
        let encode = || {
            let mut encoder = gif::Encoder::new(Vec::new(), width, height, &palette)?;
            encoder.set_repeat(gif::Repeat::Infinite)?;
            for frame in &self.frames {
                encoder.write_lzw_pre_encoded_frame(frame)?;
            }
            encoder.into_inner()
        };
        encode().map_err(Error::encoding)
    }
}

/// Makes the long runs of pixels that are as they were before transparent.
fn hide_unchanged(pixels: &mut [u8], before: &[u8]) {
    let mut start = 0;
    for end in 0..=pixels.len() {
        if end == pixels.len() || pixels[end] != before[end] {
            if end - start >= SHORTEST_HIDDEN {
                pixels[start..end].fill(TRANSPARENT);
            }
            start = end + 1;
        }
    }
}

/// The colours that pictures are made of, after a place for transparency.
fn palette() -> Vec<Colour> {
    let bands =
        |count: usize| (0..count).map(move |i| Colour::map((i as f64 + 0.5) / count as f64));
    let mut palette = vec![Colour::WHITE, Colour::SOLID];
    palette.extend([0, 40, 75, 110, 140, 170, 228, 255].map(|grey| Colour([grey; 3])));
    palette.extend(bands(BANDS));
    // The soft edges of streamlines and of walls.
    for (over, share) in [
        (Colour::WHITE, 0.35),
        (Colour::WHITE, 0.7),
        (Colour::BLACK, 0.5),
    ] {
        palette.extend(bands(BANDS / 2).map(|band| band.mix(over, share)));
    }
    for colour in (0..PALETTE_SIZE).map(Colour::palette) {
        palette.extend([colour, colour.mix(colour.tint(), 0.5), colour.tint()]);
    }
    palette
}

fn nearest(palette: &[Colour], colour: Colour) -> u8 {
    let distance = |entry: &usize| -> u32 {
        (0..3)
            .map(|i| u32::from(palette[*entry].0[i].abs_diff(colour.0[i])).pow(2))
            .sum()
    };
    (1..palette.len()).min_by_key(distance).unwrap_or(1) as u8
}
