//! Limits, and files that are built to be costly.

use std::io::{self, Read};

use sscodec::system::solve;
use sscodec::{ColorType, DecodeOptions, Error, Layout, Limit, Limits, Solver};

use crate::forge::{Forged, header, varints};
use crate::{GRAY_8, RGB_8, both_codings, decode, representation, two_pixels};

/// The limit that refuses the input, and what the input asked for.
#[track_caller]
fn exceeded(input: impl Read, options: &DecodeOptions) -> (Limit, u64) {
    match sscodec::decode_from(input, options) {
        Err(Error::LimitExceeded { limit, given, .. }) => (limit, given),
        other => panic!("no limit was exceeded: {other:?}"),
    }
}

/// Checks that the file decodes with a limit set to `needed`, and not with one less.
#[track_caller]
pub fn assert_needs(file: &[u8], limit: Limit, needed: u64) {
    let with = |max| {
        let mut options = DecodeOptions::default();
        let Limits { max_pixels, max_equations, max_frames, max_metadata_bytes, .. } =
            &mut options.limits;
        *match limit {
            Limit::Pixels => max_pixels,
            Limit::Equations => max_equations,
            Limit::Frames => max_frames,
            _ => max_metadata_bytes,
        } = max;
        options
    };
    sscodec::decode(file, &with(needed)).unwrap();
    assert_eq!(exceeded(file, &with(needed - 1)), (limit, needed));
}

#[test]
fn each_limit_admits_exactly_what_it_says() {
    for file in both_codings(&crate::image_with_every_chunk()) {
        assert_needs(&file, Limit::Pixels, 6 * 3 * 3);
        assert_needs(&file, Limit::Frames, 3);
        assert_needs(&file, Limit::MetadataBytes, 15 + 5);
    }
    assert_needs(&two_pixels().join(), Limit::Pixels, 2);
    assert_needs(&two_pixels().join(), Limit::Equations, 1);
}

#[test]
fn skipped_chunks_share_the_limit_on_metadata() {
    let (metadata, skipped) = (b"tEXt\x01a", [0; 10]);
    let before = two_pixels().with(b'M', metadata).with(b'x', &skipped).with(b'y', &skipped);
    assert_needs(&before.join(), Limit::MetadataBytes, 12 + 12 + 6);
    let after = two_pixels().with(b'x', &skipped).with(b'M', metadata);
    assert_needs(&after.join(), Limit::MetadataBytes, 8 + 12);
}

#[test]
fn pack_writes_no_more_records_than_the_format_allows() {
    const TOO_MANY: usize = 4 + (1 << 24) + 1;
    let layout = Layout::new(1, 1, ColorType::Gray, 8);
    let refusal = |given| sscodec::pack(&layout, &given).unwrap_err().to_string();
    let equations =
        representation([1, 1], std::iter::repeat_n(&[0, 0, 0, 0, 1], TOO_MANY), &[[0; 3]]);
    assert!(refusal(equations).contains("16777221 equations"));
    let assignments = representation([1, 1], &[], std::iter::repeat_n(&[0; 3], TOO_MANY));
    assert!(refusal(assignments).contains("16777221 assignments"));
}

#[test]
fn endless_input_is_refused() {
    let mut options = DecodeOptions::default();
    options.limits.max_metadata_bytes = 1 << 16;
    let start = header(2, 1, GRAY_8, 1);
    assert_eq!(exceeded(start.chain(io::repeat(b'x')), &options).0, Limit::MetadataBytes);

    let after_the_end = two_pixels().join();
    let too_long = [start, vec![b'E'], varints(&[32 * (4 * 2 + (1 << 24)) + 1])].concat();
    for (start, message) in [(after_the_end, "bytes follow"), (too_long, "too long")] {
        let error = sscodec::decode_from(start.chain(io::repeat(0)), &options).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}

/// Runs `body` in a process of its own that may use 64 MiB. `test` names the calling test.
#[cfg(target_os = "linux")]
fn in_little_memory(test: &str, body: impl FnOnce()) {
    const MARK: &str = "SSCODEC_TEST_LITTLE_MEMORY";
    if std::env::var_os(MARK).is_some() {
        return body();
    }
    let output = std::process::Command::new("sh")
        .args(["-c", r#"ulimit -d 65536 && exec "$0" --exact "limits::$1""#])
        .args([std::env::current_exe().unwrap(), test.into()])
        .envs([(MARK, "1"), ("RUST_BACKTRACE", "0")])
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains("1 passed"), "{report}{output:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn huge_claims_cost_no_memory() {
    in_little_memory("huge_claims_cost_no_memory", || {
        let options = DecodeOptions::default();
        let most = u64::from(u32::MAX);
        let start = |side, rest: &[u8], numbers: &[u64]| {
            [&header(side, side, GRAY_8, 1), rest, &varints(numbers)].concat()
        };
        for (file, limit, given) in [
            (start(most, b"", &[]), Limit::Pixels, most * most),
            (start(1, b"A", &[5, most]), Limit::Frames, most),
            (start(16384, b"A", &[1, 3]), Limit::Pixels, 3 << 28),
            (start(1, b"M", &[1 << 40]), Limit::MetadataBytes, 1 << 40),
            (start(1, b"x", &[u64::MAX]), Limit::MetadataBytes, u64::MAX),
            (start(16384, b"Q", &[u64::MAX, u64::MAX]), Limit::Equations, u64::MAX),
        ] {
            assert_eq!(exceeded(&file[..], &options), (limit, given));
        }
        // Within the limits, but with no data behind the counts.
        for file in [
            start(16384, b"Q", &[1 << 40, 1 << 29]),
            start(16384, b"Q\x01\x00C", &[1 << 40, 1 << 30]),
            start(16384, b"E", &[1 << 34]),
            start(1, b"Q", &[1 << 40, 4 + (1 << 24)]),
            start(1, b"E", &[32 * (4 + (1 << 24))]),
        ] {
            assert!(crate::refusal(&file).contains("cut short"));
        }
    });
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_allocation_is_an_error() {
    in_little_memory("a_failed_allocation_is_an_error", || {
        let side = 16384;
        let flat = varints(&[3, 0, 0, 0, 1, side - 1, 0, 0, 1, 0, side - 1, 0, 0, 1, 1, side - 1]);
        let file = two_pixels().with_header(header(side, side, GRAY_8, 1)).with(b'Q', &flat).join();
        for solver in [Solver::Auto, Solver::Shorten, Solver::Doubling, Solver::Naive] {
            let mut options = DecodeOptions::default();
            options.solver = solver;
            let result = sscodec::decode(&file, &options);
            assert!(matches!(result, Err(Error::OutOfMemory { .. })), "{solver:?}");
        }

        // The streams of a small image under the header of a huge one.
        let [_, modelled] =
            both_codings(&crate::counting(Layout::new(4, 4, ColorType::Gray, 8), 16));
        let huge = Forged::split(&modelled).with_header(header(side, side, GRAY_8, 1));
        assert!(decode(&huge.join()).is_err());

        let long_stream = [header(side, side, GRAY_8, 1), vec![b'E'], varints(&[1 << 30])].concat();
        let result = sscodec::decode_from(long_stream.chain(io::repeat(0)), &Default::default());
        assert!(matches!(result, Err(Error::OutOfMemory { .. })));
    });
}

/// The squares hold 10^10 cells in all, 40,000 times the matrix.
#[test]
fn very_many_large_overlapping_equations_decode() {
    const SIDE: u32 = 512;
    // Every offset is even, and so a checkerboard solves the system.
    let equations: Vec<[u32; 5]> = (0..100_000_u32)
        .map(|index| {
            let [a, b, c, d] = crc32fast::hash(&index.to_le_bytes()).to_le_bytes().map(u32::from);
            [a % 96 * 2, b % 96 * 2, c % 96 * 2, d % 96 * 2, SIDE - 190]
        })
        .collect();
    let components = solve(representation([SIDE; 2], &equations, &[]).system(), Solver::Auto);
    let color = |row, col| (row + col) % 2;
    let assignments: Vec<_> = components
        .unwrap()
        .free_cells()
        .map(|at| [at.row, at.col, color(at.row, at.col)])
        .collect();
    assert!(assignments.len() < 1000);

    let layout = Layout::new(SIDE, SIDE, ColorType::Gray, 1);
    let file = sscodec::pack(&layout, &representation([SIDE; 2], &equations, &assignments));
    let image = decode(&file.unwrap()).unwrap();
    assert!(
        image.samples().iter().zip(0..).all(|(&got, at)| color(at / SIDE, at) == u32::from(got))
    );
}

#[test]
fn a_huge_modelled_matrix_with_no_data_is_refused() {
    for (equations, values) in (0..3).flat_map(|one| (0..5).map(move |other| (one, other))) {
        for equations in [vec![equations], vec![equations, 0x5a, 0xa4]] {
            let chunks = vec![(b'E', equations), (b'V', vec![values, 0x5a, 0xa5])];
            let file = Forged { header: header(16384, 16384, RGB_8, 1), chunks, ..two_pixels() };
            assert!(matches!(decode(&file.join()), Err(Error::Corrupt(_))));
        }
    }
}
