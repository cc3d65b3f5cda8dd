//! Cuts pixels into literals and copies, greedily, with chains of equal hashes as deflate does.

use crate::entropy::{digits, hash};

/// The longest copy, and the farthest, that lossless WebP can state.
const LONGEST: usize = 4096;
const FARTHEST: usize = (1 << 20) - 120;
/// The pixels that a hash covers.
const HASHED: usize = 4;
/// Earlier places that are tried for each copy. More find longer copies, and take longer.
const TRIES: usize = 24;
/// Of a longer copy only this many last places enter the chains. That makes flat areas quick.
const INDEXED_TAIL: usize = 32;
/// About the bits of a copy from the pixel above or to the left, and the least of any other.
const COPY_BITS: usize = 7;

#[derive(Clone, Copy)]
pub enum Token {
    Literal,
    Copy { len: u16, distance: u32 },
}

/// The tokens for rows of `cols` pixels, of which a literal is taken to cost `literal_bits`.
pub fn tokens(pixels: &[u32], cols: usize, literal_bits: usize) -> Vec<Token> {
    let bits = digits(pixels.len() as u32).clamp(4, 16);
    // Places count from 1, so that 0 ends a chain.
    let (mut heads, mut links) = (vec![0u32; 1 << bits], vec![0u32; pixels.len()]);
    let slot = |at: usize| {
        let window = pixels[at..].first_chunk::<HASHED>()?;
        Some((hash(window.map(u64::from)) >> (64 - bits)) as usize)
    };
    let (mut tokens, mut at) = (Vec::new(), 0);
    while at < pixels.len() {
        let ahead = &pixels[at..pixels.len().min(at + LONGEST)];
        let earlier = |place: u32| (place as usize).checked_sub(1);
        let first = slot(at).and_then(|slot| earlier(heads[slot]));
        let chain = std::iter::successors(first, |&place| earlier(links[place])).take(TRIES);
        let distances = [1, cols].into_iter().chain(chain.map(|place| at - place));
        let (mut token, mut len, mut best_gain) = (Token::Literal, 1, 0);
        for distance in distances.filter(|&distance| distance <= at.min(FARTHEST)) {
            let source = &pixels[at - distance..];
            // Only a longer copy can gain more, since they come ever farther.
            if ahead.get(len).is_none_or(|&pixel| source[len] != pixel) {
                continue;
            }
            let matched = ahead.iter().zip(source).take_while(|(own, other)| own == other).count();
            let far =
                if distance == 1 || distance == cols { 0 } else { digits(distance as u32 + 120) };
            let gain = (matched * literal_bits).saturating_sub(COPY_BITS + far as usize);
            if gain > best_gain {
                token = Token::Copy { len: matched as u16, distance: distance as u32 };
                (len, best_gain) = (matched, gain);
            }
        }
        for place in
            std::iter::once(at).chain(at + len.saturating_sub(INDEXED_TAIL).max(1)..at + len)
        {
            if let Some(slot) = slot(place) {
                links[place] = std::mem::replace(&mut heads[slot], place as u32 + 1);
            }
        }
        tokens.push(token);
        at += len;
    }
    tokens
}
