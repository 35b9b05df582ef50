//! Where the body of a reply goes.

/// Takes in a body as it arrives. Each attempt at a request starts a new one.
pub trait Body: Default + Send + 'static {
    /// Is told how long the body says that it is.
    fn reserve(&mut self, _bytes: usize) {}

    fn receive(&mut self, chunk: &[u8]);
}

impl Body for Vec<u8> {
    fn reserve(&mut self, bytes: usize) {
        self.reserve_exact(bytes);
    }

    fn receive(&mut self, chunk: &[u8]) {
        self.extend_from_slice(chunk);
    }
}
