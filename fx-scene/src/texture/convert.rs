//! Decompressing and shrinking images.

use fx_ir::resource::{Compression, Encoding, TextureFormat};

/// Lays decoded blocks of 4 by 4 texels out as an RGBA8 image.
pub(super) fn expand_blocks(blocks: impl Iterator<Item = [[u8; 4]; 16]>, extent: [u32; 3]) -> Vec<u8> {
    let [width, height, depth] = extent.map(|length| length as usize);
    let (across, down) = (width.div_ceil(4), height.div_ceil(4));
    let mut texels = vec![[0; 4]; width * height * depth];
    for (n, block) in blocks.enumerate() {
        let (left, top, slice) = (n % across * 4, n / across % down * 4, n / across / down);
        let kept = (width - left).min(4);
        for (y, row) in (top..height).zip(block.chunks_exact(4)) {
            texels[(slice * height + y) * width + left..][..kept].copy_from_slice(&row[..kept]);
        }
    }
    texels.into_flattened()
}

/// A compressed image as RGBA8.
pub(super) fn decompress(image: &[u8], compression: Compression, block_size: usize, extent: [u32; 3]) -> Vec<u8> {
    expand_blocks(image.chunks_exact(block_size).map(|block| compression.decode_block(block)), extent)
}

/// An uncompressed image at a smaller size. Each texel is the mean of those that it covers.
pub(super) fn shrink(image: &[u8], format: TextureFormat, from: [u32; 3], to: [u32; 3]) -> Vec<u8> {
    let texel_size = format.block_size();
    let is_bytes = format.fields().all(|field| field.bits == 8 && field.encoding == Encoding::Unsigned);
    let [from, to] = [from, to].map(|extent| extent.map(|length| length as usize));
    let covered = |axis: usize, n: usize| n * from[axis] / to[axis]..(n + 1) * from[axis] / to[axis];

    let mut shrunk = vec![0; to.iter().product::<usize>() * texel_size];
    for (n, output) in shrunk.chunks_exact_mut(texel_size).enumerate() {
        let (columns, rows, slices) =
            (covered(0, n % to[0]), covered(1, n / to[0] % to[1]), covered(2, n / to[0] / to[1]));
        let share = 1.0 / (columns.len() * rows.len() * slices.len()) as f32;
        let mut mean = [0.0; 4];
        for row in slices.flat_map(|slice| rows.clone().map(move |row| (slice * from[1] + row) * from[0])) {
            for texel in image[(row + columns.start) * texel_size..(row + columns.end) * texel_size].chunks(texel_size)
            {
                if is_bytes {
                    mean.iter_mut().zip(texel).for_each(|(sum, &byte)| *sum += f32::from(byte) * share);
                } else {
                    mean.iter_mut().zip(format.decode(texel)).for_each(|(sum, value)| *sum += value * share);
                }
            }
        }
        if is_bytes {
            output.iter_mut().zip(mean).for_each(|(byte, mean)| *byte = (mean + 0.5) as u8);
        } else {
            format.encode(mean, output);
        }
    }
    shrunk
}
