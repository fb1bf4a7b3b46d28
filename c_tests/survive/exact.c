/* Scenarios for the exact solver, in which the big-integer crate meets every failing allocation, and for extended
   precision. */
#include "survive.h"

/* Whole numbers of 40 bits in every `step`th double, and zeros between. */
static double *numbers(Run *run, size_t count, size_t step) {
    double *x = ARRAY(run, double, count * step);
    for (size_t i = 0; i < count * step; i++) x[i] = i % step ? 0 : (double)(next_random(&run->seed) >> 24);
    return x;
}

static void keep_last_entry(Run *run, MBRationals *X, size_t i) {
    CHECK_OK(MB_rationals_get_f64(ARRAY(run, double, 1), X, i, 0));
    MB_rationals_free(X);
}

static void solve(Run *run, size_t sides) {
    size_t n = run->size;
    double *A = numbers(run, n * n, 1), *B = numbers(run, n * sides, 1);
    MBRationals *X;
    if (CALL_NEW(run, X, MB_exact_solve_f64(n, sides, &X, A, (ptrdiff_t)n, 1, B, 1, (ptrdiff_t)n)))
        keep_last_entry(run, X, n - 1);
}

static void determinant(Run *run, int singular) {
    size_t n = run->size;
    double *A = numbers(run, n * n, 1);
    if (singular) memcpy(A, A + n, n * sizeof *A);
    MBRationals *det;
    if (CALL_NEW(run, det, MB_exact_det_f64(n, &det, A, (ptrdiff_t)n, 1))) keep_last_entry(run, det, 0);
}

SCENARIO(one_side, 3, LONG) { solve(run, 1); }
SCENARIO(many_sides, 3, LONG) { solve(run, run->size); }

/* A X = A, whose small answer keeps the allocations few at a size that starts threads. */
SCENARIO(small_solution, 100, THREADED) {
    ptrdiff_t n = (ptrdiff_t)run->size;
    double *A = numbers(run, n * n, 1);
    MBRationals *X;
    if (CALL_NEW(run, X, MB_exact_solve_f64(n, n, &X, A, n, 1, A, n, 1))) keep_last_entry(run, X, 0);
}
SCENARIO(regular_determinant, 4, PLAIN) { determinant(run, 0); }
SCENARIO(zero_determinant, 4, PLAIN) { determinant(run, 1); }

static void *long_fraction(Run *run) {
    const double A[] = {1e-200, 3, 7, 1e150};
    MBRationals *X;
    (void)run;
    CHECK_OK(MB_exact_solve_f64(2, 1, &X, A, 2, 1, A, 1, 1));
    return X;
}

static void release(void *X) { MB_rationals_free(X); }

SCENARIO(as_text, 1, PLAIN) {
    const MBRationals *X = shared_handle(run, long_fraction, release);
    size_t *len = ARRAY(run, size_t, 1);
    char *text = ARRAY(run, char, 2000);
    CALL(run, MB_rationals_get_str(len, text, 2000, X, 1, 0));
}

SCENARIO(as_double, 1, PLAIN) {
    const MBRationals *X = shared_handle(run, long_fraction, release);
    double *value = ARRAY(run, double, 1);
    CALL(run, MB_rationals_get_f64(value, X, 1, 0));
}

/* Defines a scenario over the n x n matrices A and B. */
#define EXTENDED(name, traits, F, call)                                                            \
    SCENARIO(name, 11, traits) {                                                                   \
        const ptrdiff_t n = (ptrdiff_t)run->size;                                                  \
        F *A = (F *)numbers(run, n * n, sizeof(F) / 8), *B = (F *)numbers(run, n * n, sizeof(F) / 8); \
        CALL(run, call);                                                                           \
    }

EXTENDED(dd_product, THREADED, MBDD, MBDD_mulmm(n, n, n, A, n, 1, A, n, 1, B, 1, n))
SCENARIO(dd_deep_product, 53, PLAIN) {
    const ptrdiff_t n = (ptrdiff_t)run->size;
    MBDD *A = (MBDD *)numbers(run, n * n, 2), *C = ARRAY(run, MBDD, n * n);
    CALL(run, MBDD_mulmm(n, n, n, C, n, 1, A, n, 1, A, n, 1));
}
EXTENDED(dd_strassen, PLAIN, MBDD, MBDD_mulmm_strassen(n, n, n, A, 1, n, A, n, 1, B, n, 1))
EXTENDED(qd_winograd, THREADED | LONG, MBQD, MBQD_mulmm_winograd(n, n, n, B, n, 1, A, n, 1, B, n, 1))
EXTENDED(qd_solve, THREADED | LONG, MBQD, MBQD_solve(n, n, B, n, 1, A, n, 1, B, n, 1))

/* A CPU that takes subnormal numbers for zero sees neither their size nor their sign. */
SCENARIO(subnormal_solution, 1, PLAIN) {
    const double A = -0x1p-1074, B = 0x1p-1074;
    MBRationals *X;
    if (CALL_NEW(run, X, MB_exact_solve_f64(1, 1, &X, &A, 1, 1, &B, 1, 1))) keep_last_entry(run, X, 0);
}

SCENARIO(dd_subnormal_product, 1, PLAIN) {
    const MBDD A = {{0x1.8p-1060, 0}}, B = {{0x1p10, 0}};
    MBDD *C = ARRAY(run, MBDD, 1);
    CALL(run, MBDD_mulmm(1, 1, 1, C, 1, 1, &A, 1, 1, &B, 1, 1));
}
