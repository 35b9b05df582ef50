//! Finding separators and line ends sixteen bytes at a time. Cells are too short for a call of `memchr` each.

use wide::u8x16;

/// So many bytes have their marks in one word.
const STRIDE: usize = u64::BITS as usize;

/// A bit for each byte that is a mark.
#[inline]
fn marks_in(bytes: [u8; 16], separator: u8) -> u32 {
    let bytes = u8x16::from_array(bytes);
    (bytes.simd_eq(u8x16::splat(separator)) | bytes.simd_eq(u8x16::splat(b'\n'))).to_bitmask()
}

/// The place of the first mark from `at` on, or else the end.
#[inline]
pub fn next(bytes: &[u8], mut at: usize, separator: u8) -> usize {
    while let Some(&lane) = bytes[at..].first_chunk() {
        match marks_in(lane, separator) {
            0 => at += lane.len(),
            marks => return at + marks.trailing_zeros() as usize,
        }
    }
    memchr::memchr2(separator, b'\n', &bytes[at..]).map_or(bytes.len(), |found| at + found)
}

/// 0, and then the place after each mark. `room` is kept from block to block, so that it need not be cleared.
pub fn starts_of_cells<'r>(bytes: &[u8], separator: u8, room: &'r mut Vec<u32>) -> &'r [u32] {
    let (strides, rest) = bytes.as_chunks::<STRIDE>();
    let mut last = [b' '; STRIDE];
    last[..rest.len()].copy_from_slice(rest);
    room.resize(room.len().max(1 + bytes.len()), 0);
    let (starts, mut count) = (&mut room[..], 1);
    for (stride, first) in strides.iter().chain([&last]).zip((1..).step_by(STRIDE)) {
        let mut marks = 0;
        for (n, &lane) in stride.as_chunks().0.iter().enumerate() {
            marks |= u64::from(marks_in(lane, separator)) << (16 * n);
        }
        while marks != 0 {
            starts[count] = first + marks.trailing_zeros();
            count += 1;
            marks &= marks - 1;
        }
    }
    &room[..count]
}
