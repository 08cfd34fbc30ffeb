struct Pair { float a; };
void Flow(float x) {
    ;
    float a = 1, b[2] = { 2, 3 };
    typedef float Real;
    struct Local { Real r; };
    [unroll(4)] [fastopt] for (int i = 0, j; i < 4; i++, --j) { continue; }
    for (;;) break;
    if (a) if (x) discard; else return;
    while (a) a -= 1;
    do { a *= 2; } while (a < 8);
    switch (i) { case 0: case 1: a = 0; break; default: ; }
    {
        float Pair = 1;
        a = (Pair) - 1;
    }
    Pair p = (Pair) - 1;
}
