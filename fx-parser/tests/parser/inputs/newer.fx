shared cbuffer Frame : register(b0) { float4 Time : packoffset(c0); float Exposure : packoffset(c1.y); };
Texture2D<unorm float4> Map < string File = "a.dds"; >;
Texture2DMS<float4, 4> Samples;
SamplerState Smooth : register(ps, s0) { Filter = MIN_MAG_MIP_LINEAR; };
SamplerState Both[2] { { AddressU = Wrap; }, { AddressU = Clamp; } };
BlendState Additive { BlendEnable[0] = TRUE; };
namespace Maths { struct Angle { min16float radians; }; float Half(float x) { return x / 2; } }
interface Shape { float Area(); };
class Square : Shape { float side; float Area() { return side * side; } };
[maxvertexcount(3)] void Expand(triangle float4 corners[3], inout TriangleStream<float4> stream) {}
float4 Shade(nointerpolation centroid float2 uv : TEXCOORD0) : SV_Target {
    Maths::Angle angle = (Maths::Angle)::Maths::Half(1);
    return Map.Sample(Smooth, uv);
}
technique10 New { pass { SetPixelShader(CompileShader(ps_4_0, Shade())); } }
technique Old { pass { PixelShader = CompileShader(ps_2_0, Shade()); } }
