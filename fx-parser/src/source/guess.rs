//! Telling the encoding of a file that does not state one.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// Decodes `bytes` in their most likely encoding.
pub(super) fn guess(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = match bytes {
        [1..=0x7f, 0, ..] => UTF_16LE,
        [0, 1..=0x7f, ..] => UTF_16BE,
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => return text.into(),
            Err(_) => code_page(bytes),
        },
    };
    encoding.decode_without_bom_handling(bytes).0
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()).take(20) {
        detector.feed(line, false);
    }
    detector.guess(None, Utf8Detection::Deny)
}
