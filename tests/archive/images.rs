//! Everything comes back, and repeats are found.

use std::time::{Duration, UNIX_EPOCH};

use sscodec::archive::Kind;
use sscodec::{Animation, ColorType::*, Delay, MetadataChunk};

use super::*;

fn random_image(seed: u64) -> Image {
    let random = &mut fastrand::Rng::with_seed(seed);
    let (color, depths): (_, &[u8]) = match seed % 6 {
        0 => (Gray, &[1, 2, 4, 8, 16]),
        1 => (GrayAlpha, &[8, 16]),
        2 => (Rgb, &[8, 16]),
        3 => (Rgba, &[8, 16]),
        _ => (Indexed, &[1, 2, 4, 8]),
    };
    let depth = *random.choice(depths).unwrap();
    let mut layout = Layout::new(random.u32(1..30), random.u32(1..30), color, depth);
    let mut top = (u16::MAX >> (16 - depth)) as u8 >> random.u8(..3);
    if color == Indexed {
        // Few levels give equal entries.
        let levels = *random.choice(&[1, 3, 255]).unwrap();
        layout.palette = (0..=top).map(|_| [(); 4].map(|()| random.u8(..=levels))).collect();
        layout
            .palette
            .sort_by_key(|entry| entry.map(|sample| sample * u8::from(seed.is_multiple_of(4))));
        top >>= random.u8(..3);
    } else if matches!(color, Gray | Rgb) && random.bool() {
        layout.transparent = Some(vec![top.into(); color.channels()]);
    } else if color == Rgba {
        layout.palette = vec![[1, 2, 3, 255]; random.usize(..3)];
    }
    if random.u8(..4) == 0 {
        let delays = (0..random.u32(1..4)).map(|numerator| Delay { numerator, denominator: 7 });
        let animation = layout.animation.insert(Animation::new(delays.collect(), 3));
        animation.hidden_first_frame = animation.delays.len() == 3;
    }
    layout.metadata =
        vec![MetadataChunk { name: *b"tEXt", data: vec![65; seed as usize] }; random.usize(..3)];
    noise(seed, layout, top)
}

#[test]
fn every_layout_comes_back_and_always_as_the_same_bytes() {
    let images = Vec::from_iter((0..300).map(|seed| (format!("{seed}"), random_image(seed))));
    let build = || {
        let mut file = Memory::default();
        for images in images.chunks(130) {
            add(&mut file, &Vec::from_iter(images.iter().map(|(name, image)| (&name[..], image))));
        }
        file
    };
    let (file, archive) = (build(), open(&build()));
    assert_eq!(file.get_ref().len() as u64, archive.sizes().total);
    assert!(file.get_ref() == build().get_ref());
    images.iter().for_each(|(name, image)| assert_eq!(read(&archive, name), *image, "{name}"));
    archive.check(|_, read| read.unwrap()).unwrap();
}

/// An indexed image of 256 colours, and the same as RGBA.
fn twins() -> (Image, Image) {
    let mut layout = Layout::new(64, 64, Indexed, 8);
    layout.palette = (0..=255u8).map(|entry| [entry, entry.wrapping_mul(7), !entry, 255]).collect();
    let indexed = noise(1, layout.clone(), 255);
    let colors = indexed.samples().iter().flat_map(|&index| layout.palette[usize::from(index)]);
    let direct = Image::new(Layout::new(64, 64, Rgba, 8), colors.collect()).unwrap();
    (indexed, direct)
}

#[test]
fn repeats_are_found_across_pixel_formats_and_sizes() {
    let ((indexed, direct), file) = (twins(), &mut Memory::default());
    assert!(add(file, &[("direct", &direct)]) > 4000);
    assert!(add(file, &[("indexed", &indexed)]) < 400, "a known colour costs a byte in a palette");
    let rows = direct.samples().chunks(4 * 64).skip(9).flat_map(|row| &row[4 * 5..4 * 55]);
    let part = Image::new(Layout::new(50, 55, Rgba, 8), rows.copied().collect()).unwrap();
    assert!(add(file, &[("part", &touched(&part, 4003))]) < 400);
    let archive = open(file);
    assert_eq!(read(&archive, "indexed"), indexed);
    assert_eq!(archive.entry("indexed").unwrap().hash(), Some(crc32fast::hash(direct.samples())));
}

#[test]
fn equal_images_and_equal_metadata_cost_a_few_bytes() {
    let described = |seed| {
        let (mut layout, samples) = shot(seed).into_parts();
        layout.metadata.push(MetadataChunk { name: *b"iCCP", data: shot(99).samples().into() });
        Image::new(layout, samples).unwrap()
    };
    let size = |images: &[Image]| {
        let names = Vec::from_iter((0..images.len()).map(|number| format!("copy {number:03}.png")));
        add(&mut Memory::default(), &Vec::from_iter(names.iter().map(String::as_str).zip(images)))
    };
    assert!(size(&vec![described(1); 101]) < size(&[described(1)]) + 100 * 4);
    assert!(size(&[described(1), described(2)]) < 3 * 5760 + 600);
}

#[test]
fn files_folders_and_times_come_back() {
    let long = Vec::from_iter((0..9_000_000u32).map(|at| (at >> 12) as u8));
    let times = [UNIX_EPOCH + Duration::new(1 << 31, 500), UNIX_EPOCH - Duration::new(9, 700)];
    let mut options = WriteOptions::default();
    options.encode.effort = sscodec::Effort::FASTEST;
    let mut file = Memory::default();
    let mut writer = Writer::create(&mut file, &options).unwrap();
    writer.add_bytes("long", &long[..], Some(times[0])).unwrap();
    writer.add_bytes("nothing", &[][..], None).unwrap();
    writer.add_folder("empty/folder", Some(times[1])).unwrap();
    assert!(writer.finish().unwrap() < 30_000);
    let archive = open(&file);
    let [folder, first, second] = archive.all_entries() else { panic!() };
    assert_eq!(
        (folder.kind, folder.modified, first.modified),
        (Kind::Folder, Some(times[1]), Some(times[0]))
    );
    let mut bytes = Vec::new();
    [first, second].iter().for_each(|entry| archive.read_bytes(entry, &mut bytes).unwrap());
    assert!(bytes == long);
}

#[test]
#[ignore = "slow"]
fn one_image_needs_a_bounded_number_of_pixels_however_many_there_are() {
    let mut samples = vec![9; 2048 * 2048];
    samples[..5760].copy_from_slice(shot(1).samples());
    let first = Image::new(Layout::new(2048, 2048, Gray, 8), samples).unwrap();
    let mut file = Memory::default();
    for number in 0..24 {
        let added = add(
            &mut file,
            &[
                ("a", &touched(&first, number)),
                (&format!("{number}"), &touched(&first, 99 + number)),
            ],
        );
        assert!(number == 0 || added < 1000, "update {number} takes {added} bytes");
    }
    let archive = open(&file);
    let reach = archive.all_entries().iter().map(|entry| archive.reach(entry).unwrap()).max();
    assert!((1 << 26..=1 << 27).contains(&reach.unwrap()));
    archive.check(|_, read| read.unwrap()).unwrap();
}

/// 128 x 128 RGB pixels in eight colours, which depend on the `skin`.
fn sprite_sheet(skin: u8) -> Image {
    let places = noise(1, Layout::new(128, 128, Gray, 8), 7);
    let colors = places.samples().iter().flat_map(|&place| [30 * place, skin, place ^ skin]);
    Image::new(Layout::new(128, 128, Rgb, 8), colors.collect()).unwrap()
}

#[test]
fn a_recoloured_image_costs_its_colours_and_no_pixels() {
    let ([first, second, third], file) = ([1, 50, 99].map(sprite_sheet), &mut Memory::default());
    add(file, &[("a", &first), ("b", &second)]);
    let pictures = open(file).sizes().pictures;
    assert!(add(file, &[("a", &third), ("copy of b", &second)]) < 250);
    assert_eq!(open(file).sizes().pictures, pictures);
    let edited = touched(&second, 9000);
    assert!(add(file, &[("b", &edited)]) < 500);
    let archive = open(file);
    let images = archive.all_entries().iter().map(|entry| archive.read_page(entry, 0).unwrap());
    assert_eq!(Vec::from_iter(images), [first, third, second.clone(), edited, second]);
    assert_eq!(archive.reach(&archive.versions("b")[0]).unwrap(), 128 * 128);
}

#[test]
fn grey_images_are_found_among_coloured_ones() {
    let (grey, file) = (noise(1, Layout::new(64, 64, Gray, 8), 255), &mut Memory::default());
    add(file, &[("grey", &grey)]);
    for color in [Rgb, Rgba] {
        let pixels = grey.samples().iter().map(|&it| [it, it, it, 255]);
        let samples = pixels.flat_map(|pixel| pixel.into_iter().take(color.channels()));
        let image = Image::new(Layout::new(64, 64, color, 8), samples.collect()).unwrap();
        let image = touched(&image, 5003);
        assert!(add(file, &[("tinted", &image)]) < 400);
        assert_eq!(read(&open(file), "tinted"), image);
    }
}
