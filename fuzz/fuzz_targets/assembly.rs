//! Shader assembly, through to the IR and to bytecode.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    let [b'v' | b'p', b's', ..] = bytes else { return Corpus::Reject };
    fxkit_fuzz::source(bytes);
    Corpus::Keep
});
