float Plain, Second[2][3] : WEIGHTS : register(c4) : register(ps_2_0, C2[3]);
static const half3 Tint < string UIName = "Ti" "nt\t"; float Low = 0, High = 1; > = { 1, { .5h, 2e-1f }, };
shared row_major float3x4 Bones[];
vector<int, 1 + 2> Cell;
matrix<float, 2, 3> Basis;
unsigned int2 Size;
struct Light { float3 Direction : DIRECTION; float Range, Power[2]; };
struct { Light Key; } Rig, Spare;
struct Light Fill;
typedef const Light Pair[2], One;
#pragma pack_matrix(row_major)
matrix Rows;
column_major matrix Columns;
#pragma pack_matrix()
matrix Unsaid;
float Later(void);
inline float4 Shade(in float2 uv : TEXCOORD0, inout Light light, uniform bool lit = true) : COLOR0 { return 0; }
