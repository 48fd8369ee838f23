//! The alphabet of formats that mark the end of their text.

/// A byte, or the marker that ends the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Symbol {
    Byte(u8),
    End,
}

impl Symbol {
    /// The byte's value, or 256 for the end marker.
    pub(crate) fn key(self) -> u16 {
        match self {
            Self::Byte(byte) => byte.into(),
            Self::End => 256,
        }
    }
}
