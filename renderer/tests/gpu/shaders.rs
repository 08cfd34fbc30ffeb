//! Arithmetic at its edges, indices out of range, and loops.

use crate::rig::*;

#[test]
fn zero_times_anything_is_zero() {
    on_each(|rig| {
        rig.shade(
            "float none = color.g, huge = 1 / none;
             return 0.2 + float4(none * huge, dot(color.gb, huge), none / color.b, lerp(none, huge, color.b));",
        )?;
        rig.cover(RED)?;
        assert_eq!(rig.pixel(4, 4), [51; 4]);
        rig.shade("return 0.2 * float4(pow(color.g, color.b), 1 + (1 / zero) * color.g, 1 + normalize(color.gb).x, 1 + atan2(color.g, color.b));")?;
        rig.cover(RED)?;
        assert_eq!(rig.pixel(4, 4), [51; 4]);
        Ok(())
    });
}

#[test]
fn an_index_out_of_range_reads_zero() {
    on_each(|rig| {
        let source = "
            float4 Before = 1, Steps[2] = { float4(0.2, 0, 0, 0), float4(0.4, 0, 0, 0) }, After = 1;
            static const float Table[3] = { 0.6, 0.8, 1 };
            void Place(inout float4 at : POSITION, inout float4 color : COLOR) {
                int index = round(color.r * 255) - 1;
                color = float4(Steps[index].x, Table[index], Before.x, After.x);
            }";
        rig.apply(source, "VertexShader = compile vs_2_0 Place();")?;
        (0..5).try_for_each(|n| rig.fill([n, 0], [n + 1, 1], [n as u8, 0, 0, 0]))?;
        let found: Vec<_> = rig.pixels()[..5].iter().map(|pixel| [pixel[0], pixel[1]]).collect();
        assert_eq!(found, [[0, 0], [51, 153], [102, 204], [0, 255], [0, 0]]);
        Ok(())
    });
}

#[test]
fn a_loop_that_never_ends_is_cut_off() {
    on_each(|rig| {
        rig.shade("float n = 0; while (n >= color.g) n += 1; return float4(n / 255, 0, 0, 1);")?;
        rig.fill([0, 0], [2, 2], RED)?;
        assert_eq!(rig.pixel(1, 1), RED);

        let endless = "while (n >= color.g)";
        rig.shade(&format!("float n = 0; {endless} {endless} {endless} {endless} {endless} n += 1; return float4(0, n > 1000, n > 70000, 1);"))?;
        rig.fill([0, 0], [2, 2], RED)?;
        assert_eq!(rig.pixel(1, 1), GREEN);
        Ok(())
    });
}

#[test]
fn branches_and_loops_differ_from_pixel_to_pixel() {
    like_software(|rig| {
        rig.shade(
            "float2 pair = float2(0.1, 0.7);
             [loop] for (int n = 0; n < pixel.x; n++) {
                 pair = pair.yx;
                 [branch] if (n > pixel.y) break; else pair.x += 0.02;
             }
             clip(pixel.x + pixel.y - 2.5);
             return float4(pair, ddx(uv.x) * 8, ddy(uv.y) * 4);",
        )?;
        rig.cover(RED)
    });
}
