// Render targets and full-screen passes, for scripted effects.

#ifndef SCREEN_FXH
#define SCREEN_FXH

#include "common.fxh"

float2 ViewportSize : VIEWPORTPIXELSIZE;

// A script's arguments are names of parameters, never literals.
float4 Nothing < string UIWidget = "none"; > = { 0, 0, 0, 0 };
float Farthest < string UIWidget = "none"; > = 1;

// Tells the host what kind of effect this is, and when to run it.
#define SCRIPT(kind, order) \
    float Script : STANDARDSGLOBAL < \
        string UIWidget = "none"; \
        string ScriptClass = kind; string ScriptOrder = order; string ScriptOutput = "color"; \
    > = 0.8

// Declares the texture `nameTarget`, which the host keeps at `scale` times the viewport's size, and the sampler `name`.
// Its half-precision floats can hold light that is brighter than white.
#define TARGET(name, scale) \
    texture name##Target : RENDERCOLORTARGET < \
        float2 ViewportRatio = { scale, scale }; string Format = "A16B16G16R16F"; \
    >; \
    sampler name = sampler_state { Texture = <name##Target>; MinFilter = Linear; MagFilter = Linear; CLAMPED; }

#define DEPTH_TARGET(name) \
    texture name : RENDERDEPTHSTENCILTARGET < float2 ViewportRatio = { 1, 1 }; string Format = "D24S8"; >

// Script commands that clear the targets that are bound.
#define CLEAR "ClearSetColor=Nothing; ClearSetDepth=Farthest; Clear=Color; Clear=Depth;"

// The start of every post effect's script. It has the host draw all that lies beneath the effect into SceneTarget, and
// then goes back to the targets that the effect was given. They are named by an empty argument.
#define CAPTURE_SCENE \
    "RenderColorTarget0=SceneTarget; RenderDepthStencilTarget=SceneDepth;" CLEAR "ScriptExternal=color;" \
    "RenderColorTarget0=; RenderDepthStencilTarget=;"

// The vertex shader for `Draw=Buffer`, which draws a quad over a target of `size` pixels.
//
// Direct3D 9 puts pixel centres at whole coordinates and texel centres at halves. Without the shift by half a texel,
// every lookup would fall between four texels and blur them.
void CoverTarget(inout float4 position : POSITION, inout float2 uv : TEXCOORD0, uniform float2 size)
{
    uv += 0.5 / size;
}

// The vertex shader for a quad behind everything. It gives each pixel its line of sight in the world.
void CoverSky(inout float4 position : POSITION, out float3 ray : TEXCOORD0)
{
    ray = mul(float3(position.x / Projection._11, position.y / Projection._22, 1), (float3x3)ViewInverse);
    position = float4(position.xy, 0.99999, 1);
}

#endif
