//! Streams of frames, single frames, and the memory of long recordings.

use crate::Folder;

/// PPM frames of 160 x 120 pixels, in each of which one more pixel changes.
fn stream(frames: usize) -> Vec<Vec<u8>> {
    let mut screen = vec![0; 160 * 120 * 3];
    let mut next = |nth: usize| {
        screen[nth * 7919 % (160 * 120) * 3] = nth as u8 | 1;
        [b"P6\n160 120\n255\n", &screen[..]].concat()
    };
    (0..frames).map(&mut next).collect()
}

fn recorded(frames: &[Vec<u8>]) -> Folder {
    let folder = Folder::new();
    folder.put("in.ppm", frames.concat());
    folder.feed("in.ppm", "encode - --fps 12.5 -o r.sses").succeeds();
    folder
}

#[test]
fn a_stream_goes_in_and_comes_out_whole_or_frame_by_frame() {
    let frames = stream(300);
    let folder = recorded(&frames);
    folder.run("info r.sses").prints("300, played for ever").prints("scenes");
    folder.feed("r.sses", "check -").succeeds();
    let out = folder.feed("r.sses", "decode - --to ppm --frames").succeeds().says("125/10 frames");
    assert!(out.stdout == frames.concat());
    assert!(folder.run("decode r.sses --frame 288 --to ppm -o -").stdout == frames[288]);
    for ending in ["gif", "png", "webp"] {
        folder.run(&format!("decode r.sses -o r.{ending}")).succeeds();
        folder.feed(&format!("r.{ending}"), "encode - -f -o again.sses").succeeds();
        assert!(folder.run("decode again.sses --to ppm --frames -o -").stdout == frames.concat());
    }
}

#[test]
fn mistakes_are_named_and_leave_no_output() {
    let frames = stream(300);
    let folder = recorded(&frames);
    let (whole, file) = (frames.concat(), folder.get("r.sses"));
    folder.put("cut.ppm", &whole[..whole.len() - 1]);
    folder.put("mixed.ppm", [&frames[0][..], b"P5 1 1 255 x"].concat());
    folder.put("cut.sses", &file[..file.len() - 30]);
    let before = folder.names();
    folder.run("encode in.ppm").exits(1).says("--fps");
    folder.run("encode in.ppm --fps 0").exits(2);
    folder.run("encode a.png --fps 1").exits(1).says("is no PAM");
    folder.run("encode mixed.ppm --fps 1").exits(1).says("frame 1, whose size");
    folder.run("encode in.ppm --fps 1 --max-pixels 5000000").exits(1).says("--max-pixels");
    assert!(folder.run("encode cut.ppm --fps 1 -o -").exits(1).says("too early").stdout.is_empty());
    folder.run("decode r.sses --to pam").exits(1).says("--frames");
    folder.run("decode r.sses --frames").exits(2);
    folder.run("decode r.sses --frame 300").exits(1).says("r.sses: there is no frame 300");
    folder.run("decode r.sses --max-equations 1").exits(1).says("r.sses: ");
    assert!(folder.run("decode cut.sses --to pam --frames -o -").exits(1).stdout.is_empty());
    assert_eq!(folder.names(), before);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "slow"]
fn a_recording_goes_through_every_command_in_less_memory_than_its_frames_take() {
    let folder = Folder::new();
    folder.put("in.ppm", stream(1000).concat());
    // 570 MB of frames.
    let script = r#"ulimit -v 150000
        for n in 0 1 2 3 4 5 6 7 8 9; do cat in.ppm; done | "$P" encode -j1 - --fps 10 -o r.sses &&
        "$P" check -j1 r.sses && "$P" info r.sses &&
        for e in gif png webp; do
            "$P" decode -j1 r.sses -o r.$e && "$P" encode -j1 -f r.$e -o again.sses || exit 1
        done"#;
    let mut shell = std::process::Command::new("sh");
    folder
        .run_command(shell.args(["-c", script]).env("P", crate::PROGRAM))
        .succeeds()
        .prints("10000, played");
}
