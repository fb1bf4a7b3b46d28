/* Scenarios for dense elimination. The sizes span more than one block of rows. */
#include "survive.h"
#include "width.h"

/* An invertible matrix with a pivot in every antidiagonal cell, so that columns move. */
static E *invertible(Run *run) {
    size_t n = run->size;
    E *A = ARRAY(run, E, n * n);
    for (size_t i = 0; i < n; i++) {
        memset(A + i * n, 0, (n - 1 - i) * sizeof(E));
        A[i * n + n - 1 - i] = 1;
    }
    return A;
}

/* Two equal diagonal blocks, so that no vector is cyclic. */
static E *repeated(Run *run) {
    size_t n = run->size, half = n / 2;
    E *A = ARRAY(run, E, n * n);
    for (size_t i = 0; i < half; i++) {
        memset(A + i * n + half, 0, (n - half) * sizeof(E));
        memset(A + (half + i) * n, 0, n * sizeof(E));
        memcpy(A + (half + i) * n + half, A + i * n, half * sizeof(E));
    }
    return A;
}

static E *dense(Run *run) { return ARRAY(run, E, run->size * run->size); }

/* Defines a scenario over mod, n, the n x n matrices A and X, a count, and n indices in P and Q. */
#define OVER(name, size_, traits, p, make, call)                                                   \
    SCENARIO(name, size_, traits) {                                                                \
        const MBModInfo *mod = shared_modulus(run, p);                                             \
        const ptrdiff_t n = (ptrdiff_t)run->size;                                                  \
        E *A = make(run), *X = dense(run);                                                         \
        size_t *count = ARRAY(run, size_t, 1), *P = ARRAY(run, size_t, n), *Q = ARRAY(run, size_t, n); \
        (void)X, (void)count, (void)P, (void)Q;                                                    \
        CALL(run, call);                                                                           \
    }
#define SMALL(name, make, call) OVER(name, 67, PLAIN, LARGEST_PRIME, make, call)

SMALL(det, dense, T(_det)(mod, n, X, A, 1, n))
SMALL(inverse_in_place, invertible, T(_inv)(mod, n, A, n, 1, A, n, 1))
SMALL(solve, invertible, T(_solve)(mod, n, n, n, X, n, 1, A, n, 1, X, 1, n))
SMALL(rref, dense, T(rref)(mod, n - 9, n, count, P + 9, A + 9 * n, n, 1))
SMALL(nullspace, dense, T(_nullspace)(mod, n - 9, n, count, X, 1, n, A + 9 * n, n, 1))
SMALL(lu, dense, T(lu)(mod, n, n, count, P, A, n, 1))
SMALL(trsm, dense, T(trsm)(mod, n, n, X, n, 1, A, 1, n, MB_UPPER | MB_UNIT))
SMALL(trsm_one_side, dense, T(trsm)(mod, n, 1, X + n * (n - 1), 1, 1, A, n, 1, MB_UNIT))
SMALL(trmm, dense, T(trmm)(mod, n, 3, X + n * (n - 3), 3, 1, A, n, 1, MB_UPPER))
OVER(tiny_inverse, 4, PLAIN, LARGEST_PRIME, invertible, T(_inv)(mod, n, X, n, 1, A, n, 1))
OVER(power, 5, PLAIN, LARGEST_MODULUS, dense, T(_powm)(mod, n, A, n, 1, A, n, 1, 0xfff5))
OVER(pluq_mod_2, 131, PLAIN, 2, dense, T(pluq)(mod, n, n, count, P, Q, A, n, 1))
OVER(nullspace_mod_2, 67, PLAIN, 2, dense, T(_nullspace)(mod, n - 9, n, count, X, 1, n, A + 9 * n, n, 1))
OVER(solve_mod_2, 67, PLAIN, 2, invertible, T(_solve)(mod, n, n, n, X, 1, n, A, n, 1, X, n, 1))
OVER(rank_mod_2, 195, PLAIN, 2, dense, T(_rank)(mod, n, n, count, A, n, 1))
OVER(inverse_mod_2, 67, PLAIN, 2, invertible, T(_inv)(mod, n, X, n, 1, A, 1, n))
OVER(hessenberg, 35, PLAIN, LARGEST_PRIME, dense, T(hessenberg)(mod, n, A, n, 1))
OVER(minpoly, 35, PLAIN, 3, repeated, T(_minpoly)(mod, n, count, X, A, n, 1))
OVER(frobenius, 13, PLAIN, 3, repeated, T(_frobenius)(mod, n, count, P, X, A, 1, n, A, n, 1))
OVER(ring_inverse, 35, PLAIN, 120, invertible, T(_ring_inv)(mod, n, A, n, 1, A, n, 1))
OVER(ring_solve, 35, PLAIN, LARGEST_MODULUS, repeated, T(_ring_solve)(mod, n, n, n, X, n, 1, A, n, 1, A, n, 1))
OVER(ring_charpoly, 35, PLAIN, 120, dense, T(_ring_charpoly)(mod, n, X, A, n, 1))
OVER(smith, 13, PLAIN, 120, repeated, T(_smith)(mod, n, n, (uint64_t *)P, A, n, 1))

#if WIDTH == 16
OVER(power_by_form, 49, PLAIN, LARGEST_PRIME, dense, T(_powm)(mod, n, X, n, 1, A, n, 1, 1 << 24))
OVER(large_howell, 35, THREADED | LONG, 1 << 16, dense, T(_howell)(mod, n, n, count, X, n, 1, A, n, 1))
#endif
#if WIDTH == 8
OVER(large_rank_mod_2, 2501, THREADED, 2, dense, T(_rank)(mod, n, n, count, A, n, 1))
#endif
#if WIDTH >= 32
OVER(cyclic_charpoly, 129, PLAIN, LARGEST_PRIME, dense, T(_charpoly)(mod, n, X, A, n, 1))
OVER(large_lu, 401, THREADED | LONG, LARGEST_PRIME, dense, T(lu)(mod, n, n, count, P, A, n, 1))
OVER(large_rank, 401, THREADED | LONG, LARGEST_PRIME, dense, T(_rank)(mod, n, n, count, A, n, 1))
#endif
#if WIDTH == 64
/* It works on a copy in 32-bit cells. */
OVER(large_minpoly, 101, THREADED | LONG, 3, repeated, T(_minpoly)(mod, n, count, X, A, n, 1))
#endif
