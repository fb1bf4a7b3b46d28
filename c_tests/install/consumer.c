/* A user of the installed library, valid as C and as C++. */
#include <mblas.h>
#include <stdio.h>

/* Large enough for threads, which a static link must get right too. */
enum { N = 600 };
static uint32_t A[N * N], C[N * N];

int main(void) {
    MBModInfo *mod;
    for (int i = 0; i < N * N; i++) A[i] = 3;
    if (MB_mod_new(&mod, 1) != MB_EMODULUS || MB_mod_new(&mod, 4294967291u) != MB_OK) return 1;
    if (MB32_mulmm(mod, N, N, N, C, N, 1, A, N, 1, A, N, 1) != MB_OK) return 1;
    MB_mod_free(mod);
    printf("%s %u\n", MB_version(), (unsigned)C[N * N - 1]);
    return 0;
}
