//! An `fx_2_0` file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fxkit_fuzz::compiled(bytes));
