//! Works on narrow strings a chunk at a time. Each is given with the zeroes that follow it.
//!
//! A loop over the characters of a word ends where the processor cannot foresee, and that costs more than the work.

use crate::text::Chunk;

const BYTES: usize = size_of::<Chunk>();

/// A bit for each place at which the two agree.
#[inline]
fn agreements(left: &Chunk, right: &Chunk) -> u16 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE2, and each load is of one chunk.
    return unsafe {
        use std::arch::x86_64::{_mm_cmpeq_epi8, _mm_loadu_si128, _mm_movemask_epi8};
        let [left, right] = [left, right].map(|chunk| _mm_loadu_si128(chunk.as_ptr().cast()));
        _mm_movemask_epi8(_mm_cmpeq_epi8(left, right)) as u16
    };
    #[cfg(not(target_arch = "x86_64"))]
    (0..BYTES).map(|index| u16::from(left[index] == right[index]) << index).sum()
}

/// The first place from `from` on, which may be among the zeroes.
#[inline]
pub fn find(chunks: &[Chunk], wanted: u8, mut from: usize) -> Option<usize> {
    let bytes = chunks.as_flattened();
    while from < bytes.len() {
        let start = from.min(bytes.len() - BYTES);
        let found = agreements(bytes[start..].first_chunk()?, &[wanted; BYTES]) >> (from - start);
        if found != 0 {
            return Some(from + found.trailing_zeros() as usize);
        }
        from += BYTES;
    }
    None
}

/// How often a byte other than zero occurs.
#[inline]
pub fn count(chunks: &[Chunk], wanted: u8) -> usize {
    chunks.iter().map(|chunk| agreements(chunk, &[wanted; BYTES]).count_ones() as usize).sum()
}

/// The first place at which they differ, which may be among the zeroes of either.
#[inline]
pub fn mismatch(left: &[Chunk], right: &[Chunk]) -> Option<usize> {
    left.iter().zip(right).enumerate().find_map(|(index, (left, right))| {
        let differences = !agreements(left, right);
        (differences != 0).then(|| index * BYTES + differences.trailing_zeros() as usize)
    })
}

/// The same as [`xten_abi::string::hash`].
#[inline]
pub fn hash(chunks: &[Chunk], length: usize) -> u32 {
    /// Each zero at the end has multiplied the hash by 31, which is odd and so can be divided by.
    const UNDO_ZEROES: [u32; BYTES] = {
        const INVERSE: u32 = 31_u32.wrapping_pow((1 << 31) - 1);
        let (mut factors, mut used) = ([0; BYTES], 0);
        while used < BYTES {
            factors[used] = INVERSE.wrapping_pow((BYTES - used) as u32);
            used += 1;
        }
        factors
    };
    let append = |hash: u32, word: &[u8; 8]| {
        // No lane overflows: the hash of two bytes fits 16 bits, and that of four 32.
        let (word, bytes, pairs) = (u64::from_le_bytes(*word), 0x00ff_00ff_00ff_00ff, 0x0000_ffff_0000_ffff);
        let twos = (word & bytes) * 31 + (word >> 8 & bytes);
        let fours = (twos & pairs) * 31_u64.pow(2) + (twos >> 16 & pairs);
        let eight = (fours as u32).wrapping_mul(31_u32.pow(4)).wrapping_add((fours >> 32) as u32);
        hash.wrapping_mul(31_u32.wrapping_pow(8)).wrapping_add(eight)
    };
    let hash = chunks.iter().fold(0, |hash, chunk| chunk.as_chunks().0.iter().fold(hash, append));
    hash.wrapping_mul(UNDO_ZEROES[length % BYTES])
}

/// Two strings that fit one chunk together, with a zero to spare.
#[inline]
pub fn join(left: Chunk, left_length: usize, right: Chunk) -> Chunk {
    (u128::from_le_bytes(left) | u128::from_le_bytes(right) << (8 * left_length)).to_le_bytes()
}

const DIGIT_ZEROES: u64 = u64::from_ne_bytes([b'0'; 8]);

/// The decimal digits of a number that has at most eight, and how many there are.
#[inline]
pub fn digits(number: u32) -> (Chunk, usize) {
    // The word is split in halves three times. Each division is a product, exact for the lanes' range.
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    let ones = tens | (twos - 10 * tens) << 8;
    let leading_zeroes = (ones | 1 << 56).trailing_zeros() / 8;
    let text = (ones + DIGIT_ZEROES) >> (8 * leading_zeroes);
    (u128::from(text).to_le_bytes(), 8 - leading_zeroes as usize)
}

/// The number that a string of one to eight bytes spells, if they are all decimal digits.
#[inline]
pub fn number(chunk: &Chunk, length: usize) -> Option<u32> {
    let word = u64::from_le_bytes(*chunk.first_chunk()?);
    let ones = (word ^ DIGIT_ZEROES) << (8 * (8 - length));
    // Adding 0x76 to a byte above 9 sets its high bit, unless that was set already.
    if (ones | ones.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080 != 0 {
        return None;
    }
    let twos = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some(fours as u32 * 10_000 + (fours >> 32) as u32)
}

#[cfg(test)]
mod tests {
    use xten_abi::string;

    use super::*;

    fn padded(bytes: &[u8]) -> Vec<Chunk> {
        let mut bytes = bytes.to_vec();
        bytes.resize(string::padded(bytes.len()), 0);
        bytes.as_chunks().0.to_vec()
    }

    #[test]
    fn chunks_agree_with_single_bytes() {
        for length in 0..50 {
            let bytes = Vec::from_iter((0..length).map(|index| [255, 0, b'a', 128][index * index % 7 % 4]));
            let chunks = padded(&bytes);
            let units = Vec::from_iter(bytes.iter().copied().map(u16::from));
            assert_eq!(hash(&chunks, length), string::hash(&units));
            assert_eq!(hash(&padded(&vec![255; length]), length), string::hash(&vec![255; length]));
            assert_eq!(count(&chunks, b'a'), bytes.iter().filter(|&&byte| byte == b'a').count());
            for from in 0..length {
                let expected = (from..length).find(|&index| bytes[index] == 255);
                assert_eq!(find(&chunks, 255, from), expected);
                let mut other = bytes.clone();
                other[from] ^= 1;
                assert_eq!(mismatch(&chunks, &padded(&other)), Some(from));
            }
        }
    }

    #[test]
    fn digits_agree_with_formatting() {
        // The halves of a number are independent, so each takes all its values.
        for value in (0..10_000).flat_map(|half| [half, half * 10_000, half * 10_000 + 9_999 - half]) {
            let (text, (chunk, length)) = (value.to_string(), digits(value));
            assert_eq!((chunk, length), (padded(text.as_bytes())[0], text.len()));
            assert_eq!(number(&chunk, length), Some(value));
        }
        for byte in (0..=255).filter(|byte: &u8| !byte.is_ascii_digit()) {
            assert_eq!(number(&padded(&[b'9', byte, b'0'])[0], 3), None);
            assert_eq!(number(&padded(&[byte])[0], 1), None);
        }
    }
}
