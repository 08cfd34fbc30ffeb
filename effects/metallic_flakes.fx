// Metallic paint: coloured pigment, flakes of metal that lie in it at random, and clear varnish on top.
//
// The flakes come from a small volume texture of random directions. It is looked up by position, so the mesh needs no
// texture coordinates and the paint has no seam.

#include "include/noise.fxh"
#include "include/studio.fxh"

string XFile = "sphere";
int BCLR = 0xFF14161C;

float3 FacingColor PICKER("Paint, head-on") = { 0.78, 0.05, 0.12 };
float3 GrazingColor PICKER("Paint, edge-on") = { 0.22, 0.02, 0.3 };
float3 FlakeColor PICKER("Flakes") = { 1.0, 0.68, 0.35 };
float Fineness SLIDER("Flake fineness", 0.5, 6) = 2.2;
float Scatter SLIDER("Flake scatter", 0, 1) = 0.6;

// A texture holds 0 to 1, which the shader turns back into -1 to 1.
float4 PaintFlakes(float3 at : POSITION) : COLOR
{
    return float4(Random(at), Random(at + 1), Random(at + 2), 1);
}

texture FlakeTexture <
    string ResourceType = "3D"; string Function = "PaintFlakes"; float3 Dimensions = { 32, 32, 32 };
>;
sampler Flakes = sampler_state { Texture = <FlakeTexture>; SMOOTH; };

float4 Shade(Surface surface) : COLOR
{
    float3 normal = normalize(surface.Normal), toEye = normalize(Eye - surface.Place);
    float daylight = saturate(dot(normal, ToLight));

    float facing = saturate(dot(normal, toEye));
    float3 pigment = ToLinear(lerp(GrazingColor, FacingColor, facing * facing)) * (0.12 + 0.8 * daylight);

    // Flakes too small to see make a broad sheen. A large one flashes when it happens to face the light.
    float3 tilt = tex3D(Flakes, surface.Local * Fineness).xyz * 2 - 1;
    float sheen = Highlight(normalize(normal + 0.2 * Scatter * tilt), ToLight, toEye, 14);
    float flash = Highlight(normalize(normal + Scatter * tilt), ToLight, toEye, 220);
    float3 metal = ToLinear(FlakeColor) * (0.22 * sheen + 1.1 * flash);

    return float4(ToDisplay(Varnish((pigment + metal) * LightColor, normal, toEye)), 1);
}

technique Paint
{
    pass Object
    {
        VertexShader = compile vs_3_0 PlaceVertex();
        PixelShader = compile ps_3_0 Shade();
    }
}
