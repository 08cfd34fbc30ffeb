// Hemisphere lighting: the cheapest way to light the side of an object that no lamp reaches.
//
// Outdoors, light comes from the whole sky and bounces up from the whole ground. A surface sees more of one or of the
// other as it tilts, so its ambient light is a mix of two colours, chosen by the height of its normal.

#include "include/common.fxh"

int BCLR = 0xFF1A212C;

float3 SkyColor PICKER("Sky") = { 0.62, 0.85, 1.0 };
float3 GroundColor PICKER("Ground") = { 0.85, 0.36, 0.1 };
float3 Clay PICKER("Surface") = { 0.95, 0.93, 0.9 };
float Sunshine SLIDER("Sunshine", 0, 1) = 0.35;

float3 Light(float3 normal, float3 local)
{
    // Exact for an evenly bright sky and ground, with nothing in the way.
    float3 ambient = lerp(ToLinear(GroundColor), ToLinear(SkyColor), 0.5 + 0.5 * normal.y);

    // A surface that faces the middle of its own object sees less of either. A game would bake this into the mesh.
    float3 outward = mul(local, (float3x3)World);
    float open = saturate(0.6 + 0.8 * dot(normal, outward));

    float3 sun = Sunshine * LightColor * saturate(dot(normal, ToLight));
    return ToDisplay(ToLinear(Clay) * (ambient + sun) * open);
}

float4 LightPixel(Surface surface) : COLOR
{
    return float4(Light(normalize(surface.Normal), surface.Local), 1);
}

void LightVertex(Vertex vertex, out float4 position : POSITION, out float4 color : COLOR)
{
    Surface surface = PlaceVertex(vertex);
    position = surface.Position;
    color = float4(Light(surface.Normal, surface.Local), 1);
}

technique PerPixel
{
    pass Object
    {
        VertexShader = compile vs_2_0 PlaceVertex();
        PixelShader = compile ps_2_0 LightPixel();
    }
}

// The light changes so slowly over a surface that this looks nearly the same.
technique PerVertex
{
    pass Object
    {
        VertexShader = compile vs_1_1 LightVertex();
        PixelShader = NULL;
        ColorOp[0] = SelectArg1; ColorArg1[0] = Diffuse;
    }
}
