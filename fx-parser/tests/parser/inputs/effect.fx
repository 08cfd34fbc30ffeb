#define REGISTER c3
texture Map;
sampler2D Smooth = sampler_state { Texture = <Map>; MinFilter = linear; MagFilter = point; BorderColor = { 1, 0, 0, 1 }; };
stateblock Opaque = stateblock_state { ZEnable = TRUE; };
VertexShader Shaders[2] = { compile vs_1_1 Move(1, true), NULL };
technique Main < int Order = 1; > {
    pass First < string Script = "Draw=Geometry;"; > {
        Texture[0] = (Map);
        ColorArg1[0] = Texture | Complement;
        ColorArg2[0] = (Texture);
        VertexBlend = 2Weights;
        FogStart = <Near > 1>;
        FogEnd = (Near) + (Far);
        VertexShader = (Shaders[Choice]);
        PixelShader = asm {
            ps.1.1 ; a comment, with a } and a /* and a " in it
            tex t0
            mul_x2_sat r0.rgb, 1-t0, -REGISTER
            + mov r0.a, t0_bx2.b
        };
    }
    pass {}
}
technique { pass { ZEnable = false; } };
