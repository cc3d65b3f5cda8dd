//! Any bytes give a document or an error that is safe to print. A document survives being written
//! and read again, and packs exactly when it has a unique solution.
#![no_main]

use sscodec::text::{self, Body, Document};
use sscodec::{Limits, Solver};

fn written(document: &Document) -> Vec<u8> {
    let mut bytes = Vec::new();
    text::write(document, &mut bytes).unwrap();
    bytes
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut limits = Limits::default();
    limits.max_pixels = 1 << 14;
    let document = match text::parse(data, &limits) {
        Ok(document) => document,
        Err(error) => return assert!(!error.to_string().contains(char::is_control)),
    };
    Document::new(document.layout().clone(), document.body().clone()).unwrap();
    let again = text::parse(&written(&document)[..], &limits).unwrap();
    let (before, after) = (document.representation(), again.representation());
    assert_eq!(document.layout(), again.layout());
    assert_eq!(before.assignments(), after.assignments());
    assert!(before.system().equations().eq(after.system().equations()));

    let unique = before.solve(Solver::Auto).is_ok();
    assert_eq!(sscodec::pack(document.layout(), before).is_ok(), unique);
    if let Body::MacroScheme(scheme) = document.body()
        && scheme.validate().is_ok()
    {
        assert!(unique || before.assignments().len() > 1, "only two symbols can contradict");
    }
});
