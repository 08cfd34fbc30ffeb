//! An XNB file. The input is its flags and its body, so that the header always has the right size.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [flags, body @ ..] = bytes else { return };
    let size = body.len() as u32 + 10;
    fxkit_fuzz::compiled(&[b"XNBw\x05", &[*flags][..], &size.to_le_bytes(), body].concat());
});
