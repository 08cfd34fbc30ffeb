// Cartoon shading: flat tones, printed dots and an ink outline.
//
// The light is worked out as usual and then cut into steps. The outline is the far side of a slightly swollen copy of
// the mesh, which peeps out wherever the surface turns away.

#include "include/common.fxh"

int BCLR = 0xFFF6EBD2;

float3 LitColor PICKER("Light tone") = { 1.0, 0.45, 0.33 };
float3 ShadeColor PICKER("Dark tone") = { 0.66, 0.17, 0.32 };
float4 InkColor PICKER("Ink") = { 0.13, 0.08, 0.17, 1 };
float InkWidth SLIDER("Ink width", 0, 0.06) = 0.022;
float Dots SLIDER("Dots", 10, 80) = 34;

// 1 where `value` is above `edge`. fwidth is how much it changes from pixel to pixel, so the step is one pixel soft.
float Above(float value, float edge)
{
    return saturate(0.5 + (value - edge) / max(fwidth(value), 0.0001));
}

float4 Shade(Surface surface) : COLOR
{
    float3 normal = normalize(surface.Normal), toEye = normalize(Eye - surface.Place);

    // A wavy pattern that is fixed to the screen shifts the edge of the shade to and fro, which breaks it into dots.
    float3 seen = mul(float4(surface.Place, 1), View).xyz;
    float2 grid = float2(seen.x + seen.y, seen.x - seen.y) / seen.z * Dots * 2 * Pi;
    float light = dot(normal, ToLight) + 0.11 * (cos(grid.x) + cos(grid.y));

    float3 color = lerp(ShadeColor, LitColor, Above(light, 0.3));
    return float4(lerp(color, float3(1, 0.96, 0.88), Above(Highlight(normal, ToLight, toEye, 1), 0.982)), 1);
}

float4 Swell(Vertex vertex) : POSITION
{
    vertex.Position.xyz += vertex.Normal * InkWidth;
    return PlaceVertex(vertex).Position;
}

float4 Ink() : COLOR
{
    return InkColor;
}

technique Cartoon
{
    pass Tones
    {
        VertexShader = compile vs_3_0 PlaceVertex();
        PixelShader = compile ps_3_0 Shade();
    }
    pass Outline
    {
        VertexShader = compile vs_2_0 Swell();
        PixelShader = compile ps_2_0 Ink();
        CullMode = CW;
    }
}
