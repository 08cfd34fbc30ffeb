//! Bytes to text.

use std::{borrow::Cow, fmt, str::FromStr, sync::Arc};

use super::guess::guess;

/// A text encoding, parsed from a name such as `utf-8`, `shift-jis`, `windows-1251` or `cp949`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

/// A name that is not an [`Encoding`]'s.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown encoding `{0}`; try utf-8, utf-16le, utf-16be, windows-1252, windows-1251, shift-jis, gbk or cp949")]
pub struct UnknownEncoding(String);

impl Encoding {
    /// UTF-8.
    pub const UTF_8: Self = Self(encoding_rs::UTF_8);

    /// The encoding that [`decode`] takes `bytes` to be in.
    pub fn of(bytes: &[u8], chosen: Option<Self>) -> Self {
        let marked = encoding_rs::Encoding::for_bom(bytes).map(|(encoding, _)| Self(encoding));
        marked.or(chosen).unwrap_or_else(|| Self(guess(bytes)))
    }

    /// `text` in this encoding, or `None` if that lacks one of its characters. No byte order mark is added.
    ///
    /// ```
    /// let encoding = fx_parser::Encoding::of(b"Intensit\xe4t", None);
    /// assert_eq!(encoding.encode("Größe").as_deref(), Some(&b"Gr\xf6\xdfe"[..]));
    /// assert_eq!(encoding.encode("光"), None);
    /// ```
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        if self.0 == encoding_rs::UTF_16LE {
            Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
        } else if self.0 == encoding_rs::UTF_16BE {
            Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect())
        } else {
            let (bytes, _, is_lossy) = self.0.encode(text);
            (!is_lossy).then(|| bytes.into_owned())
        }
    }
}

impl FromStr for Encoding {
    type Err = UnknownEncoding;

    fn from_str(name: &str) -> Result<Self, UnknownEncoding> {
        let lowercase = name.to_ascii_lowercase();
        let label = match lowercase.strip_prefix("cp").unwrap_or(&lowercase) {
            "932" => "shift_jis",
            "936" => "gbk",
            "949" => "euc-kr",
            "950" => "big5",
            "65001" => "utf-8",
            page if page.starts_with("125") => &format!("windows-{page}"),
            _ => &lowercase,
        };
        let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        encoding.map(Self).ok_or_else(|| UnknownEncoding(name.to_owned()))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0.name())
    }
}

/// Decodes text by its byte order mark, or else in the `chosen` encoding, or else in the most likely one.
///
/// ```
/// assert_eq!(fx_parser::decode(b"Intensit\xe4t", None), "Intensität");
/// ```
pub fn decode(bytes: &[u8], chosen: Option<Encoding>) -> Cow<'_, str> {
    let encoding = Encoding::of(bytes, chosen);
    match encoding.0.decode_with_bom_removal(bytes) {
        (_, true) if encoding == Encoding::UTF_8 => with_stray_bytes(bytes).into(),
        (text, _) => text,
    }
}

/// Decodes UTF-8, and takes what is not UTF-8 for Windows-1252.
fn with_stray_bytes(bytes: &[u8]) -> String {
    let chunks = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).utf8_chunks();
    let strays = |bytes| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
    chunks.flat_map(|chunk| [chunk.valid().into(), strays(chunk.invalid())]).collect()
}

/// Decodes a file, and brings it to the form that the lexer expects.
pub(crate) fn decode_source(bytes: &[u8], chosen: Option<Encoding>) -> Arc<str> {
    end_lines_with_newlines(without_end_marks(&decode(bytes, chosen))).into()
}

/// Drops the Ctrl-Z that DOS editors close a file with, and the NULs that pad a resource.
fn without_end_marks(text: &str) -> &str {
    const MARKS: [char; 2] = ['\x1a', '\0'];
    let content = text.trim_end_matches(|last: char| MARKS.contains(&last) || last.is_ascii_whitespace()).len();
    text[content..].find(MARKS).map_or(text, |mark| &text[..content + mark])
}

/// Turns each CR that does not lead up to an LF into one. The others stay, as white space, so most files need no copy.
fn end_lines_with_newlines(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    // Without an early exit, this loop is vectorised.
    let pairs = bytes.iter().zip(bytes.get(1..).unwrap_or_default());
    if !pairs.fold(false, |found, (&byte, &next)| found | ((byte == b'\r') & (next != b'\n'))) {
        return text.into();
    }
    let lines = text.split('\n').map(|line| line.trim_end_matches('\r').replace('\r', "\n"));
    lines.collect::<Vec<_>>().join("\n").into()
}
