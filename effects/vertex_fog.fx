// Vertex fog: mist in the valleys, and haze in the distance.
//
// The vertex shader raises a flat grid into mountains, and writes to FOG how much of each vertex shows: 1 is all, and 0
// is none. The device interpolates that and blends toward FogColor by itself, after any texture stage or pixel shader.

#include "include/common.fxh"

string XFile = "plane";
int BCLR = 0xFFF2D3BD; // The same as the fog, so that the land fades into the sky.

float4 MistColor PICKER("Fog") = { 0.949, 0.827, 0.741, 1 };
float Haze SLIDER("Haze", 0, 0.15) = 0.058;
float MistLevel SLIDER("Mist level", -4, 0) = -2.1;
float MistDepth SLIDER("Mist softness", 0.1, 3) = 1.5;

// Waves that are folded at zero, so that their crests are sharp.
float Height(float2 at)
{
    float3 waves = sin(float3(
        dot(at, float2(0.33, 0.42)) + 1.3 * sin(at.x * 0.37 + 1),
        dot(at, float2(-0.61, 0.48)) + 2,
        dot(at, float2(1.3, 0.9))));
    return dot(1 - abs(waves), float3(1.9, 1.15, 0.35)) - 4.1;
}

void Raise(inout float4 position : POSITION, out float4 color : COLOR, out float fog : FOG)
{
    float2 at = position.xz * 13 + float2(0, 12);
    float height = Height(at);
    float3 place = mul(float4(at.x, height, at.y, 1), World).xyz;
    position = mul(float4(place, 1), ViewProjection);

    // The slope toward two nearby points gives the normal.
    const float Step = 0.3;
    float2 fall = height - float2(Height(at + float2(Step, 0)), Height(at + float2(0, Step)));
    float3 normal = normalize(float3(fall.x, Step, fall.y));
    float3 ground = lerp(float3(0.1, 0.3, 0.33), float3(0.36, 0.36, 0.46), smoothstep(-2.4, -1, height));
    color = float4(ground * (float3(0.3, 0.36, 0.55) + LightColor * saturate(dot(normal, ToLight))), 1);

    float haze = Haze * distance(place, Eye);
    float aboveMist = saturate(1 + (place.y - MistLevel) / MistDepth);
    fog = exp(-haze * haze) * aboveMist;
}

technique Fog
{
    pass Land
    {
        VertexShader = compile vs_2_0 Raise();
        PixelShader = NULL;
        ColorOp[0] = SelectArg1; ColorArg1[0] = Diffuse;

        // With neither of the built-in formulas chosen, the shader's value is used as it is.
        FogEnable = true; FogColor = <MistColor>; FogVertexMode = None; FogTableMode = None;
    }
}
