//! An array with a place for each variant of an enum.
//!
//! The `enum-map` crate has this, but its maps are invariant in their values, which rules out borrowed text.

use std::{
    marker::PhantomData,
    ops::{Index, IndexMut},
};

/// An enum whose variants are numbered from 0.
pub trait Key: Copy {
    fn place(self) -> usize;
}

/// Makes each of these enums a [`Key`], and gives it a `COUNT`.
macro_rules! keys {
    ($($key:ty),+) => {$(
        impl $key {
            pub const COUNT: usize = <Self as strum::VariantArray>::VARIANTS.len();
        }

        impl $crate::events::slots::Key for $key {
            #[inline]
            fn place(self) -> usize {
                self as usize
            }
        }
    )+};
}
pub(super) use keys;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slots<K, V, const N: usize> {
    values: [V; N],
    keys: PhantomData<K>,
}

impl<K, V, const N: usize> Slots<K, V, N> {
    /// `next` gives the values in the order of the variants.
    #[inline]
    pub fn filled(mut next: impl FnMut() -> V) -> Self {
        Self { values: std::array::from_fn(|_| next()), keys: PhantomData }
    }

    pub fn values(&self) -> std::slice::Iter<'_, V> {
        self.values.iter()
    }

    pub fn values_mut(&mut self) -> std::slice::IterMut<'_, V> {
        self.values.iter_mut()
    }
}

impl<K, V: Default, const N: usize> Default for Slots<K, V, N> {
    fn default() -> Self {
        Self::filled(V::default)
    }
}

impl<K: Key, V, const N: usize> Index<K> for Slots<K, V, N> {
    type Output = V;

    #[inline]
    fn index(&self, key: K) -> &V {
        &self.values[key.place()]
    }
}

impl<K: Key, V, const N: usize> IndexMut<K> for Slots<K, V, N> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut V {
        &mut self.values[key.place()]
    }
}
