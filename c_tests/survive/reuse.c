/* Scenarios for stored factors, packed operands and batches. */
#include "survive.h"
#include "width.h"

static void *make_factors(Run *run) {
    size_t n = run->size;
    E *A = ARRAY(run, E, n * n);
    for (size_t i = 0; i < n; i++) A[i * n + i] = 1, memset(A + i * n, 0, i * sizeof(E));
    MBModInfo *mod = modulus(LARGEST_PRIME);
    MBLU *F;
    CHECK_OK(T(_lu_new)(&F, mod, n, n, A, 1, (ptrdiff_t)n));
    MB_mod_free(mod);
    return F;
}
static void free_factors(void *F) { MB_lu_free(F); }

static void *pack(Run *run, uint64_t p) {
    size_t n = run->size;
    MBModInfo *mod = modulus(p);
    MBPacked *P;
    CHECK_OK(T(_packed_new)(&P, mod, n, n, ARRAY(run, E, n * n), (ptrdiff_t)n, 1));
    MB_mod_free(mod);
    return P;
}
static void *make_packed(Run *run) { return pack(run, LARGEST_PRIME); }
static void *make_packed_bits(Run *run) { return pack(run, 2); }
static void free_packed(void *P) { MB_packed_free(P); }

SCENARIO(lu_new, 35, PLAIN) {
    const MBModInfo *mod = shared_modulus(run, 251);
    size_t n = run->size, *rank = ARRAY(run, size_t, 1);
    E *A = ARRAY(run, E, n * n);
    MBLU *F;
    if (!CALL_NEW(run, F, T(_lu_new)(&F, mod, n, n, A, (ptrdiff_t)n, 1))) return;
    CHECK_OK(MB_lu_rank(rank, F));
    MB_lu_free(F);
}

SCENARIO(packed_new, 67, PLAIN) {
    const MBModInfo *mod = shared_modulus(run, LARGEST_MODULUS);
    size_t n = run->size;
    E *A = ARRAY(run, E, n * n);
    MBPacked *P;
    if (CALL_NEW(run, P, T(_packed_new)(&P, mod, n, n, A, 1, (ptrdiff_t)n))) MB_packed_free(P);
}

#define SOLVING(name, sides, flags)                                                                \
    SCENARIO(name, 67, PLAIN) {                                                                    \
        const MBLU *F = shared_handle(run, make_factors, free_factors);                            \
        E *X = ARRAY(run, E, run->size * sides);                                                   \
        CALL(run, T(_lu_solve)(sides, X, sides, 1, F, X, sides, 1, flags));                        \
    }
SOLVING(lu_solve, 1, 0)
SOLVING(lu_solve_transposed, 9, MB_TRANSPOSE)

#define MULTIPLYING(name, size_, traits, make)                                                     \
    SCENARIO(name, size_, traits) {                                                                \
        const MBPacked *P = shared_handle(run, make, free_packed);                                 \
        E *C = ARRAY(run, E, run->size * 7), *B = ARRAY(run, E, run->size * 7);                    \
        CALL(run, T(_packed_mulmm)(7, C, 7, 1, P, B, 1, (ptrdiff_t)run->size));                    \
    }
MULTIPLYING(packed_product, 67, PLAIN, make_packed)
MULTIPLYING(packed_bits, 67, PLAIN, make_packed_bits)

/* `count` may depend on the size. */
#define BATCHES(name, size_, traits, p, count, n)                                                  \
    SCENARIO(name##_products, size_, traits) {                                                     \
        const MBModInfo *mod = shared_modulus(run, p);                                             \
        E *C = ARRAY(run, E, count * n * n), *A = ARRAY(run, E, count * n * n), *B = ARRAY(run, E, count * n * n); \
        CALL(run, T(_mulmm_batch)(mod, count, n, n, n, C, A, B));                                  \
    }                                                                                              \
    SCENARIO(name##_determinants, size_, traits) {                                                 \
        const MBModInfo *mod = shared_modulus(run, p);                                             \
        E *det = ARRAY(run, E, count), *A = ARRAY(run, E, count * n * n);                          \
        CALL(run, T(_det_batch)(mod, count, n, det, A));                                           \
    }
BATCHES(tiny, 37, PLAIN, LARGEST_PRIME, run->size, 5)

#if WIDTH == 32
BATCHES(large, 2, PLAIN, 65521, run->size, 65)
BATCHES(many, 101, THREADED, 65521, run->size * run->size, 7)
#endif
