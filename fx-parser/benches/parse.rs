//! Decoding, preprocessing and parsing at several sizes. The throughput should not fall as the size grows.

use divan::{AllocProfiler, Bencher, counter::BytesCount};
use fx_parser::{NoIncludes, Options, Source};

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

/// How many copies of the material an effect has. Ten make a file of the usual size.
const SIZES: [usize; 3] = [10, 100, 1000];

const MATERIAL: &str = r#"
// A lit, textured surface.
#define BLEND_N(a, b) ((a) * (1 - Amount_N) + (b) * Amount_N)
float Amount_N < string UIName = "Amount"; float UIMax = 1.0; > = 0.25;
texture Map_N;
sampler Sampler_N = sampler_state { Texture = <Map_N>; MinFilter = Linear; };
float4 Shade_N(float3 normal : TEXCOORD0, float2 uv : TEXCOORD1) : COLOR {
#if QUALITY > 1
    normal = normalize(normal);
#endif
    float light = saturate(dot(normal, float3(0.3, 0.8, -0.5)));
    return BLEND_N(tex2D(Sampler_N, uv * 2 + 0.5), float4(light.xxx, 1));
}
technique Lit_N { pass { CullMode = None; PixelShader = compile ps_2_0 Shade_N(); } }
"#;

fn measure<T>(bencher: Bencher<'_, '_>, copies: usize, run: impl Fn(Source<'_>) -> T + Sync) {
    let text: String = (0..copies).map(|copy| MATERIAL.replace("_N", &copy.to_string())).collect();
    bencher.counter(BytesCount::of_str(&text)).bench(|| run(Source::bytes("bench.fx", text.as_bytes())));
}

#[divan::bench(args = SIZES)]
fn preprocess_to_text(bencher: Bencher<'_, '_>, copies: usize) {
    measure(bencher, copies, |source| fx_parser::preprocess(source, &Options::default(), &NoIncludes));
}

#[divan::bench(args = SIZES)]
fn parse(bencher: Bencher<'_, '_>, copies: usize) {
    measure(bencher, copies, |source| fx_parser::parse(source, &Options::default(), &NoIncludes));
}

fn main() {
    divan::main();
}
