// Shadow mapping, scripted: the effect draws its own shadow map, and then uses it.
//
// include/shadow.fxh has the shaders that write and read the map. This file has the script, which tells the host where
// each pass goes and what it draws.

#include "include/screen.fxh"
#include "include/shadow.fxh"

SCRIPT("sceneorobject", "standard");

float3 ObjectColor PICKER("Object") = { 0.2, 0.68, 0.7 };
float3 FloorColor PICKER("Floor") = { 0.95, 0.86, 0.74 };
float3 AmbientLight PICKER("Ambient") = { 0.2, 0.22, 0.3 };
float FloorHeight SLIDER("Floor height", -2, 0) = -0.85;

texture ShadowTarget : RENDERCOLORTARGET < float2 Dimensions = { SHADOW_SIZE, SHADOW_SIZE }; string Format = "R32F"; >;
texture ShadowDepth : RENDERDEPTHSTENCILTARGET <
    float2 Dimensions = { SHADOW_SIZE, SHADOW_SIZE }; string Format = "D24S8";
>;
sampler Shadows = sampler_state { Texture = <ShadowTarget>; CLAMPED; };

float4 Light(float3 color, float gloss, float3 place, float3 normal)
{
    float3 toLight = normalize(LightPosition - place);
    float3 lamp = LightColor * Spotlight(Shadows, place, normal) * saturate(dot(normal, toLight));
    float3 ambient = ToLinear(AmbientLight) * (1 + 0.5 * normal.y);
    float gleam = gloss * Highlight(normal, toLight, normalize(Eye - place), 60);
    return float4(ToDisplay(ToLinear(color) * (ambient + 1.2 * lamp) + gleam * lamp), 1);
}

float4 ShadeObject(Surface surface) : COLOR
{
    return Light(ObjectColor, 0.7, surface.Place, normalize(surface.Normal));
}

// The shadow needs something to fall on. An endless floor takes no mesh: follow each pixel's ray down to it.
float4 ShadeFloor(float3 ray : TEXCOORD0) : COLOR
{
    float reach = max(Eye.y - FloorHeight, 0) / max(-ray.y, 0.001);
    float4 color = Light(FloorColor, 0, Eye + ray * reach, float3(0, 1, 0));
    return float4(color.rgb * (0.3 + 0.7 * exp(-0.01 * reach * reach)), 1);
}

technique Shadowed <
    string Script =
        "RenderColorTarget0=ShadowTarget; RenderDepthStencilTarget=ShadowDepth;" CLEAR "Pass=FromLight;"
        "RenderColorTarget0=; RenderDepthStencilTarget=; Pass=Object; Pass=Floor;";
>
{
    // `Scene` is every object, since any of them may cast a shadow on this one.
    pass FromLight < string Script = "Draw=Scene;"; >
    {
        VertexShader = compile vs_2_0 PlaceForLight();
        PixelShader = compile ps_2_0 StoreNearness();
    }
    pass Object < string Script = "Draw=Geometry;"; >
    {
        VertexShader = compile vs_3_0 PlaceVertex();
        PixelShader = compile ps_3_0 ShadeObject();
    }
    pass Floor < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_3_0 CoverSky();
        PixelShader = compile ps_3_0 ShadeFloor();
    }
}
