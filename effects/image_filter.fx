// Image filters: each pixel becomes a weighted sum of the nine around it.
//
// The weights are called a kernel. Each technique applies one, and the first shows four side by side. To filter a
// picture of your own:
//     fxkit render image_filter.fx --input photo.jpg --technique Emboss -o embossed.png

#include "include/screen.fxh"

SCRIPT("scene", "postprocess");

float Reach SLIDER("Reach, in pixels", 0.5, 6) = 1.5;

TARGET(Scene, 1);
DEPTH_TARGET(SceneDepth);

// Weights that add up to 1 keep the picture's brightness. Those that add up to 0 leave only its changes.
static const float3x3 Gaussian = float3x3(1, 2, 1,   2, 4, 2,   1, 2, 1) / 16;
static const float3x3 Unsharp = { 0, -1, 0,   -1, 5, -1,   0, -1, 0 };
static const float3x3 Diagonal = { -2, -1, 0,   -1, 0, 1,   0, 1, 2 };
static const float3x3 Sobel = { -1, 0, 1,   -2, 0, 2,   -1, 0, 1 };

float3 Convolve(float2 uv, float3x3 kernel)
{
    float3 sum = 0;
    for (int y = 0; y < 3; y++)
        for (int x = 0; x < 3; x++)
            sum += kernel[y][x] * tex2D(Scene, uv + float2(x - 1, y - 1) * Reach / ViewportSize).rgb;
    return sum;
}

// The eye is most sensitive to green.
float Brightness(float3 color)
{
    return dot(color, float3(0.3, 0.59, 0.11));
}

float4 Blurred(float2 uv : TEXCOORD0) : COLOR
{
    return float4(Convolve(uv, Gaussian), 1);
}

float4 Sharpened(float2 uv : TEXCOORD0) : COLOR
{
    return float4(Convolve(uv, Unsharp), 1);
}

float4 Embossed(float2 uv : TEXCOORD0) : COLOR
{
    return float4((float3)(0.55 + Brightness(Convolve(uv, Diagonal))), 1);
}

float4 Toned(float2 uv : TEXCOORD0) : COLOR
{
    return float4(pow(abs(Brightness(tex2D(Scene, uv).rgb)), float3(0.6, 0.8, 1.15)), 1);
}

// How steeply each colour changes, whichever way.
float4 Outlined(float2 uv : TEXCOORD0) : COLOR
{
    float3 across = Convolve(uv, Sobel), down = Convolve(uv, transpose(Sobel));
    return float4(sqrt(across * across + down * down), 1);
}

float4 Compared(float2 uv : TEXCOORD0) : COLOR
{
    float strip = (uv.x + 0.15 * (uv.y - 0.5)) * 4;
    float4 color = strip < 1 ? Toned(uv) : strip < 2 ? Sharpened(uv) : strip < 3 ? Outlined(uv) : Embossed(uv);
    float toDivider = abs(strip - clamp(round(strip), 1, 3));
    return lerp(1, color, smoothstep(0.004, 0.012, toDivider));
}

#define FILTER(name, shader) \
    technique name < string Script = CAPTURE_SCENE "Pass=Filter;"; > \
    { \
        pass Filter < string Script = "Draw=Buffer;"; > \
        { \
            VertexShader = compile vs_3_0 CoverTarget(ViewportSize); \
            PixelShader = compile ps_3_0 shader(); \
            ZEnable = false; \
        } \
    }

FILTER(SideBySide, Compared)
FILTER(Blur, Blurred)
FILTER(Sharpen, Sharpened)
FILTER(Emboss, Embossed)
FILTER(Edges, Outlined)
FILTER(Sepia, Toned)
