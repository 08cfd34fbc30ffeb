// An all-round material for scenes: paint or metal, plain or chequered, glowing or not, under a spotlight.
//
// It has no script. A scene draws all its objects with the Depth technique into a shadow map, and hands that map to the
// Lit technique: see scenes/still_life.ron. Its colours can be brighter than white, for bloom.fx and tone_map.fx.

#include "include/shadow.fxh"
#include "include/studio.fxh"

string XFile = "torus";
int BCLR = 0xFF15171D;

float3 Color PICKER("Colour") = { 1.0, 0.8, 0.45 };
float Metal SLIDER("Metal", 0, 1) = 1;
float Polish SLIDER("Polish", 0, 1) = 1;
float Glow SLIDER("Glow", 0, 20) = 0;
float Chequers SLIDER("Chequers", 0, 1) = 0;
float Haze SLIDER("Haze", 0, 0.3) = 0;

// Until a scene gives it a real one, the map shows nothing in the light's way.
float4 PaintNothing() : COLOR { return 0; }
texture ShadowMap < string Function = "PaintNothing"; float2 Dimensions = { 1, 1 }; >;
sampler Shadows = sampler_state { Texture = <ShadowMap>; CLAMPED; };

// 0 or 1 on squares of the floor. It turns grey where they are too small to draw, which would flicker.
float Chequer(float2 at)
{
    float2 wave = clamp((abs(frac(at) - 0.5) - 0.25) * 2 / max(fwidth(at), 0.0001), -1, 1);
    return 0.5 + 0.5 * wave.x * wave.y;
}

float4 Shade(Surface surface) : COLOR
{
    float3 normal = normalize(surface.Normal), toEye = normalize(Eye - surface.Place);
    float3 toLight = normalize(LightPosition - surface.Place);
    float3 color = ToLinear(Color * (1 - Chequers * Chequer(surface.Place.xz * 0.8)));

    float3 lamp = LightColor * saturate(dot(normal, toLight)) * Spotlight(Shadows, surface.Place, normal);

    // Paint scatters light in its own colour, and mirrors a little in white. Metal only mirrors, in its own colour.
    float3 paint = color * (lamp + float3(0.05, 0.06, 0.09) * (1 + 0.6 * normal.y));
    float sheen = 0.15 + Highlight(normal, toLight, toEye, 12);
    float3 metal = color * (0.6 * Studio(reflect(-toEye, normal)) + lamp * sheen);
    float3 light = lerp(paint, metal, Metal);
    light = lerp(light, Varnish(light, normal, toEye), Polish) + Glow * color;

    float haze = Haze * distance(Eye, surface.Place);
    return float4(ToDisplay(light) * exp(-haze * haze), 1);
}

technique Lit
{
    pass Object
    {
        VertexShader = compile vs_3_0 PlaceVertex();
        PixelShader = compile ps_3_0 Shade();
    }
}

technique Depth
{
    pass Object
    {
        VertexShader = compile vs_2_0 PlaceForLight();
        PixelShader = compile ps_2_0 StoreNearness();
    }
}
