//! What holds for any input.

use fx_parser::{MemoryIncludes, NoIncludes, Options, Source};
use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::RngSeed,
};

use crate::{INPUTS, outline::Outline, parse, reports};

const PIECES: &str = "\n \n \n \r \t \\ \\\n // /* */ \" ' # ## #@ ; , . : :: ? ( ( ) ) [ ] { } < > = >= + - ! * é 光 \0 \u{feff} \
    0 1 09 0x 1. .5e 1.#INF 2d a b F F( G float float4 vector matrix struct typedef unsigned const if else for do switch case \
    technique pass asm decl compile sampler_state register namespace cbuffer vs.1.1 ps_2_0 mov r0 c[ defined __LINE__ __FILE__ \
    \n#define \n#define\tF(a,b) \n#define\tG \n#undef \n#if \n#ifdef \n#elif \n#else \n#endif \n#line \n#error \n#include \
    \n#include\"a\"\n \n#pragma \n#pragma\twarning( disable once def pack_matrix";

fn soup(most: usize) -> impl Strategy<Value = String> {
    let piece = (select(PIECES.split(' ').collect::<Vec<_>>()), select(&["", " ", " "][..]));
    vec(piece, 0..most).prop_map(|pieces| pieces.into_iter().flat_map(|(piece, gap)| [piece, gap]).collect())
}

/// One of the inputs, with a few stretches replaced.
fn damaged_input() -> impl Strategy<Value = Vec<u8>> {
    (select(&INPUTS[..]), vec((any::<Index>(), 0..12usize, soup(3)), 0..4)).prop_map(|((_, text), edits)| {
        let mut bytes = text.as_bytes().to_vec();
        for (place, length, replacement) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + length), replacement.into_bytes());
        }
        bytes
    })
}

/// Parses, preprocesses and shows everything, and checks that each message has a place.
fn exercise(bytes: &[u8], include: &str) {
    let (source, options) = (Source::bytes("main.fx", bytes), Options::default());
    let includes = MemoryIncludes::new().with("a", include);
    let parsed = fx_parser::parse(source, &options, &includes);
    Outline(&parsed.module).module();
    fx_parser::preprocess(source, &options, &includes);
    for report in reports(&parsed).iter().take(parsed.diagnostics.iter().count()) {
        assert!(report.location().is_some(), "{report:?}");
        assert!(!report.to_string().is_empty());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_bytes_are_survived(bytes in vec(any::<u8>(), 0..200)) {
        exercise(&bytes, "");
    }

    #[test]
    fn any_tokens_are_survived(text in soup(60), include in soup(10)) {
        exercise(text.as_bytes(), &include);
    }

    #[test]
    fn any_macros_are_survived(first in soup(8), second in soup(8), uses in soup(20)) {
        exercise(format!("#define F(a, b) {first}\n#define G {second}\nfloat a = F(G, F(1, a)) {uses}").as_bytes(), "");
    }

    #[test]
    fn damaged_effects_are_survived(bytes in damaged_input()) {
        exercise(&bytes, "");
    }

    #[test]
    fn preprocessed_text_parses_to_the_same_tree(bytes in damaged_input()) {
        let (source, options) = (Source::bytes("main.fx", &bytes), Options::default());
        let direct = fx_parser::parse(source, &options, &NoIncludes);
        if !direct.diagnostics.has_errors() {
            let again = parse(&fx_parser::preprocess(source, &options, &NoIncludes).text);
            prop_assert_eq!(Outline(&again.module).module(), Outline(&direct.module).module());
        }
    }
}
