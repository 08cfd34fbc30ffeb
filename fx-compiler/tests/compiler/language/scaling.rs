//! Memory and steps grow in proportion to the source.

use fx_compiler::Options;

use super::{chain, shader, try_compile};

type Source = fn(usize) -> String;

const SOURCES: [(&str, Source); 6] = [
    ("lines", |n| shader("", &chain("", "float4 v# = sin(t * #); if (v#.x > t.y) t = v#.wzyx + t;", n))),
    ("parameters", |n| shader(&chain("", "float4 P# < int Max = #; > = #;", n), &chain("", "t = t * P# + 1;", n))),
    ("registers", |n| shader(&chain("", "float4 P# : register(c#), Q#;", n), &chain("", "t = t * P# + Q#;", n))),
    ("tables", |n| shader("", &chain("", "const float k#[3] = { #, 0, 1 }; t += k#[t.x];", n))),
    ("loops", |n| shader("int N; float4 Lights[8];", &chain("", "for (int i = 0; i < N; i++) t *= Lights[i];", n))),
    ("techniques", |n| {
        let technique = "float4 P#; float4 Shade#(float4 t : TEXCOORD) : COLOR { return t * P#; }
            technique T# { pass { FogEnd = P#.x * 2; PixelShader = compile ps_2_0 Shade#(); } }";
        chain("", technique, n)
    }),
];

#[test]
fn memory_grows_no_faster_than_the_source() {
    for (name, source) in SOURCES {
        let [small, large] = [50, 500]
            .map(source)
            .map(|source| allocation_counter::measure(|| drop(try_compile(&source, &Options::default()).unwrap())));
        // A list that doubles can be up to twice as large as what it holds.
        assert!(large.bytes_max < 20 * small.bytes_max, "{name}: {small:?}, then {large:?}");
        assert!(large.bytes_total < 20 * small.bytes_total, "{name}: {small:?}, then {large:?}");
    }
}

#[test]
fn steps_grow_no_faster_than_the_source() {
    let fits = |source: &str, steps| {
        let mut options = Options::default();
        options.limits.effect_steps = steps;
        try_compile(source, &options).is_ok()
    };
    for (name, source) in SOURCES {
        let steps = (8..20).map(|power| 1 << power).find(|&steps| fits(&source(20), steps)).unwrap();
        assert!(fits(&source(2000), 120 * steps), "{name}: 20 take under {steps} steps");
    }
}
