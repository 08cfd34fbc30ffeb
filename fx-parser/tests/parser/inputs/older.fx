vs_2_0 float4 Light() { return 1; }
DWORD Colour;
MATRIX World;
VECTOR Direction;
STRING Title;
TEXTURE Texture;
float4 PixelShader(float3 point, float sample) : COLOR {
    float3 half = point * sample, line;
    line = (half) - 1;
    return line.xyzz;
}
PIXELSHADER Compiled = compile ps_1_1 PixelShader();
VERTEXSHADER Declared = DECL { stream 0; float v0[3]; } ASM { vs.1.0 mov oPos, v0 };
TECHNIQUE Main { PASS P0 { VertexShader = decl { stream 0; }; } }
