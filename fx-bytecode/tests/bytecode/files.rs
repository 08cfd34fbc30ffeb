//! What is written reads back, and what is damaged is refused at its place.

use fx_bytecode::effect::{Contents, EffectFile, Parameter, Variable};
use fx_bytecode::shader::Shader;
use fx_bytecode::{Binary, Problem, WriteError};
use fx_ir::effect::{Cell, Numeric, Scalar};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::generate::effect;

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn an_effect_reads_back_as_it_was_written(file in effect()) {
        prop_assert_eq!(Binary::from_bytes(&file.to_bytes()?)?, Binary::Effect(file));
    }

    #[test]
    fn a_cut_effect_is_refused_at_a_byte_inside_it(file in effect(), cuts in any::<[Index; 8]>()) {
        let bytes = file.to_bytes()?;
        // The last three bytes can be padding.
        for length in cuts.map(|cut| cut.index(bytes.len() - 3)) {
            let offset = Binary::from_bytes(&bytes[..length]).err().map(|error| error.offset);
            prop_assert!(offset.is_some_and(|offset| offset <= length), "{offset:?} of {length}");
        }
    }

    #[test]
    fn a_damaged_effect_is_listed_or_refused(file in effect(), changes in any::<[(Index, u32, Index); 16]>()) {
        let whole = file.to_bytes()?;
        for (place, word, shift) in changes {
            let mut bytes = whole.clone();
            bytes[4 * place.index(whole.len() / 4)..][..4].copy_from_slice(&(word >> shift.index(32)).to_le_bytes());
            match Binary::from_bytes(&bytes) {
                Ok(binary) => prop_assert!(binary.to_string().len() < 1 << 20),
                Err(error) => prop_assert!(error.offset <= bytes.len(), "{error}"),
            }
        }
    }
}

/// An effect that has one parameter, `float Gain = 2`.
pub(crate) fn small_effect() -> EffectFile {
    let value = Contents { cells: vec![Cell(2_f32.to_bits())], objects: Vec::new() };
    let ty = Numeric::scalar(Scalar::Float).into();
    let variable = Variable { name: "Gain".into(), semantic: String::new(), ty, value };
    EffectFile { parameters: vec![Parameter { variable, shared: false, annotations: Vec::new() }], techniques: vec![] }
}

pub(crate) fn bytes_of(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn the_layout_is_the_documented_one() {
    let header = [0xfeff_0901, 48];
    let values = [0, 5, u32::from_le_bytes(*b"Gain"), 0, 3, 0, 4, 0, 0, 1, 1, 2_f32.to_bits()];
    let structure = [1, 0, 0, 1, 16, 44, 0, 0, 0, 0];
    assert_eq!(small_effect().to_bytes(), Ok(bytes_of(&[&header[..], &values, &structure].concat())));
}

#[test]
fn a_message_names_the_field_and_its_byte() {
    let damaged = |offset: usize, word: u32| {
        let mut bytes = small_effect().to_bytes().unwrap();
        bytes[offset..][..4].copy_from_slice(&word.to_le_bytes());
        Binary::from_bytes(&bytes).unwrap_err().to_string()
    };
    assert_eq!(damaged(4, 999), "the offset of the effect's structure is 999, which is out of range (at byte 4)");
    assert_eq!(damaged(12, 999), "the length of a name is 999, which is out of range (at byte 12)");
    assert_eq!(damaged(24, 99), "a number's type is 0x63, which has no meaning here (at byte 24)");
    assert_eq!(damaged(56, 7), "the number of parameters is 7, which is out of range (at byte 56)");
    assert_eq!(damaged(76, 999), "the offset of a value is 999, which is out of range (at byte 76)");
    assert_eq!(damaged(40, u32::MAX), "the data ends in the middle of a value (at byte 96)");
}

#[test]
fn a_shader_has_the_tokens_of_the_driver_documentation() {
    let tokens = [0xffff_0200, 0x0200_0001, 0x800f_0800, 0xa0e4_0003, 0x0000_ffff];
    let shader = Shader::from_bytes(&bytes_of(&tokens)).unwrap();
    assert_eq!(shader.instructions[0].to_string(), "mov oC0, c3");
    assert_eq!(shader.to_bytes(), Ok(bytes_of(&tokens)));

    let fault = |tokens: &[u32]| Shader::from_bytes(&bytes_of(tokens)).map_err(|error| (error.offset, error.problem));
    assert_eq!(fault(&tokens[..4]), Err((16, Problem::Truncated { what: "a shader" })));
    assert_eq!(fault(&[0xffff_0200, 0x99]), Err((4, Problem::Unknown { what: "an opcode", value: 0x99 })));
    let too_long = [0xffff_0200, 0x0300_0001, 0x800f_0800, 0xa0e4_0003, 0x0000_ffff];
    assert_eq!(fault(&too_long), Err((4, Problem::Unknown { what: "an instruction's length", value: 3 })));
}

#[test]
fn a_value_must_match_its_type() {
    let mut file = small_effect();
    file.parameters[0].variable.value.cells.clear();
    assert_eq!(file.to_bytes(), Err(WriteError::ValueMismatch("Gain".into())));
}
