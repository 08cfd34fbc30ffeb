//! Effect source, through to the IR and to bytecode.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fxkit_fuzz::source(bytes));
