//! The sizes of cells.

use xten_abi::layout::{self, INLINE_CLASSES};

pub const GRANULE: usize = layout::GRANULE as usize;
pub const BLOCK: usize = 32 << 10;

/// The sizes past the inline ones. Each is the largest with its number of cells in a block.
const MEDIUM: [usize; 22] = [
    320, 384, 448, 512, 640, 768, 896, 1024, 1296, 1552, 1808, 2048, 2512, 2976, 3632, 4096, 4672, 5456,
    6544, 8192, 10_912, 16_384,
];

pub const CLASSES: usize = INLINE_CLASSES + MEDIUM.len();

/// None for an object that gets blocks of its own.
#[inline]
pub fn class_of(bytes: usize) -> Option<usize> {
    if bytes <= layout::INLINE_BYTES as usize {
        return Some(bytes.div_ceil(GRANULE) - 1);
    }
    let index = MEDIUM.partition_point(|&size| size < bytes);
    (index < MEDIUM.len()).then_some(INLINE_CLASSES + index)
}

#[inline]
pub fn cell_bytes(class: usize) -> usize {
    if class < INLINE_CLASSES { (class + 1) * GRANULE } else { MEDIUM[class - INLINE_CLASSES] }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_size_gets_the_least_cell_that_holds_it() {
        for bytes in 8..=BLOCK / 2 {
            let class = class_of(bytes).unwrap();
            assert!(cell_bytes(class) >= bytes && cell_bytes(class).is_multiple_of(GRANULE));
            assert!(class == 0 || cell_bytes(class - 1) < bytes);
            if let Some((index, step)) = layout::inline_class(bytes as u32) {
                assert_eq!((index, step as usize), (class, cell_bytes(class)));
            }
        }
        assert_eq!(class_of(BLOCK / 2 + 1), None);
    }
}
