use super::*;
use crate::system::Cell;
use crate::{ColorType, DecodeOptions, Effort, EncodeOptions, Error, Layout, Result};

fn rgb() -> Layout {
    Layout::new(1, 1, ColorType::Rgb, 8)
}

fn noise(random: &mut fastrand::Rng, layout: &Layout, size: Size, top: u8) -> Picture {
    let len = size.area() as usize * layout.bytes_per_pixel();
    Picture { size, samples: (0..len).map(|_| random.u8(..=top)).collect() }
}

fn planes(pictures: &[Picture]) -> Vec<Plane<'_>> {
    pictures.iter().map(Picture::plane).collect()
}

fn encode(layout: &Layout, references: &[Picture], new: &[Picture], effort: u8) -> Vec<u8> {
    let (references, pictures) = (&planes(references)[..], &planes(new)[..]);
    let hints = &[Hint { picture: 0, source: 0, offset: Cell { row: 1, col: 0 } }];
    let options = EncodeOptions { effort: Effort::new(effort).unwrap(), ..Default::default() };
    Draft { layout, references, pictures, hints }.encode(&options).unwrap().bytes
}

fn decode(layout: &Layout, references: &[Picture], bytes: &[u8]) -> Result<Vec<Picture>> {
    Segment::parse(bytes)?.decode(layout, &planes(references), &DecodeOptions::default())
}

#[test]
fn pictures_of_any_size_and_format_come_back_at_every_effort() {
    let mut indexed = Layout::new(1, 1, ColorType::Indexed, 2);
    indexed.palette = vec![[9, 9, 9, 255], [0; 4], [255; 4]];
    let plain = |color, depth| Layout::new(1, 1, color, depth);
    let layouts = [
        indexed,
        rgb(),
        plain(ColorType::Gray, 1),
        plain(ColorType::Rgba, 16),
        plain(ColorType::GrayAlpha, 8),
    ];
    for seed in 0..270 {
        let (random, layout) = (&mut fastrand::Rng::with_seed(seed), &layouts[seed as usize % 5]);
        let (known, mut all) = (random.usize(..4), Vec::<Picture>::new());
        for _ in 0..known + random.usize(1..5) {
            // Each picture has its own range, so references hold values that new ones lack.
            let top = (layout.max_sample().min(255) as u8) >> random.u8(..8);
            let size = Size { rows: random.u32(1..24), cols: random.u32(1..24) };
            let mut picture = noise(random, layout, size, top);
            if !all.is_empty() && random.bool() {
                picture = all[random.usize(..all.len())].clone();
                *random.choice(&mut picture.samples).unwrap() = random.u8(..=top);
            }
            all.push(picture);
        }
        let (references, new) = all.split_at(known);
        let bytes = encode(layout, references, new, 1 + (seed % 9) as u8);
        assert_eq!(decode(layout, references, &bytes).unwrap(), new, "seed {seed}");
    }
}

#[test]
fn what_a_reference_holds_costs_next_to_nothing() {
    let old = [noise(&mut fastrand::Rng::with_seed(1), &rgb(), Size { rows: 40, cols: 50 }, 255)];
    let mut new = old.clone();
    assert!(encode(&rgb(), &old, &new, 5).len() < 80);
    assert_eq!(decode(&rgb(), &old, &encode(&rgb(), &old, &new, 5)).unwrap(), new);
    new[0].samples[3000] ^= 1;
    let bytes = encode(&rgb(), &old, &new, 5);
    assert!(bytes.len() < 150, "{}", bytes.len());
    assert_eq!(decode(&rgb(), &old, &bytes).unwrap(), new);

    let mut wrong = old.clone();
    wrong[0].samples[700] ^= 1;
    assert!(matches!(decode(&rgb(), &wrong, &bytes), Err(Error::Corrupt(_))));
}

#[test]
fn enlarged_pictures_are_coded_at_their_true_size() {
    let random = &mut fastrand::Rng::with_seed(2);
    let small = [(); 2].map(|()| noise(random, &rgb(), Size { rows: 9, cols: 20 }, 255));
    let large = small.clone().map(|picture| Picture {
        size: Size { rows: 27, cols: 60 },
        samples: crate::raster::scale::enlarge(&picture.plane(), 3).unwrap(),
    });
    let bytes = encode(&rgb(), &large[..1], &large[1..], 5);
    assert_eq!(bytes.len(), encode(&rgb(), &small[..1], &small[1..], 5).len());
    assert_eq!(decode(&rgb(), &large[..1], &bytes).unwrap(), large[1..]);
}

#[test]
fn damage_is_refused_even_under_a_mended_checksum() {
    let random = &mut fastrand::Rng::with_seed(3);
    let all = [(); 3].map(|()| noise(random, &rgb(), Size { rows: 6, cols: 7 }, 3));
    let bytes = encode(&rgb(), &all[..1], &all[1..], 5);
    let end = bytes.len() - 4;
    for bit in 0..8 * end {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(Segment::parse(&damaged).is_err());
        let sum = checksum([&damaged[..end]]);
        damaged[end..].copy_from_slice(&sum.to_le_bytes());
        if let Ok(pictures) = decode(&rgb(), &all[..1], &damaged) {
            assert_eq!(pictures, all[1..]);
        }
    }
}

#[test]
fn references_and_padding_count_against_the_limit() {
    let random = &mut fastrand::Rng::with_seed(4);
    let all = [(2, 10), (5, 4), (3, 4), (1, 4)]
        .map(|(rows, cols)| noise(random, &rgb(), Size { rows, cols }, 9));
    let segment = Segment::parse(&encode(&rgb(), &all[..1], &all[1..], 5)).unwrap();
    assert_eq!(segment.cells(&[all[0].size]).unwrap(), (2 + 5 + 1) * 10);
    let mut options = DecodeOptions::default();
    options.limits.max_pixels = 79;
    let refused = segment.decode(&rgb(), &planes(&all[..1]), &options);
    assert!(matches!(refused, Err(Error::LimitExceeded { given: 80, .. })));
}
