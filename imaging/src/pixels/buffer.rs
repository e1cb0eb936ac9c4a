//! The memory that a full-size picture lives in.
//!
//! Handing a photo's memory over in pages of 4 KB takes the system a tenth of the whole correction's time. A large
//! buffer therefore asks Linux for huge pages, which the allocator does not.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

/// Smaller buffers hold too few huge pages to gain anything.
const LEAST_MAPPED_BYTES: usize = 8 << 20;

pub enum Buffer<T = u8> {
    Allocated(Vec<T>),
    /// With the number of items that are in use.
    Mapped(MmapMut, usize),
}

impl<T: Pod> Buffer<T> {
    pub fn zeroed(length: usize) -> Self {
        let bytes = length.saturating_mul(size_of::<T>());
        let Some(Ok(map)) = (bytes >= LEAST_MAPPED_BYTES).then(|| MmapMut::map_anon(bytes)) else {
            return Self::Allocated(vec![T::zeroed(); length]);
        };
        // A system that refuses still gives ordinary pages.
        #[cfg(target_os = "linux")]
        map.advise(memmap2::Advice::HugePage).ok();
        Self::Mapped(map, length)
    }

    pub fn truncate(&mut self, length: usize) {
        match self {
            Self::Allocated(items) => items.truncate(length),
            Self::Mapped(_, used) => *used = length.min(*used),
        }
    }

    /// A mapped buffer is copied.
    pub fn into_vec(self) -> Vec<T> {
        if let Self::Allocated(items) = self { items } else { self.to_vec() }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::Allocated(items) => items,
            Self::Mapped(map, used) => &bytemuck::cast_slice(map)[..*used],
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Allocated(items) => items,
            Self::Mapped(map, used) => &mut bytemuck::cast_slice_mut(map)[..*used],
        }
    }
}

impl From<Vec<u8>> for Buffer {
    fn from(items: Vec<u8>) -> Self {
        Self::Allocated(items)
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        let mut copy = Self::zeroed(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl PartialEq for Buffer {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Buffer {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mapped_buffer_behaves_as_an_allocated_one() {
        let [small, large] = [100, LEAST_MAPPED_BYTES].map(|length| {
            let mut buffer = Buffer::zeroed(length);
            buffer[1..3].copy_from_slice(&[7, 9]);
            buffer.truncate(4);
            buffer.truncate(50);
            buffer
        });
        assert!(matches!(large, Buffer::Mapped(..)) && large == small && large.clone() == small);
        assert_eq!(large.into_vec(), [0, 7, 9, 0]);
    }
}
