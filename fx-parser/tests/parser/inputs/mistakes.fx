float Missing = 1
float Fine;
float Annotated < string UIName "Name"; float UIMax = 1; > = 0;
float Cramped < float UIMax = 1; >= 0;
struct Vertex { float4 position : ; float2 uv; }
float4 Shade(float4 colour : COLOR0) : COLOR {
    float a = 09, lost;
    for (int i = 0; i < ; i++) { a += 1; }
    if (a b) { a = 1; } else { a = 2; }
    a = a * / 2;
    string text = "open;
    a = 1 @ 2;
    return colour;
technique Main {
    pass {
        ZEnable true;
        CullMode = None;
        VertexShader = asm {
            vs_1_1
            mov r0, , c0
            mov oPos, c0
        };
    }
}
