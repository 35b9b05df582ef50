//! Turning a library's panic into an error. The `parquet` crate panics on some damaged files.

use std::{
    cell::Cell,
    io,
    panic::{self, AssertUnwindSafe},
    sync::Once,
};

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread will become an error, and so is to be kept quiet.
fn is_contained() -> bool {
    IS_CONTAINED.get()
}

/// After an error, whatever `decode` was changing must not be used again.
pub fn contained<T, E: From<io::Error>>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    static HOOKED: Once = Once::new();
    HOOKED.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !is_contained() {
                usual(info);
            }
        }));
    });
    let outer = IS_CONTAINED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_CONTAINED.set(outer);
    outcome.unwrap_or_else(|_| Err(io::Error::other("its data cannot be decoded").into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_an_error() {
        let outcome: io::Result<()> = contained(|| panic!("out of range"));
        assert!(outcome.is_err() && !is_contained());
    }
}
