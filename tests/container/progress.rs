//! The callback that follows the work, and can cancel it.

use std::fmt::Debug;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::mpsc;

use sscodec::{
    ColorType, DecodeOptions, Effort, EncodeOptions, ErrorKind, Image, Layout, Progress, Result,
};

/// Rows of noise, each of which repeats.
fn image() -> Image {
    let mut random = fastrand::Rng::with_seed(1);
    let rows = (0..64).flat_map(|_| [(); 16].map(|()| random.u8(..8)).repeat(2));
    Image::new(Layout::new(32, 64, ColorType::Gray, 8), rows.collect()).unwrap()
}

/// What `work` gives, and what it reports to a callback that cancels from `stop` on.
fn watch<R>(stop: f64, work: impl Fn(Progress) -> R) -> (R, Vec<f64>) {
    let (sender, reports) = mpsc::channel();
    let result = work(Progress::new(move |done| {
        sender.send(done).unwrap();
        if done < stop { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }));
    (result, reports.try_iter().collect())
}

#[track_caller]
fn check<R: Debug + PartialEq>(expected: &R, work: impl Fn(Progress) -> Result<R>) {
    let (result, reports) = watch(2.0, &work);
    assert_eq!(&result.unwrap(), expected);
    assert!(reports.is_sorted() && reports[0] == 0.0, "{reports:?}");
    assert_eq!(reports.iter().position(|&done| done == 1.0), Some(reports.len() - 1));
    assert!(reports.windows(2).all(|pair| pair[1] - pair[0] < 0.4), "{reports:?}");
    for stop in [0.0, 0.1, 0.5, 1.0] {
        let (result, reports) = watch(stop, &work);
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!(reports.iter().filter(|&&done| done >= stop).count(), 1, "{reports:?}");
    }
}

#[test]
fn encoding_reports_steadily_and_stops_when_told() {
    let image = image();
    for (level, plain, threads) in [(1, false, 1), (5, false, 1), (9, false, 3), (5, true, 1)] {
        let mut options = EncodeOptions::default();
        (options.effort, options.plain) = (Effort::new(level).unwrap(), plain);
        options.threads = threads;
        check(&sscodec::encode(&image, &options).unwrap(), |progress| {
            let mut options = options.clone();
            options.progress = Some(progress);
            sscodec::encode(&image, &options)
        });
    }
}

#[test]
fn decoding_reports_steadily_and_stops_when_told() {
    let [_, file] = crate::both_codings(&image());
    check(&image(), |progress| {
        let mut options = DecodeOptions::default();
        options.progress = Some(progress);
        sscodec::decode(&file, &options)
    });
}

/// Fails to compile if the options lose a trait that programs may rely on.
const _: () = {
    const fn keeps<T>()
    where
        T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static,
    {
    }
    keeps::<EncodeOptions>();
    keeps::<DecodeOptions>();
};
