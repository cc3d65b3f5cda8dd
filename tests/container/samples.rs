//! The images in `corpus/samples`.

#[path = "../../examples/samples/drawing/mod.rs"]
mod drawing;

#[test]
fn the_samples_are_what_their_program_draws_and_come_back_in_both_codings() {
    for (name, drawn) in drawing::samples() {
        let png = std::fs::read(format!("corpus/samples/{name}.png")).unwrap();
        let stored = sscodec::files::read(&png, &Default::default()).unwrap().image;
        assert!(stored == drawn, "{name} differs from its drawing");
        for file in crate::both_codings(&drawn) {
            assert!(crate::decode(&file).unwrap() == drawn, "{name} did not come back");
        }
    }
}
