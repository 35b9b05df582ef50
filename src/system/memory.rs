//! A word with the allocator.

use std::hint::black_box;

/// Half of what each thread may keep for its next piece of work.
const BLOCK_BYTES: usize = 4 << 20;

/// Has freed memory kept for reuse from now on.
///
/// At first glibc hands even small amounts back to the kernel, so that a scan pays for the same pages again with every
/// file. Once it has seen a large block freed, it keeps up to twice that much (`man 3 mallopt`). The block is never
/// touched, and means nothing to other allocators.
///
/// Work whose columns keep growing is better off without: they leave holes, and an export needs a third more memory.
pub fn keep_for_reuse() {
    drop(black_box(Vec::<u8>::with_capacity(BLOCK_BYTES)));
}
