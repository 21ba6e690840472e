//! The versions of the MSH format that are read.

/// Versions 2.0 to 2.2 are read alike, while 4.0 and 4.1 differ in the order and size of fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    V2,
    V40,
    V41,
}
