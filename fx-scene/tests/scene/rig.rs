//! Opens effects and scenes from memory, and looks at what they draw.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fx_compiler::{NoIncludes, Options, Report};
use fx_renderer::software::SoftwareBackend;
use fx_runtime::{Device, TextureHandle};
use fx_scene::{Assets, Error, Limits, LoadedEffect, Scene, TextureData, Value};

/// What every effect here can use. `QUAD` and `MESH` are passes that take a script, a shader and further states.
const PRELUDE: &str = r#"
    float2 Viewport : VIEWPORTPIXELSIZE;
    float4x4 ToClip : WORLDVIEWPROJECTION;
    static const float4 Red = { 1, 0, 0, 1 }, Green = { 0, 1, 0, 1 }, Blue = { 0, 0, 1, 1 };
    struct Corner { float4 position : POSITION; float2 at : TEXCOORD0; };
    Corner Screen(Corner corner) { corner.at += 0.5 / Viewport; return corner; }
    Corner Place(Corner corner) { corner.position = mul(corner.position, ToClip); return corner; }
    float4 Paint(uniform float4 color) : COLOR { return color; }
    float4 Copy(float2 at : TEXCOORD0, uniform sampler source, uniform float4 scale) : COLOR {
        return tex2D(source, at) * scale;
    }
    #define SAMPLER(name) sampler name##Sampler = sampler_state { Texture = <name>; AddressU = Clamp; AddressV = Clamp; };
    #define TARGET(name, annotations) texture name : RENDERCOLORTARGET < annotations >; SAMPLER(name)
    #define ADD AlphaBlendEnable = true; SrcBlend = One; DestBlend = One;
    #define OVER AlphaBlendEnable = false;
    #define QUAD(name, script, shader, states) pass name < string Script = script "Draw=Buffer;"; > { \
        ZEnable = false; VertexShader = compile vs_2_0 Screen(); PixelShader = compile ps_2_0 shader; states }
    #define MESH(name, script, shader, states) pass name < string Script = script; > { \
        VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 shader; states }
    #define GLOBAL(order, script) float Script : STANDARDSGLOBAL \
        < string ScriptClass = "scene"; string ScriptOrder = order; string Script = script; > = 0.8;
    #define SCENE GLOBAL("standard", "")
    #define POST GLOBAL("postprocess", "")
"#;

pub(crate) const SIZE: u32 = 16;

pub(crate) type Color = [u8; 3];
pub(crate) const BLACK: Color = [0, 0, 0];
pub(crate) const RED: Color = [255, 0, 0];
pub(crate) const GREEN: Color = [0, 255, 0];
pub(crate) const BLUE: Color = [0, 0, 255];

pub(crate) fn compile(source: &str) -> LoadedEffect {
    let source = format!("{PRELUDE}{source}");
    Ok(Arc::new(fx_compiler::compile("test.fx", source.as_bytes(), &Options::default(), &NoIncludes)?.output))
}

pub(crate) fn device() -> Device {
    Device::new(SoftwareBackend::with_threads(1))
}

pub(crate) fn in_memory(files: &[(&str, &[u8])]) -> HashMap<PathBuf, Vec<u8>> {
    files.iter().map(|&(name, bytes)| (name.into(), bytes.to_vec())).collect()
}

/// A PNG file of one row.
pub(crate) fn png(colors: &[Color]) -> Vec<u8> {
    let picture = image::RgbImage::from_raw(colors.len() as u32, 1, colors.concat()).unwrap();
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

pub(crate) fn numbers(numbers: &[f64]) -> Value {
    Value::Numbers(numbers.to_vec())
}

#[track_caller]
pub(crate) fn report<T>(outcome: Result<T, Error>) -> Report {
    match outcome {
        Err(Error::Invalid(report)) => *report,
        Err(other) => panic!("another kind of error: {other}"),
        Ok(_) => panic!("there is no error"),
    }
}

/// The text that a report underlines.
pub(crate) fn underlined(report: &Report) -> &str {
    &report.labels[0].text[report.labels[0].highlight.clone()]
}

pub(crate) struct Rig {
    pub(crate) device: Device,
    pub(crate) scene: Scene,
}

impl Rig {
    /// Opens the first of `files`.
    pub(crate) fn try_with(files: &[(&str, &[u8])], limits: Limits) -> Result<Self, Error> {
        let (mut device, sources) = (device(), in_memory(files));
        let assets = Assets::new(sources.clone()).with_limits(limits);
        let load = |path: &Path| compile(str::from_utf8(sources.get(path).ok_or("no such file")?)?);
        let scene = Scene::open(&mut device, files[0].0, assets, load)?;
        Ok(Self { device, scene })
    }

    pub(crate) fn try_open(files: &[(&str, &str)]) -> Result<Self, Error> {
        let files: Vec<_> = files.iter().map(|&(name, text)| (name, text.as_bytes())).collect();
        Self::try_with(&files, Limits::default())
    }

    #[track_caller]
    pub(crate) fn open(files: &[(&str, &str)]) -> Self {
        Self::try_open(files).unwrap_or_else(|error| panic!("{error}"))
    }

    #[track_caller]
    pub(crate) fn effect(source: &str) -> Self {
        Self::open(&[("test.fx", source)])
    }

    /// An effect with one file beside it.
    #[track_caller]
    pub(crate) fn effect_with(source: &str, name: &str, bytes: &[u8]) -> Self {
        let files = [("test.fx", source.as_bytes()), (name, bytes)];
        Self::try_with(&files, Limits::default()).unwrap_or_else(|error| panic!("{error}"))
    }

    pub(crate) fn try_frame(&mut self, size: [u32; 2], time: f32) -> Result<Picture, Error> {
        let output = self.scene.render(&mut self.device, size, time)?;
        Ok(Picture::of(&mut self.device, output))
    }

    #[track_caller]
    pub(crate) fn frame(&mut self, time: f32) -> Picture {
        self.try_frame([SIZE; 2], time).unwrap_or_else(|error| panic!("{error}"))
    }

    /// The colour in the middle of the next frame.
    #[track_caller]
    pub(crate) fn color(&mut self) -> Color {
        self.frame(0.0).middle()
    }

    #[track_caller]
    pub(crate) fn set(&mut self, name: &str, values: &[f64]) -> &mut Self {
        self.scene.set_value(&mut self.device, name, &numbers(values)).unwrap();
        self
    }

    #[track_caller]
    pub(crate) fn target(&mut self, name: &str) -> TextureData {
        let found = self.scene.targets().into_iter().find(|target| *target.0 == *name).expect("the target exists");
        TextureData::download(&mut self.device, found.1).unwrap()
    }

    /// Each message with its notes, as a line.
    pub(crate) fn messages(&mut self) -> String {
        let messages = self.scene.take_messages().into_iter();
        messages.map(|report| [vec![report.message], report.notes].concat().join("; ") + "\n").collect()
    }
}

pub(crate) struct Picture {
    width: usize,
    pub(crate) pixels: Vec<Color>,
}

impl Picture {
    pub(crate) fn of(device: &mut Device, texture: TextureHandle) -> Self {
        let data = TextureData::download(device, texture).unwrap();
        let pixels = data.to_rgba8().chunks(4).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
        Self { width: data.extent()[0] as usize, pixels }
    }

    pub(crate) fn at(&self, x: usize, y: usize) -> Color {
        self.pixels[y * self.width + x]
    }

    pub(crate) fn middle(&self) -> Color {
        self.at(self.width / 2, self.pixels.len() / self.width / 2)
    }
}

#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64]) {
    let agrees = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4);
    assert!(agrees, "{found:?} is not {expected:?}");
}
