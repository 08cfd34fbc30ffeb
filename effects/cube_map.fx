// Cube mapping: a glass ball at sunset.
//
// A cube map holds the surroundings on six faces, and is looked up by direction. The line of sight gives the sky, its
// reflection gives a mirror, and its refraction gives glass. Unlike a sphere map, it stays put as the camera moves.

#include "include/noise.fxh"
#include "include/screen.fxh"

string XFile = "sphere";
SCRIPT("sceneorobject", "standard");

float Density SLIDER("Refractive index", 1, 2) = 1.5;
float Dispersion SLIDER("Dispersion", 0, 0.1) = 0.015;
float Silver SLIDER("Silvering", 0, 1) = 0.08;
float3 Tint PICKER("Glass") = { 0.93, 0.98, 1.0 };

// For a cube texture, POSITION is a direction. The scene is a lake, which mirrors the hills and the sky.
float4 PaintSunset(float3 at : POSITION) : COLOR
{
    float3 ray = normalize(at);
    float height = abs(ray.y + 0.12);
    float sun = saturate(dot(float3(ray.x, height, ray.z), normalize(float3(0.46, 0.1, 0.9))));

    float3 color = lerp(float3(0.12, 0.3, 0.62), float3(0.95, 0.5, 0.36), exp(-3.5 * height));
    color += float3(0.4, 0.27, 0.05) * pow(sun, 14) + float3(0.7, 0.6, 0.45) * pow(sun, 900);

    float cloud = smoothstep(0, 0.5, Fractal(float3(ray.xz / (height + 0.22) * 1.3, 0.5), 3));
    color = lerp(color, float3(1, 0.66, 0.55) * (0.7 + 0.3 * sun), 0.75 * cloud * smoothstep(0.04, 0.25, height));

    float hills = 0.05 + 0.09 * Fractal(float3(ray.xz * 4, 2.5), 2);
    color = lerp(float3(0.16, 0.1, 0.2), color, smoothstep(-0.012, 0.012, height - hills));

    float3 water = float3(0.72, 0.78, 0.85) * exp(-0.7 * height);
    return float4(color * lerp(water, 1, smoothstep(-0.13, -0.11, ray.y)), 1);
}

texture SunsetTexture : ENVIRONMENT <
    string ResourceType = "Cube"; string Function = "PaintSunset"; float2 Dimensions = { 128, 128 };
>;
sampler Sunset = sampler_state { Texture = <SunsetTexture>; SMOOTH; CLAMPED; };

float4 ShadeSky(float3 ray : TEXCOORD0) : COLOR
{
    return texCUBE(Sunset, ray);
}

// Light bends on its way in and on its way out. Nothing is known here of the object's far side, so take it for a
// ball, in which the two bends are alike: the ray that leaves mirrors the ray that came, about the one inside.
float3 SeeThrough(float3 ray, float3 normal, float density)
{
    float3 inside = refract(ray, normal, 1 / density);
    return texCUBE(Sunset, reflect(-ray, inside)).rgb;
}

float4 ShadeGlass(Surface surface) : COLOR
{
    float3 normal = normalize(surface.Normal), ray = normalize(surface.Place - Eye);

    // Blue bends more than red, which fringes edges with colour.
    float3 through = float3(
        SeeThrough(ray, normal, Density).r,
        SeeThrough(ray, normal, Density + Dispersion).g,
        SeeThrough(ray, normal, Density + 2 * Dispersion).b);
    float3 mirrored = texCUBE(Sunset, reflect(ray, normal)).rgb;
    return float4(ToDisplay(lerp(ToLinear(through * Tint), ToLinear(mirrored), Fresnel(normal, -ray, Silver))), 1);
}

// A mirror needs no pixel shader: a texture stage looks up the direction that the vertex shader found.
void Reflect(Vertex vertex, out float4 position : POSITION, out float3 ray : TEXCOORD0)
{
    Surface surface = PlaceVertex(vertex);
    position = surface.Position;
    ray = reflect(surface.Place - Eye, surface.Normal);
}

technique Glass
{
    pass Object
    {
        VertexShader = compile vs_3_0 PlaceVertex();
        PixelShader = compile ps_3_0 ShadeGlass();
    }
    // Drawn last, the sky is shaded only where the depth test finds nothing in front of it.
    pass Sky < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_2_0 CoverSky();
        PixelShader = compile ps_2_0 ShadeSky();
    }
}

technique Mirror
{
    pass Object
    {
        VertexShader = compile vs_1_1 Reflect();
        PixelShader = NULL;
        Sampler[0] = <Sunset>;
        ColorOp[0] = SelectArg1; ColorArg1[0] = Texture;
    }
    pass Sky < string Script = "Draw=Buffer;"; >
    {
        VertexShader = compile vs_1_1 CoverSky();
    }
}
