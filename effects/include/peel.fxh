// What two_sided.fx and two_sided_asm.fx share: a ball that is cut into a spiral, so that its inside shows.

#ifndef PEEL_FXH
#define PEEL_FXH

#include "common.fxh"

string XFile = "sphere";
int BCLR = 0xFF151922;

float4 FrontColor PICKER("Front") = { 1.0, 0.5, 0.12, 1 };
float4 BackColor PICKER("Back") = { 0.3, 0.72, 0.85, 1 };
float4 AmbientLight PICKER("Ambient") = { 0.3, 0.28, 0.32, 1 };

// Slanted stripes, which join up into ribbons. Alpha is above a half on a ribbon, and the colour darkens at its edge.
float4 PaintPeel(float2 uv : POSITION) : COLOR
{
    float inside = abs(frac(uv.x + uv.y * 5) * 2 - 1) + 0.08;
    return float4((float3)lerp(0.55, 1, smoothstep(0.53, 0.58, inside)), inside);
}

texture PeelTexture < string Function = "PaintPeel"; float2 Dimensions = { 64, 256 }; >;
sampler Peel = sampler_state { Texture = <PeelTexture>; SMOOTH; };

#define CUT_OUT AlphaTestEnable = true; AlphaFunc = Greater; AlphaRef = 127

#endif
