/* Scenarios for numbers of any precision. */
#include "survive.h"

static MBMP *matrix(Run *run, size_t limbs, uint64_t spread) {
    size_t count = run->size * run->size;
    uint64_t *words = ARRAY(run, uint64_t, count * limbs);
    MBMP *A = ARRAY(run, MBMP, count);
    for (size_t t = 0; t < count; t++, words += limbs) {
        words[limbs - 1] |= UINT64_C(1) << 63;
        A[t] = (MBMP){64 * (long)limbs, words[0] & 1 ? -1 : 1, (long)(next_random(&run->seed) % spread), words};
    }
    return A;
}

/* The result is in the limbs of A. The structs are cleared, since their addresses differ from run to run. */
#define OVER(name, size_, traits, limbs, spread, call)                                             \
    SCENARIO(name, size_, traits) {                                                                \
        const ptrdiff_t n = (ptrdiff_t)run->size;                                                  \
        MBMP *A = matrix(run, limbs, spread), *B = matrix(run, limbs, spread);                     \
        CALL(run, call);                                                                           \
        memset(A, 0, n * n * sizeof *A), memset(B, 0, n * n * sizeof *B);                          \
    }

OVER(product, 17, THREADED | LONG, 2, 4, MBMP_mulmm(n, n, n, A, n, 1, A, n, 1, B, 1, n))
OVER(long_scattered_product, 2, PLAIN, 40, 1000000, MBMP_mulmm(n, n, n, A, n, 1, A, n, 1, B, 1, n))
OVER(solve, 3, LONG, 2, 4, MBMP_solve(n, n, A, n, 1, A, n, 1, B, 1, n))
