//! Gradient noise, for HLSL's `noise`.

/// Perlin noise at a point of 1 to 4 dimensions: smooth, in `-1..=1`, and 0 at each whole-numbered point.
///
/// It has the character of D3DX's but not its values, which come from a table that is not documented.
pub(super) fn noise(point: &[f64]) -> f64 {
    let mut sum = 0.0;
    for corner in 0..1_u32 << point.len() {
        let step = |axis: usize| f64::from(corner >> axis & 1);
        let lattice = point.iter().enumerate().map(|(axis, x)| (x.floor() + step(axis)) as i64 as u32);
        let gradient = lattice.fold(0x9E37_79B9, |hash, coordinate| scramble(hash ^ coordinate)).to_le_bytes();
        let (mut weight, mut rise, mut square) = (1.0, 0.0, 0.0);
        for (axis, x) in point.iter().enumerate() {
            let offset = x - x.floor() - step(axis);
            let slope = f64::from(gradient[axis]) - 127.5;
            weight *= ease(1.0 - offset.abs());
            rise += slope * offset;
            square += slope * slope;
        }
        // On a line, unit gradients would be only 1 and -1.
        sum += weight * rise / if point.len() == 1 { 127.5 } else { square.sqrt() };
    }
    if sum.is_finite() { sum } else { 0.0 }
}

fn ease(t: f64) -> f64 {
    t * t * (3.0 - 2.0 * t)
}

fn scramble(mut bits: u32) -> u32 {
    for _ in 0..2 {
        bits = (bits ^ bits >> 16).wrapping_mul(0x2C1B_3C6D).wrapping_add(0x6A09_E667);
    }
    bits ^ bits >> 15
}
