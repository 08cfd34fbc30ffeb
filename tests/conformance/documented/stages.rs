//! Texture stages and their coordinates.

use fxkit::ir::resource::Topology;

use super::canvas::{Geometry, on_each_backend, pass};

const SHOW_COORDINATES: &str = "float4 Show(float2 uv : TEXCOORD0) : COLOR { return float4(uv, 0, 1); }";

#[test]
fn premodulate_multiplies_current_by_the_next_texture() {
    on_each_backend(|canvas| {
        canvas.bind(1, &[[255, 102, 51, 255]]);
        let states = "
            TextureFactor = 0xFF333333;
            ColorOp[0] = Premodulate; ColorArg1[0] = Diffuse; AlphaOp[0] = SelectArg1; AlphaArg1[0] = Diffuse;
            ColorOp[1] = Add; ColorArg1[1] = Current; ColorArg2[1] = TFactor;
            AlphaOp[1] = SelectArg1; AlphaArg1[1] = Current;";
        canvas.draw(pass("", states), &Geometry::quad().with_all("COLOR0", [0.5, 0.5, 1.0, 0.6]));
        canvas.assert_pixel([8, 8], [0.5 + 0.2, 0.5 * 0.4 + 0.2, 0.2 + 0.2, 0.6]);
    });
}

#[test]
fn wrapping_interpolates_the_short_way_round() {
    let source = "float4 Show(float2 uv : TEXCOORD0) : COLOR { return float4(frac(uv), 0, 1); }";
    let quad = Geometry::quad().with("TEXCOORD0", &[[0.9, 0.9], [0.1, 0.9], [0.9, 0.1], [0.1, 0.1]]);
    on_each_backend(|canvas| {
        // A quarter of the way from 0.9 to 0.1 is 0.7, or across the seam 0.95.
        for (axes, [u, v]) in [("0", [0.7, 0.7]), ("U", [0.95, 0.7]), ("U | V", [0.95, 0.95])] {
            canvas.draw(pass(source, &format!("Wrap0 = {axes}; PixelShader = compile ps_2_0 Show();")), &quad);
            canvas.assert_pixel([4, 4], [u, v, 0.0, 1.0]);
        }
    });
}

#[test]
fn a_sphere_map_is_read_where_a_mirrored_ball_has_the_same_normal() {
    let states = "TexCoordIndex[0] = SphereMap; LocalViewer = false; PixelShader = compile ps_2_0 Show();";
    on_each_backend(|canvas| {
        for (normal, [u, v]) in [([0.0, 0.0, -1.0], [0.5, 0.5]), ([0.48, -0.6, -0.64], [0.74, 0.2])] {
            canvas.draw(pass(SHOW_COORDINATES, states), &Geometry::quad().with_all("NORMAL", normal));
            canvas.assert_pixel([8, 8], [u, v, 0.0, 1.0]);
        }
    });
}

#[test]
fn a_sprite_has_coordinates_from_corner_to_corner() {
    let states = "PointSpriteEnable = true; PointSize = 8.0; PixelShader = compile ps_2_0 Show();";
    on_each_backend(|canvas| {
        canvas.draw(pass(SHOW_COORDINATES, states), &Geometry::at_pixels(Topology::PointList, &[[7.5, 7.5]]));
        canvas.assert_pixel([4, 4], [0.5 / 8.0, 0.5 / 8.0, 0.0, 1.0]);
        canvas.assert_pixel([11, 6], [7.5 / 8.0, 2.5 / 8.0, 0.0, 1.0]);
    });
}

#[test]
fn two_coordinates_are_moved_by_the_third_row_unless_the_fourth_result_divides() {
    let matrix = "TextureTransform[0] = float4x4(1, 0, 0, 0,  0, 1, 0, 0,  0.2, 0, 2, 0,  0, 0.2, 0, 4);";
    let cases = [("Count2", [0.6, 0.8]), ("Count3 | Projected", [0.3, 0.4]), ("Count4 | Projected", [0.1, 0.25])];
    let source = "float4 Show(float4 uv : TEXCOORD0) : COLOR { return float4(uv.xy / (uv.w ? uv.w : 1), 0, 1); }";
    on_each_backend(|canvas| {
        for (flags, [u, v]) in cases {
            let states = format!("{matrix} TextureTransformFlags[0] = {flags}; PixelShader = compile ps_2_0 Show();");
            canvas.draw(pass(source, &states), &Geometry::quad().with_all("TEXCOORD0", [0.4, 0.8]));
            canvas.assert_pixel([8, 8], [u, v, 0.0, 1.0]);
        }
    });
}

#[test]
fn lighting_without_highlights_leaves_no_specular_color() {
    on_each_backend(|canvas| {
        for (lighting, red) in [(false, 0.4), (true, 0.0)] {
            let states = format!(
                "Lighting = {lighting}; MaterialDiffuse = {{ 1, 1, 1, 1 }};
                 ColorOp[0] = SelectArg1; ColorArg1[0] = Specular;"
            );
            canvas.draw(pass("", &states), &Geometry::quad().with_all("COLOR1", [0.4, 0.0, 0.0, 0.0]));
            canvas.assert_pixel([8, 8], [red, 0.0, 0.0, 1.0]);
        }
    });
}
