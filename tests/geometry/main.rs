//! The overlay, against independent oracles.
