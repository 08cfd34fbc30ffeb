//! A single compiled shader.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    let ([_, _, 0xfe | 0xff, 0xff, ..] | [_, _, b'X', b'T', ..]) = bytes else { return Corpus::Reject };
    fxkit_fuzz::compiled(bytes);
    Corpus::Keep
});
