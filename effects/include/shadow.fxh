// Drawing a shadow map and looking it up.
//
// A shadow map is a picture taken from the light, which holds distances in place of colours. A point is in shadow if
// the map shows something nearer to the light in its direction.

#ifndef SHADOW_FXH
#define SHADOW_FXH

#include "common.fxh"

#define SHADOW_SIZE 512

// `Object` makes these the light's, not the camera's.
float4x4 LightViewProjection : VIEWPROJECTION < string Object = "Light0"; >;
float3 LightPosition : POSITION < string Object = "Light0"; >;

float ShadowBias SLIDER("Shadow bias", 0, 0.1) = 0.035;

void PlaceForLight(inout float4 position : POSITION, out float4 copy : TEXCOORD0)
{
    position = mul(mul(position, World), LightViewProjection);
    copy = position;
}

// After a perspective projection, w is the distance along the line of sight. Its reciprocal is stored, so that a map
// which is cleared to zero shows nothing in the way.
float4 StoreNearness(float4 position : TEXCOORD0) : COLOR
{
    return 1 / position.w;
}

// How much of the spotlight reaches `place`, from 0 to 1.
float Spotlight(sampler map, float3 place, float3 normal)
{
    // A surface would shadow itself wherever a texel's one distance falls short of it, so test a point just above it.
    float4 seen = mul(float4(place + normal * ShadowBias, 1), LightViewProjection);
    float2 centered = seen.xy / seen.w;
    float2 texel = (centered * float2(0.5, -0.5) + 0.5) * SHADOW_SIZE;
    float2 within = frac(texel);

    // Averaging distances would invent surfaces. So compare first, and average the answers: this is percentage-closer
    // filtering. The outer texels count in part, so that the edge moves smoothly from one texel to the next.
    float lit = 0;
    for (int y = -1; y <= 2; y++)
        for (int x = -1; x <= 2; x++)
        {
            float2 share = saturate(2 - abs(float2(x, y) - within));
            float nearness = tex2Dlod(map, float4((floor(texel) + float2(x, y) + 0.5) / SHADOW_SIZE, 0, 0)).r;
            lit += share.x * share.y * (nearness * seen.w < 1);
        }

    float cone = smoothstep(1, 0.45, length(centered)) * (seen.w > 0);
    return cone * lit / 9;
}

#endif
