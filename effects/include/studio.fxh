// A photographer's studio, for glossy surfaces to mirror.

#ifndef STUDIO_FXH
#define STUDIO_FXH

#include "common.fxh"

// The light that arrives from a direction: a dim room, a soft lamp where the light is, and a cool one opposite.
float3 Studio(float3 direction)
{
    float3 room = lerp(float3(0.03, 0.025, 0.02), float3(0.3, 0.34, 0.42), smoothstep(-0.15, 0.7, direction.y));
    float key = smoothstep(0.93, 0.96, dot(direction, ToLight));
    float fill = smoothstep(0.82, 0.95, dot(direction, float3(0.9, 0.25, 0.36)));
    return room + 9 * key * LightColor + fill * float3(0.9, 1.3, 2);
}

// Lays clear varnish over a surface that gives off `light`.
float3 Varnish(float3 light, float3 normal, float3 toEye)
{
    return lerp(light, Studio(reflect(-toEye, normal)), Fresnel(normal, toEye, 0.05));
}

#endif
