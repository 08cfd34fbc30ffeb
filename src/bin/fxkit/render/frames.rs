//! Writes frames as one picture, as numbered pictures or as an animation.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::time::Duration;

use image::codecs::gif::{GifEncoder, Repeat};
use image::codecs::jpeg::JpegEncoder;
use image::{Delay, DynamicImage, Frame, ImageFormat, RgbaImage};

use crate::cli::{Outcome, Stop, output};

const JPEG_QUALITY: u8 = 92;

/// From 1, which finds the best palette, to 30.
const GIF_SPEED: i32 = 10;

/// The most that the frames of an animation may take up, since they wait in memory.
const MOST_ANIMATION_BYTES: usize = 1 << 30;

pub(super) struct Sink<'a> {
    path: &'a Path,
    format: ImageFormat,
    count: u32,
    written: u32,
    delay: Delay,
    animation: Vec<Frame>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(path: &'a Path, count: u32, rate: f32) -> Outcome<Self> {
        let format = match path.extension().map_or(Some(ImageFormat::Png), ImageFormat::from_extension) {
            Some(format @ (ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Gif)) => format,
            _ => return Err(Stop::WrongCall(format!("`{}` must end in .png, .jpg or .gif", path.display()))),
        };
        let delay = Delay::from_saturating_duration(Duration::from_secs_f32(rate.recip()));
        Ok(Self { path, format, count, written: 0, delay, animation: Vec::new() })
    }

    pub(super) fn add(&mut self, picture: RgbaImage) -> Outcome {
        let path = self.next_path();
        self.written += 1;
        match self.format {
            ImageFormat::Gif if picture.len().saturating_mul(self.count as usize) > MOST_ANIMATION_BYTES => Err(
                Stop::WrongCall("so many frames of this size are too much for a .gif; write numbered pictures".into()),
            ),
            ImageFormat::Gif => {
                self.animation.push(Frame::from_parts(picture, 0, 0, self.delay));
                Ok(())
            }
            ImageFormat::Jpeg => {
                let mut bytes = Vec::new();
                let encoder = JpegEncoder::new_with_quality(Cursor::new(&mut bytes), JPEG_QUALITY);
                DynamicImage::from(picture).into_rgb8().write_with_encoder(encoder)?;
                output::write(&path, &bytes)
            }
            _ => output::write_png(&path, &picture),
        }
    }

    fn next_path(&self) -> PathBuf {
        if self.count == 1 {
            return self.path.to_owned();
        }
        let digits = ((self.count - 1).ilog10() as usize + 1).max(4);
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{:0digits$}.", self.written));
        name.push(self.path.extension().unwrap_or("png".as_ref()));
        self.path.with_file_name(name)
    }

    pub(super) fn finish(self) -> Outcome {
        if self.format != ImageFormat::Gif {
            return Ok(());
        }
        let mut bytes = Vec::new();
        let mut encoder = GifEncoder::new_with_speed(&mut bytes, GIF_SPEED);
        encoder.set_repeat(Repeat::Infinite)?;
        encoder.encode_frames(self.animation)?;
        drop(encoder);
        output::write(self.path, &bytes)
    }
}
