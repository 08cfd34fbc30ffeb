// One of each thing that a compiled effect can hold.
struct Lamp { float3 Color; bool On; };
shared Lamp Lamps[2] = { 0.5, 0.25, 0, true, 1, 1, 1, false };
float4x4 Transform : WORLDVIEWPROJECTION = { 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0.25, 0, 0, 0, 0.5, 1 };
float4 Offsets[2] = { 0, 0, 0, 0, 9, 9, 9, 9 };
float Gain < string UIName = "Gain"; > = 4;
int Rounds = 2;
int Quality = 1;
texture Map < string Function = "Fill"; >;
sampler Unit = sampler_state { Texture = <Map>; MinFilter = Linear; };
stateblock Solid = stateblock_state { CullMode = None; };

float4 Fill(float2 at : POSITION) : COLOR { return noise(at); }

float4 Move(float4 position : POSITION) : POSITION {
    return mul(position + Offsets[(int)saturate(position.w - 1)], Transform);
}

float4 Shade(float2 at : VPOS) : COLOR {
    float3 color = tex2Dbias(Unit, at.xyxy).rgb;
    [loop] for (int round = 0; round < Rounds; round++) color += Lamps[0].Color / Gain * 2;
    [branch] if (at.x < 0) color = sin(color);
    clip(at.y);
    return float4(color, 1);
}

PixelShader Shaders[2] = { asm { ps_1_1 mov r0, v0 }, compile ps_3_0 Shade() };

technique Main < int Cost = 3; > {
    pass Only {
        StateBlock = <Solid>;
        FogEnd = (Gain * 10);
        VertexShader = compile vs_3_0 Move();
        PixelShader = (Shaders[Quality]);
    }
}
