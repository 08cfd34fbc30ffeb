//! Loading from files, bytes and text.

use std::fs;
use std::sync::mpsc;

use fxkit::compiler::Options;
use fxkit::ir::shader::{Bank, Stage};
use fxkit::{Device, EffectPool, FileIncludes, Loader, NullBackend};

#[test]
fn a_confined_loader_reads_only_its_folder() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("mod");
    fs::create_dir(&folder).unwrap();
    fs::write(root.path().join("outer.fxh"), "float Outer = 1;").unwrap();
    fs::write(folder.join("a.fx"), "#include \"..\\outer.fxh\"\ntechnique {}").unwrap();

    assert_eq!(fxkit::load(folder.join("a.fx")).unwrap().get("Outer"), Ok(1));
    let refusal =
        Loader::new().includes(FileIncludes::new().confine_to(&folder)).load(folder.join("a.fx")).unwrap_err();
    assert!(refusal.to_string().contains("outside the folders that may be read"), "{refusal}");
}

#[test]
fn errors_quote_the_source_and_warnings_reach_their_handler() {
    let (sender, warnings) = mpsc::channel();
    let loader = Loader::new().on_warning(move |warning| sender.send(warning.to_string()).unwrap());
    let error = format!("{:?}", loader.load_str("bad.fx", "float Gain = Missing;\ntechnique {}").unwrap_err());
    assert!(error.contains("bad.fx:1:14") && error.contains("float Gain = Missing;"), "{error}");
    assert!(fxkit::load("no/such/file.fx").unwrap_err().to_string().contains("cannot read"));

    loader.load_str("old.fx", "technique { pass { ZBias = 1; } }").unwrap();
    assert!(warnings.try_recv().unwrap().contains("ZBias"));
}

#[test]
fn text_is_unicode_whatever_the_encoding_of_files() {
    let mut options = Options::default();
    options.source.encoding = Some("windows-1251".parse().unwrap());
    let loader = Loader::with_options(options);
    assert_eq!(loader.load_str("a.fx", "string Name = \"é\"; technique {}").unwrap().get("Name"), Ok("é".to_owned()));
    assert_eq!(
        loader.load_bytes("a.fx", b"string Name = \"\xE9\"; technique {}").unwrap().get("Name"),
        Ok("й".to_owned())
    );
}

#[test]
fn a_literal_drops_what_it_rules_out() {
    let source = "bool Foggy; float4 Fog; float4 Shade(float4 color : COLOR) : COLOR { return Foggy ? Fog : color; }
        technique { pass { PixelShader = compile ps_2_0 Shade(); } }";
    let uses_fog = |loader: Loader| loader.load_str("fog.fx", source).unwrap().uses(0, "Fog").unwrap();
    let loaders = [Loader::new(), Loader::new().literal("Foggy", []), Loader::new().literal("Foggy", [1.0])];
    assert_eq!(loaders.map(uses_fog), [true, false, true]);
}

#[test]
fn a_loader_puts_its_effects_in_its_pool() {
    let loader = Loader::new().pool(&EffectPool::new());
    let [mut first, second] = [(); 2].map(|()| loader.load_str("a.fx", "shared float Time; technique {}").unwrap());
    first.set(first.parameter("Time").unwrap(), 2.0).unwrap();
    assert_eq!(second.get("Time"), Ok(2));
    assert!(loader.load_str("b.fx", "shared int Time; technique {}").is_err());
}

#[test]
fn a_file_of_assembly_is_a_stand_alone_shader() {
    let (mut shader, mut device) =
        (Loader::new().load_str("a.psh", "ps.1.1\nmov r0, c0").unwrap(), Device::new(NullBackend));
    shader.apply_pass(&mut device, 0).unwrap();
    assert_eq!(device.state().program(Stage::Pixel).unwrap().profile.name(), "ps_1_1");
    assert!(device.state().constants(Stage::Pixel, Bank::Float).is_empty());
}
