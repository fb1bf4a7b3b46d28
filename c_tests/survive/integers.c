/* Scenarios for matrices of big integers. */
#include "survive.h"

/* n x n integers of that many limbs, in whose rows only the first `distinct` columns differ. */
static MBZ *matrix(Run *run, int limbs, size_t distinct) {
    size_t n = run->size;
    uint64_t *words = ARRAY(run, uint64_t, n * n * (size_t)limbs);
    MBZ *A = ARRAY(run, MBZ, n * n);
    for (size_t t = 0; t < n * n; t++) {
        uint64_t *own = words + (t / n * n + t % n % distinct) * (size_t)limbs;
        A[t] = (MBZ){0, own[0] & 1 ? -limbs : limbs, own};
    }
    return A;
}

/* Keeps the last entry of X, and clears the addresses in A, which differ from run to run. */
static void keep(Run *run, MBRationals *X, MBZ *A) {
    size_t m, n;
    MBZ num, den;
    CHECK_OK(MB_rationals_shape(&m, &n, X));
    CHECK_OK(MB_rationals_get_z(&num, &den, X, m - 1, n - 1));
    *ARRAY(run, uint64_t, 1) = num.limbs[0];
    MB_rationals_free(X);
    memset(A, 0, run->size * run->size * sizeof *A);
}

#define OVER(name, size_, traits, limbs, distinct, call)                                           \
    SCENARIO(name, size_, traits) {                                                                \
        const ptrdiff_t n = (ptrdiff_t)run->size;                                                  \
        MBZ *A = matrix(run, limbs, distinct);                                                     \
        size_t *count = ARRAY(run, size_t, 1), *list = ARRAY(run, size_t, n);                      \
        MBRationals *X, *V = NULL;                                                                 \
        (void)count, (void)list;                                                                   \
        if (CALL_NEW(run, X, call)) keep(run, X, A);                                               \
        MB_rationals_free(V);                                                                      \
    }

OVER(small_product, 3, PLAIN, 40, n, MB_exact_mulmm_z(n, n, n, &X, A, n, 1, A, 1, n))
OVER(product, 19, THREADED | LONG, 2, n, MB_exact_mulmm_z(n, n, n, &X, A, n, 1, A, 1, n))
SCENARIO(product_of_words, 19, PLAIN) {
    const ptrdiff_t n = (ptrdiff_t)run->size;
    MBZ *A = matrix(run, 1, n);
    MBRationals *X;
    for (ptrdiff_t t = 0; t < n * n; t++) *A[t].limbs = *A[t].limbs >> 44 | 1;
    if (CALL_NEW(run, X, MB_exact_mulmm_z(n, n, n, &X, A, n, 1, A, 1, n))) keep(run, X, A);
}

OVER(determinant, 3, LONG, 2, n, MB_exact_det_z(n, &X, A, n, 1))
OVER(tall_system, 4, PLAIN, 2, n, MB_exact_solve_z(n, n - 2, 1, &X, A, n, 1, A, n, 1))
OVER(rref, 4, PLAIN, 2, 2, MB_exact_rref_z(n, n, count, list, &X, A, n, 1))
OVER(nullspace, 3, LONG, 2, n, MB_exact_nullspace_z(n - 1, n, &X, A, n, 1))
OVER(charpoly, 7, THREADED | LONG, 2, n, MB_exact_charpoly_z(n, &X, A, n, 1))
OVER(frobenius, 3, PLAIN, 1, 1, MB_exact_frobenius_z(n, count, list, &X, &V, A, n, 1))
