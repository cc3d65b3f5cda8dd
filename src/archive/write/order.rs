//! Puts like images next to each other, so that they share a segment.
//!
//! Names are a good order already. An image is only moved to follow an earlier one that it is much
//! like, such as the same screen in another theme from another folder.

use std::collections::HashMap;

use super::pages::Frames;
use super::traits::{Class, Traits};
use crate::Image;

/// With this many bins in common, an image follows another.
const FOLLOWS: u32 = 10;

/// What the order of an image depends on.
pub(in crate::archive) fn survey(image: &Image) -> Option<Traits> {
    Traits::of(&Frames::new(image, false).iter().next()?.ok()?).ok()
}

/// The order in which to add files that are sorted by name. Those that are no images come first.
pub(in crate::archive) fn arrange(files: &[Option<Traits>]) -> Vec<usize> {
    let mut followers = vec![Vec::new(); files.len()];
    let (mut leaders, mut latest) = (Vec::new(), HashMap::new());
    for (index, file) in files.iter().enumerate() {
        // Thousands of small images share a segment anyway.
        let Some(own) = file.filter(|traits| traits.class != Class::Small) else {
            leaders.push(index);
            continue;
        };
        let bins = own.print.bins.into_iter().enumerate();
        let candidates = bins.filter_map(|bin| latest.insert((own.class, bin), index));
        let rated = candidates.filter_map(|at| Some((own.print.likeness(&files[at]?.print), at)));
        match rated.max().filter(|&(likeness, _)| likeness >= FOLLOWS) {
            Some((_, leader)) => followers[leader].push(index),
            None => leaders.push(index),
        }
    }
    leaders.sort_by_key(|&index| files[index].map(|traits| traits.class));
    leaders.reverse();
    let mut order = Vec::new();
    while let Some(index) = leaders.pop() {
        order.push(index);
        leaders.extend(followers[index].iter().rev());
    }
    order
}
