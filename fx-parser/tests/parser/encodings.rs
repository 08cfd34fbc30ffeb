//! Files as people save them.

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use fx_parser::{Encoding, MemoryIncludes, NoIncludes, Options, Source, decode};

use crate::{messages, outline::Outline, parse, parse_with};

fn outline(bytes: &[u8], options: &Options) -> String {
    let parsed = fx_parser::parse(Source::bytes("main.fx", bytes), options, &NoIncludes);
    assert_eq!(messages(&parsed), [""; 0]);
    Outline(&parsed.module).module()
}

/// Asserts that `bytes` give the tree of `clean`, as the main file and as an include.
fn assert_same(bytes: &[u8], clean: &str) {
    let expected = Outline(&parse(clean).module).module();
    assert_eq!(outline(bytes, &Options::default()), expected);
    let included = parse_with("#include \"a\"", &Options::default(), &MemoryIncludes::new().with("a", bytes));
    assert_eq!(Outline(&included.module).module(), expected);
}

fn effect(words: &str) -> String {
    format!("// {words}\nstring Name = \"{words}\";\n#define A 1 \\\n + 2\nfloat B = A;\n")
}

#[test]
fn unicode_is_read_with_or_without_a_mark() {
    let clean = effect("Größe 光 🙂");
    for text in [clean.clone(), format!("\u{feff}{clean}")] {
        assert_same(text.as_bytes(), &clean);
        assert_same(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), &clean);
        assert_same(&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), &clean);
    }
}

#[test]
fn a_stray_byte_does_not_spoil_utf8() {
    let clean = effect("Größe");
    assert_same(&[b"string C = \"\xa9\";", clean.as_bytes()].concat(), &format!("string C = \"©\";{clean}"));
}

#[test]
fn code_pages_are_told_from_a_word_or_two() {
    let rows = [
        (WINDOWS_1252, &["Intensität", "Größe", "© 2004", "45°", "don’t", "Lumière", "ação"][..]),
        (WINDOWS_1251, &["Цвет", "Яркость", "сила света", "тень"]),
        (SHIFT_JIS, &["色", "光沢", "ライト", "明るさ", "表示"]),
        (GBK, &["颜色", "高光", "纹理", "环境光", "阴影"]),
        (EUC_KR, &["색상", "밝기", "그림자", "광원 위치"]),
    ];
    for (encoding, words) in rows {
        for clean in words.iter().map(|words| effect(words)) {
            assert_same(&encoding.encode(&clean).0, &clean);
        }
    }
}

#[test]
fn longer_text_can_be_in_other_code_pages() {
    let rows = [
        (SHIFT_JIS, "光の向きと強さをここで変えることができます。"),
        (WINDOWS_1251, "Здесь можно изменить направление и силу света. "),
        (BIG5, "這裡可以調整燈光的方向與強度。"),
        (WINDOWS_1250, "Zmień tutaj kierunek światła i głębokość cieni, które są zbyt słabe. "),
    ];
    for (encoding, sentence) in rows {
        let text = format!("x{}", sentence.repeat(40));
        assert_eq!(decode(&encoding.encode(&text).0, None), text);
    }
}

#[test]
fn a_trail_byte_is_not_a_backslash() {
    for clean in ["表", "性能", "ソ", "十"].map(effect) {
        let bytes = SHIFT_JIS.encode(&clean).0;
        assert!(bytes.windows(2).any(|pair| pair == b"\\\""));
        assert_same(&bytes, &clean);
    }
    assert_same(b"// \x95\x5c\r\nfloat Kept;", "float Kept;");
}

#[test]
fn line_ends_and_closing_marks_do_not_matter() {
    let clean = effect("plain");
    for end in ["\r\n", "\r", "\r\r\n"] {
        for mark in ["", "\x1a", "\x1a\r\n", "\0\0"] {
            assert_same((clean.replace('\n', end) + mark).as_bytes(), &clean);
        }
        let faulty = parse(&format!("{clean}?").replace('\n', end));
        assert!(messages(&faulty)[0].starts_with("main.fx(6,1)"));
    }
}

#[test]
fn a_chosen_encoding_beats_the_guess_but_not_a_mark() {
    let mut options = Options::default();
    options.encoding = Some("cp1251".parse().unwrap());
    assert_eq!(outline(b"string a = \"caf\xe9\";", &options), "String a = \"cafй\"");
    assert_eq!(outline(&UTF_8.encode("\u{feff}string a = \"é\";").0, &options), "String a = \"é\"");
}

#[test]
fn encodings_have_their_usual_names() {
    for (name, expected) in [("CP949", "EUC-KR"), ("shift-jis", "Shift_JIS"), ("936", "GBK"), ("utf-16be", "UTF-16BE")]
    {
        assert_eq!(name.parse::<Encoding>().unwrap().to_string(), expected);
    }
    assert!("klingon".parse::<Encoding>().unwrap_err().to_string().contains("`klingon`"));
}
