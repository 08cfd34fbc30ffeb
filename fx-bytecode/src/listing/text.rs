//! Names and strings in a listing. A compiled file can hold any byte in them.
//!
//! None may end its line, its comment or its declaration, whether the listing is read as an effect, in a C header or on
//! a terminal. Escapes are octal, since a hexadecimal one would take in the digits that follow it.

use std::borrow::Cow;

/// The name of a variable, a technique or a pass, a semantic, or a path such as `Looks[1].shader`.
pub(super) fn name(name: &str) -> Cow<'_, str> {
    let is_mark = |letter| matches!(letter, '_' | '$' | ':' | '.' | '[' | ']' | char::REPLACEMENT_CHARACTER);
    escaped(name, |letter| is_mark(letter) || letter.is_alphanumeric())
}

/// Words at the end of a line of comment, where `\` or `??/` would join the next line to it.
pub(super) fn remark(words: &str) -> Cow<'_, str> {
    escaped(words, |letter| matches!(letter, ' '..='~') && !matches!(letter, '\\' | '?' | '*'))
}

/// A string literal.
pub(super) fn quoted(bytes: &[u8]) -> String {
    let is_plain = |letter: char| !letter.is_control() && !matches!(letter, '"' | '\\') && !moves_text(letter);
    let mut literal = String::from('"');
    for chunk in bytes.utf8_chunks() {
        literal += &escaped(chunk.valid(), is_plain);
        literal.extend(chunk.invalid().iter().copied().flat_map(octal));
    }
    literal + "\""
}

/// Whether it is one of Unicode's separators of lines, or its controls of direction.
fn moves_text(letter: char) -> bool {
    matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escaped(text: &str, is_plain: impl Fn(char) -> bool) -> Cow<'_, str> {
    if text.chars().all(&is_plain) {
        return text.into();
    }
    let mut escaped = String::new();
    for letter in text.chars() {
        match is_plain(letter) {
            true => escaped.push(letter),
            false => escaped.extend(letter.encode_utf8(&mut [0; 4]).bytes().flat_map(octal)),
        }
    }
    escaped.into()
}

fn octal(byte: u8) -> [char; 4] {
    [b'\\', b'0' + (byte >> 6), b'0' + (byte >> 3 & 7), b'0' + (byte & 7)].map(char::from)
}
