// Solid wood: the object is carved out of a trunk.
//
// The colour is a function of position in space, not of texture coordinates, so the grain runs through the object and
// comes out on the other side. Growth rings are cylinders about the trunk's axis, which noise pushes out of true.

#include "include/studio.fxh"

int BCLR = 0xFF17191C;

float3 SpringColor PICKER("Spring wood") = { 0.86, 0.6, 0.33 };
float3 SummerColor PICKER("Summer wood") = { 0.45, 0.22, 0.1 };
float Rings SLIDER("Rings", 2, 40) = 13;
float Waviness SLIDER("Waviness", 0, 0.6) = 0.22;

float4 PaintNoise(float3 at : POSITION) : COLOR
{
    return 0.5 + 0.7 * noise(at * 5);
}

// Mirroring hides the fact that the noise does not tile. Sixteen bits keep the rings from showing steps.
texture NoiseTexture <
    string ResourceType = "3D"; string Function = "PaintNoise"; float3 Dimensions = { 32, 32, 32 };
    string Format = "L16";
>;
sampler Noise = sampler_state {
    Texture = <NoiseTexture>; SMOOTH; AddressU = Mirror; AddressV = Mirror; AddressW = Mirror;
};

float4 Shade(Surface surface) : COLOR
{
    // The trunk runs along x, so everything is stretched that way.
    float3 at = surface.Local;
    float wander = tex3D(Noise, at * float3(0.15, 0.35, 0.35) + 0.5).r;
    float fibres = tex3D(Noise, at * float3(0.5, 9, 9)).r;
    float years = Rings * (length(at.yz + float2(0.25 * at.x + 0.3, -0.9)) + Waviness * wander) + 0.25 * fibres;

    // Wood darkens slowly through the summer, and starts pale again in spring.
    float season = frac(years);
    float dark = season * season * smoothstep(1, 0.85, season);
    float3 wood = ToLinear(lerp(SpringColor, SummerColor, dark) * (0.8 + 0.35 * fibres));

    float3 normal = normalize(surface.Normal), toEye = normalize(Eye - surface.Place);
    float3 light = 0.13 + 0.06 * normal.y + LightColor * saturate(dot(normal, ToLight));
    return float4(ToDisplay(Varnish(wood * light, normal, toEye)), 1);
}

technique Varnished
{
    pass Object
    {
        VertexShader = compile vs_3_0 PlaceVertex();
        PixelShader = compile ps_3_0 Shade();
    }
}
