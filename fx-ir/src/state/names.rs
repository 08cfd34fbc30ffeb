//! The named values that are flags, or that no back end reads, and so have no enum.

type Names = &'static [(&'static str, u32)];

/// On and off.
pub(super) const BOOL: Names = &[("False", 0), ("True", 1)];

/// `D3DCOLORWRITEENABLE`.
pub(super) const COLOR_MASK: Names = &[("Red", 1), ("Green", 2), ("Blue", 4), ("Alpha", 8)];

/// `D3DWRAP` and `D3DWRAPCOORD`.
pub(super) const WRAP: Names =
    &[("U", 1), ("V", 2), ("W", 4), ("Coord0", 1), ("Coord1", 2), ("Coord2", 4), ("Coord3", 8)];

/// `D3DCLIPPLANE`.
#[rustfmt::skip]
pub(super) const CLIP_PLANES: Names = &[
    ("ClipPlane0", 1), ("ClipPlane1", 2), ("ClipPlane2", 4), ("ClipPlane3", 8), ("ClipPlane4", 16), ("ClipPlane5", 32),
];

/// `D3DPATCHEDGESTYLE`.
pub(super) const PATCH_EDGE: Names = &[("Discrete", 0), ("Continuous", 1)];

/// `D3DDEGREETYPE`.
pub(super) const DEGREE: Names = &[("Linear", 1), ("Quadratic", 2), ("Cubic", 3), ("Quintic", 5)];

/// `D3DTA`: a source and its modifiers.
#[rustfmt::skip]
pub(super) const ARGUMENT: Names = &[
    ("Diffuse", 0), ("Current", 1), ("Texture", 2), ("TFactor", 3), ("Specular", 4), ("Temp", 5), ("Constant", 6),
    ("SelectMask", 0xf), ("Complement", 0x10), ("AlphaReplicate", 0x20),
];

/// `D3DTEXTURETRANSFORMFLAGS`.
pub(super) const TEXTURE_TRANSFORM: Names =
    &[("Disable", 0), ("Count1", 1), ("Count2", 2), ("Count3", 3), ("Count4", 4), ("Projected", 0x100)];

/// Direct3D 10's filters, as a byte each for minifying, magnifying and mipmaps.
pub(super) const COMBINED_FILTERS: Names = &[
    ("MIN_MAG_MIP_POINT", 0x01_01_01),
    ("MIN_MAG_POINT_MIP_LINEAR", 0x01_01_02),
    ("MIN_POINT_MAG_LINEAR_MIP_POINT", 0x01_02_01),
    ("MIN_POINT_MAG_MIP_LINEAR", 0x01_02_02),
    ("MIN_LINEAR_MAG_MIP_POINT", 0x02_01_01),
    ("MIN_LINEAR_MAG_POINT_MIP_LINEAR", 0x02_01_02),
    ("MIN_MAG_LINEAR_MIP_POINT", 0x02_02_01),
    ("MIN_MAG_MIP_LINEAR", 0x02_02_02),
];

/// `D3DFVF`.
#[rustfmt::skip]
pub(super) const FVF: Names = &[
    ("XYZ", 0x2), ("XYZRHW", 0x4), ("XYZB1", 0x6), ("XYZB2", 0x8), ("XYZB3", 0xa), ("XYZB4", 0xc), ("XYZB5", 0xe),
    ("XYZW", 0x4002), ("Normal", 0x10), ("PSize", 0x20), ("Diffuse", 0x40), ("Specular", 0x80),
    ("LastBeta_UByte4", 0x1000), ("LastBeta_D3DColor", 0x8000), ("Tex0", 0x0), ("Tex1", 0x100), ("Tex2", 0x200),
    ("Tex3", 0x300), ("Tex4", 0x400), ("Tex5", 0x500), ("Tex6", 0x600), ("Tex7", 0x700), ("Tex8", 0x800),
    ("TexCoordSize1_0", 3 << 16), ("TexCoordSize1_1", 3 << 18), ("TexCoordSize1_2", 3 << 20),
    ("TexCoordSize1_3", 3 << 22), ("TexCoordSize1_4", 3 << 24), ("TexCoordSize1_5", 3 << 26),
    ("TexCoordSize1_6", 3 << 28), ("TexCoordSize1_7", 3 << 30), ("TexCoordSize2_0", 0), ("TexCoordSize2_1", 0),
    ("TexCoordSize2_2", 0), ("TexCoordSize2_3", 0), ("TexCoordSize2_4", 0), ("TexCoordSize2_5", 0),
    ("TexCoordSize2_6", 0), ("TexCoordSize2_7", 0), ("TexCoordSize3_0", 1 << 16), ("TexCoordSize3_1", 1 << 18),
    ("TexCoordSize3_2", 1 << 20), ("TexCoordSize3_3", 1 << 22), ("TexCoordSize3_4", 1 << 24),
    ("TexCoordSize3_5", 1 << 26), ("TexCoordSize3_6", 1 << 28), ("TexCoordSize3_7", 1 << 30),
    ("TexCoordSize4_0", 2 << 16), ("TexCoordSize4_1", 2 << 18), ("TexCoordSize4_2", 2 << 20),
    ("TexCoordSize4_3", 2 << 22), ("TexCoordSize4_4", 2 << 24), ("TexCoordSize4_5", 2 << 26),
    ("TexCoordSize4_6", 2 << 28), ("TexCoordSize4_7", 2 << 30),
];
