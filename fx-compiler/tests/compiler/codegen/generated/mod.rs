//! Random programs give the same results from source, and from bytecode, as when they are interpreted as written.

mod functions;
mod generator;
mod interpreter;
mod program;
mod text;

use fx_compiler::Options;
use fx_ir::effect::Packing;
use fx_ir::shader::Port;

use super::{Outputs, Written, assert_outputs, run, without_preshaders};
use crate::language::machine::port;
use generator::Generator;
use interpreter::Interpreter;

/// `FXKIT_PROGRAMS` asks for a longer run.
const PROGRAMS: u64 = 20;

fn check(profile: &str) {
    let count = std::env::var("FXKIT_PROGRAMS").map_or(PROGRAMS, |count| count.parse().unwrap());
    let (mut checked, mut fitting) = (0, 0);
    for seed in 0..count {
        let mut generator = Generator::new(seed, profile);
        let program = generator.program();
        let mut options = if seed % 2 == 0 { Options::default() } else { without_preshaders() };
        options.packing = if seed % 3 == 0 { Packing::RowMajor } else { Packing::ColumnMajor };
        let source = program.to_string();
        let written =
            Written::try_new(&source, profile, &options).unwrap_or_else(|failure| panic!("{source}\n{failure}"));
        fitting += u64::from(!written.warnings.iter().any(|warning| warning.message.contains("does not fit")));
        for inputs in [(); 2].map(|()| [generator.vector(), generator.vector()]) {
            let Some((results, discards)) = Interpreter::run(&program, inputs) else { continue };
            let mut expected: Outputs = program.semantics().map(port).into_iter().zip(results).collect();
            expected.insert(Port::Discard, vec![discards.into()]);
            assert_outputs(&run(written.source.as_bytes(), inputs), &expected, format_args!("{source}"));
            written.assert_gives(&expected, inputs);
            checked += 1;
        }
    }
    assert!(checked > count, "only {checked} runs of {count} programs were exact enough to check");
    assert!(fitting >= count / 4, "only {fitting} of {count} programs fit {profile}");
}

#[test]
fn vertex_shaders_of_model_1() {
    check("vs_1_1");
}

#[test]
fn vertex_shaders_of_model_2() {
    check("vs_2_0");
    check("vs_2_a");
}

#[test]
fn vertex_shaders_of_model_3() {
    check("vs_3_0");
}

#[test]
fn pixel_shaders_of_model_2() {
    check("ps_2_0");
    check("ps_2_a");
    check("ps_2_b");
}

#[test]
fn pixel_shaders_of_model_3() {
    check("ps_3_0");
}
