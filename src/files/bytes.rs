//! Looks into a file's bytes that cannot run past their end.

/// The `N` bytes at `at`, if the file is long enough.
pub(super) fn field<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}

/// The `len` bytes at `at`, if the file is long enough.
pub(super) fn span(bytes: &[u8], at: usize, len: usize) -> Option<&[u8]> {
    bytes.get(at..)?.get(..len)
}
