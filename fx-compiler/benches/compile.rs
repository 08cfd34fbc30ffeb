//! Compiling source to a linked effect, at the usual size and at ten and a hundred times that. The throughput should not
//! fall as the size grows.

use divan::{AllocProfiler, Bencher, counter::ItemsCount};
use fx_compiler::{NoIncludes, Options};

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

const SCALES: [usize; 3] = [1, 10, 100];

const MATERIAL: &str = r#"
float4x4 World_N : WORLD;
float4x4 Projection_N : VIEWPROJECTION;
float3 Lights_N[4];
float Gloss_N < string UIName = "Gloss"; float UIMax = 100; > = 30;
texture Map_N;
sampler Sampler_N = sampler_state { Texture = <Map_N>; MinFilter = Linear; MagFilter = Linear; };
struct Vertex_N { float4 position : POSITION; float3 normal : TEXCOORD0; float3 place : TEXCOORD1; };
Vertex_N Move_N(float4 position : POSITION, float3 normal : NORMAL) {
    Vertex_N vertex = { mul(position, mul(World_N, Projection_N)), mul(normal, (float3x3)World_N), position.xyz };
    return vertex;
}
float4 Shade_N(Vertex_N vertex) : COLOR {
    float3 normal = normalize(vertex.normal);
    float4 light = 0;
    for (int i = 0; i < 4; i++) {
        float3 toward = normalize(Lights_N[i] - vertex.place);
        light += lit(dot(normal, toward), dot(normal, normalize(toward + float3(0, 0, -1))), Gloss_N);
    }
    return tex2D(Sampler_N, vertex.place.xy) * light.y + light.z;
}
technique Lit_N {
    pass { CullMode = None; VertexShader = compile vs_3_0 Move_N(); PixelShader = compile ps_3_0 Shade_N(); }
}
"#;

fn copies(text: &str, count: usize) -> String {
    (0..count).map(|copy| text.replace("_N", &copy.to_string())).collect()
}

fn measure(bencher: Bencher<'_, '_>, items: usize, source: &str) {
    let compile = || fx_compiler::compile("bench.fx", source.as_bytes(), &Options::default(), &NoIncludes);
    bencher.counter(ItemsCount::new(items)).bench(|| compile().expect("the source is valid"));
}

fn one_shader(declarations: &str, statements: &str) -> String {
    format!(
        "{declarations} float4 Main(float4 t : TEXCOORD) : COLOR {{ {statements} return t; }}
        technique {{ pass {{ PixelShader = compile ps_3_0 Main(); }} }}"
    )
}

#[divan::bench(args = SCALES)]
fn techniques(bencher: Bencher<'_, '_>, scale: usize) {
    measure(bencher, 3 * scale, &copies(MATERIAL, 3 * scale));
}

#[divan::bench(args = SCALES)]
fn lines_of_one_shader(bencher: Bencher<'_, '_>, scale: usize) {
    let lines = copies("float4 v_N = sin(t * _N); if (v_N.x > t.y) t = v_N.wzyx + t;\n", 50 * scale);
    measure(bencher, 50 * scale, &one_shader("", &lines));
}

#[divan::bench(args = SCALES)]
fn parameters_of_one_shader(bencher: Bencher<'_, '_>, scale: usize) {
    let source = one_shader(&copies("float4 P_N = _N;\n", 30 * scale), &copies("t = t * P_N + t.yzwx;\n", 30 * scale));
    measure(bencher, 30 * scale, &source);
}

fn main() {
    divan::main();
}
