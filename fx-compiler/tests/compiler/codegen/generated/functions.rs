//! The operators and intrinsics that programs use: each as text, with `#` for an operand, and with its meaning.

/// A function of one lane. `@` in its text stands for the width of its result. Bools are 0 and 1.
#[derive(Clone, Copy)]
pub(super) struct Function(pub &'static str, pub fn(&[f64]) -> f64);

/// A function of whole vectors: its text, the widths of its operands, the width of its result, and its meaning.
#[derive(Clone, Copy)]
pub(super) struct VectorFunction(pub &'static str, pub &'static [usize], pub usize, pub fn(&[Vec<f64>]) -> Vec<f64>);

pub(super) const SUM: Function = Function("(# + #)", |x| x[0] + x[1]);
pub(super) const SELECT: Function = Function("(# ? # : #)", |x| if x[0] != 0.0 { x[1] } else { x[2] });

/// Functions that keep short binary fractions exact, so that no comparison depends on rounding.
pub(super) const EXACT: &[Function] = &[
    SUM,
    Function("(# - #)", |x| x[0] - x[1]),
    Function("(# * #)", |x| x[0] * x[1]),
    Function("(# * # + #)", |x| x[0] * x[1] + x[2]),
    Function("((# - 0.5) * 2)", |x| (x[0] - 0.5) * 2.0),
    Function("(# / 4)", |x| x[0] / 4.0),
    Function("(-#)", |x| -x[0]),
    Function("abs(#)", |x| x[0].abs()),
    Function("saturate(#)", |x| x[0].clamp(0.0, 1.0)),
    Function("clamp(#, -1, 1.5)", |x| x[0].clamp(-1.0, 1.5)),
    Function("floor(#)", |x| x[0].floor()),
    Function("ceil(#)", |x| x[0].ceil()),
    Function("trunc(#)", |x| x[0].trunc()),
    Function("frac(#)", |x| x[0] - x[0].floor()),
    Function("fmod(#, 2)", |x| x[0] % 2.0),
    Function("(sign(#) * 1.0)", |x| f64::from(x[0] > 0.0) - f64::from(x[0] < 0.0)),
    Function("min(#, #)", |x| x[0].min(x[1])),
    Function("max(#, #)", |x| x[0].max(x[1])),
    Function("step(#, #)", |x| f64::from(x[1] >= x[0])),
    Function("lerp(#, #, #)", |x| x[0] + (x[1] - x[0]) * x[2]),
    Function("smoothstep(-1, 1, #)", |x| {
        let share = ((x[0] + 1.0) / 2.0).clamp(0.0, 1.0);
        share * share * (3.0 - 2.0 * share)
    }),
    Function("((float@)(bool@)#)", |x| f64::from(x[0] != 0.0)),
    Function("((float@)((int@)# * (int@)#))", |x| x[0].trunc() * x[1].trunc()),
    Function("((float@)((int@)# / (int@)clamp(#, 1, 4)))", |x| (x[0].trunc() / x[1].clamp(1.0, 4.0).trunc()).trunc()),
    Function("((float@)((int@)# % -4))", |x| x[0].trunc() % -4.0),
];

/// Functions that round. Only results pass through them.
pub(super) const SMOOTH: &[Function] = &[
    Function("sin(#)", |x| x[0].sin()),
    Function("cos(#)", |x| x[0].cos()),
    Function("tan(saturate(#))", |x| x[0].clamp(0.0, 1.0).tan()),
    Function("asin(clamp(#, -1, 1))", |x| x[0].clamp(-1.0, 1.0).asin()),
    Function("acos(clamp(#, -1, 1))", |x| x[0].clamp(-1.0, 1.0).acos()),
    Function("atan(#)", |x| x[0].atan()),
    Function("atan2(abs(#) + 1, #)", |x| (x[0].abs() + 1.0).atan2(x[1])),
    Function("tanh(clamp(#, -4, 4))", |x| x[0].clamp(-4.0, 4.0).tanh()),
    Function("exp(-abs(#))", |x| (-x[0].abs()).exp()),
    Function("log(abs(#) + 1)", |x| (x[0].abs() + 1.0).ln()),
    Function("rsqrt(abs(#) + 1)", |x| (x[0].abs() + 1.0).sqrt().recip()),
    Function("(# / sqrt(abs(#) + 1))", |x| x[0] / (x[1].abs() + 1.0).sqrt()),
    Function("pow(abs(#) + 1, saturate(#))", |x| (x[0].abs() + 1.0).powf(x[1].clamp(0.0, 1.0))),
];

pub(super) const COMPARISONS: &[Function] = &[
    Function("(# < #)", |x| f64::from(x[0] < x[1])),
    Function("(# <= #)", |x| f64::from(x[0] <= x[1])),
    Function("(# > #)", |x| f64::from(x[0] > x[1])),
    Function("(# >= #)", |x| f64::from(x[0] >= x[1])),
    Function("(# == #)", |x| f64::from(x[0] == x[1])),
    Function("(# != #)", |x| f64::from(x[0] != x[1])),
];

pub(super) const LOGIC: &[Function] = &[
    Function("(# && #)", |x| x[0].min(x[1])),
    Function("(# || #)", |x| x[0].max(x[1])),
    Function("(# != #)", |x| f64::from(x[0] != x[1])),
    Function("(!#)", |x| 1.0 - x[0]),
];

/// The globals that [`EXACT_ON_VECTORS`] reads. Each holds the start of [`NUMBERS`].
pub(super) const GLOBALS: &str = "
float3x4 Columns = { 1, -2, 0.5, 0, 2, 1, -1, 0.25, -0.5, 3, 1.5, -1 };
row_major float4x3 Rows = { 1, -2, 0.5, 0, 2, 1, -1, 0.25, -0.5, 3, 1.5, -1 };
struct Light { float2 place; float2x2 turn; };
Light Lights[2] = { 1, -2, 0.5, 0, 2, 1, -1, 0.25, -0.5, 3, 1.5, -1 };
static const float3 Fixed[4] = { 1, -2, 0.5, 0, 2, 1, -1, 0.25, -0.5, 3, 1.5, -1 };";
const NUMBERS: [f64; 12] = [1.0, -2.0, 0.5, 0.0, 2.0, 1.0, -1.0, 0.25, -0.5, 3.0, 1.5, -1.0];

pub(super) const EXACT_ON_VECTORS: &[VectorFunction] = &[
    VectorFunction("dot(#, #)", &[2, 2], 1, |x| vec![dot(&x[0], &x[1])]),
    VectorFunction("dot(#, #)", &[3, 3], 1, |x| vec![dot(&x[0], &x[1])]),
    VectorFunction("dot(#, #)", &[4, 4], 1, |x| vec![dot(&x[0], &x[1])]),
    VectorFunction("float(any(#))", &[3], 1, |x| vec![x[0].iter().any(|&number| number != 0.0).into()]),
    VectorFunction("float(all(#))", &[2], 1, |x| vec![x[0].iter().all(|&number| number != 0.0).into()]),
    VectorFunction("determinant(float3x3(#, #, #))", &[3, 3, 3], 1, |x| vec![dot(&x[0], &cross(&x[1], &x[2]))]),
    VectorFunction("#[int(clamp(#, 0, 3))]", &[4, 1], 1, |x| part(&x[0], 1, x[1][0])),
    VectorFunction("mul(#, float2x2(#))", &[2, 4], 2, |x| product(&x[0], &x[1])),
    VectorFunction("mul(transpose(float2x2(#)), #)", &[4, 2], 2, |x| product(&x[1], &x[0])),
    VectorFunction("float2x2(#)._m10_m01", &[4], 2, |x| vec![x[0][2], x[0][1]]),
    VectorFunction("mul(#, Lights[int(saturate(#))].turn)", &[2, 1], 2, |x| {
        product(&x[0], &part(&NUMBERS, 6, x[1][0])[2..])
    }),
    VectorFunction("cross(#, #)", &[3, 3], 3, |x| cross(&x[0], &x[1])),
    VectorFunction("reflect(#, #)", &[3, 3], 3, |x| {
        (0..3).map(|lane| x[0][lane] - 2.0 * dot(&x[0], &x[1]) * x[1][lane]).collect()
    }),
    VectorFunction("mul(Columns, #)", &[4], 3, |x| NUMBERS.chunks(4).map(|row| dot(row, &x[0])).collect()),
    VectorFunction("mul(#, Rows)", &[4], 3, |x| product(&x[0], &NUMBERS)),
    VectorFunction("Rows[int(clamp(#, 0, 3))]", &[1], 3, |x| part(&NUMBERS, 3, x[0][0])),
    VectorFunction("Fixed[int(clamp(#, 0, 3))]", &[1], 3, |x| part(&NUMBERS, 3, x[0][0])),
    VectorFunction("mul(#, Columns)", &[3], 4, |x| product(&x[0], &NUMBERS)),
    VectorFunction("Columns[int(clamp(#, 0, 2))]", &[1], 4, |x| part(&NUMBERS, 4, x[0][0])),
    VectorFunction("((float4)mul(float2x2(#), float2x2(#)))", &[4, 4], 4, |x| {
        x[0].chunks(2).flat_map(|row| product(row, &x[1])).collect()
    }),
    VectorFunction("dst(#, #)", &[4, 4], 4, |x| vec![1.0, x[0][1] * x[1][1], x[0][2], x[1][3]]),
];

pub(super) const SMOOTH_ON_VECTORS: &[VectorFunction] = &[
    VectorFunction("normalize(abs(#) + 1)", &[3], 3, |x| {
        let vector: Vec<_> = x[0].iter().map(|number| number.abs() + 1.0).collect();
        vector.iter().map(|number| number / dot(&vector, &vector).sqrt()).collect()
    }),
    VectorFunction("lit(#, saturate(#), 3).xyz", &[1, 1], 3, |x| {
        vec![1.0, x[0][0].max(0.0), if x[0][0] > 0.0 { x[1][0].clamp(0.0, 1.0).powi(3) } else { 0.0 }]
    }),
    VectorFunction("length(#).xxx", &[4], 3, |x| vec![dot(&x[0], &x[0]).sqrt(); 3]),
];

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(x, y)| x * y).sum()
}

fn cross(left: &[f64], right: &[f64]) -> Vec<f64> {
    [(1, 2), (2, 0), (0, 1)].map(|(one, other)| left[one] * right[other] - left[other] * right[one]).into()
}

/// `vector` times a matrix that is given row by row.
fn product(vector: &[f64], matrix: &[f64]) -> Vec<f64> {
    let rows = || matrix.chunks(matrix.len() / vector.len()).zip(vector);
    (0..matrix.len() / vector.len()).map(|column| rows().map(|(row, factor)| row[column] * factor).sum()).collect()
}

/// The element of `width` numbers that is nearest to `index`, rounded down.
fn part(numbers: &[f64], width: usize, index: f64) -> Vec<f64> {
    numbers[width * (index as usize).min(numbers.len() / width - 1)..][..width].to_vec()
}
