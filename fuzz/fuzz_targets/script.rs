//! Render scripts. The lines of the input are the scripts of an effect, of a technique and of two passes.

#![no_main]

use fx_runtime::{Device, NullBackend};

libfuzzer_sys::fuzz_target!(|scripts: &str| {
    let mut lines = scripts.lines().map(|line| line.replace(['"', '\\'], ""));
    let [global, technique, first, second] = std::array::from_fn(|_| lines.next().unwrap_or_default());
    let order = ["standard", "preprocess", "postprocess"][scripts.len() % 3];
    let source = format!(
        r#"float Global : STANDARDSGLOBAL < string ScriptOrder = "{order}"; string Script = "{global}"; >;
        texture Color : RENDERCOLORTARGET;
        texture Small : RENDERCOLORTARGET < int Width = 2; >;
        texture Depth : RENDERDEPTHSTENCILTARGET;
        bool Flag = true; int Count = 2; float Far = 1; float4 Tint = 3; float Many[3];
        float3 Lamp : POSITION < string Object = "Light0"; >;
        technique Main < string Script = "{technique}"; > {{
            pass A < string Script = "{first}"; > {{}}
            pass B < string Script = "{second}"; > {{}}
        }}
        technique Other {{ pass A {{}} }}"#
    );
    fxkit_fuzz::render(source.as_bytes(), Device::new(NullBackend));
});
