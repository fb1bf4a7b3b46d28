/* Numbers of any precision, without MPFR: known answers and bad input. */
#include <limits.h>

#include "check.h"

static const long ZERO = LONG_MIN + 1, NOT_A_NUMBER = LONG_MIN + 2, INFINITE = LONG_MIN + 3, MOST = (1L << 30) - 1;

/* m 2^e, for a precision of at most 64. */
static MBMP number(long precision, int64_t m, long e) {
    uint64_t *limb = allocate(1, sizeof *limb);
    int zeros = m ? __builtin_clzll((uint64_t)llabs(m)) : 0;
    *limb = (uint64_t)llabs(m) << zeros;
    return (MBMP){precision, m < 0 ? -1 : 1, m ? e + 64 - zeros : ZERO, limb};
}

static int equal(MBMP x, MBMP y) { return x.sign == y.sign && x.exp == y.exp && (x.exp <= INFINITE || *x.limbs == *y.limbs); }

/* a[0] + ... + a[k - 1], times 2^e. */
static MBMP sum(long precision, size_t k, const MBMP *a, long e) {
    MBMP c = number(precision, 0, 0), factor = number(1, 1, e);
    c.exp = NOT_A_NUMBER;
    CHECK_OK(MBMP_mulmm(1, 1, k, &c, 0, 0, a, 0, 1, &factor, 0, 0));
    CHECK_EQ(c.prec, precision);
    return c;
}

TEST(ties_carries_and_cancellation) {
    const MBMP five[] = {number(3, 5, 0), number(1, 1, 1000000), number(1, -1, 1000000), number(1, 1, -1000000)};
    CHECK(equal(sum(2, 3, five, 0), number(2, 4, 0)) && equal(sum(2, 4, five, 0), number(2, 6, 0)));
    CHECK(equal(sum(2, 1, (MBMP[]){number(3, -7, 0)}, 0), number(2, -8, 0)));
    CHECK(equal(sum(2, 3, five + 1, 0), five[3]));
}

TEST(signed_zeros_overflow_and_underflow) {
    MBMP x[] = {number(9, 0, 0), number(9, 0, 0), number(9, 0, 0), number(9, -3, 0), number(9, 3, 0)}, infinite = x[2];
    x[0].sign = x[1].sign = -1, infinite.exp = INFINITE;
    CHECK(equal(sum(9, 2, x, 0), x[0]) && equal(sum(9, 3, x, 0), x[2]) && equal(sum(9, 0, x, 0), x[2]));
    CHECK(equal(sum(9, 2, x + 3, 0), x[2]));
    CHECK(equal(sum(2, 1, x + 4, MOST - 2), number(2, 3, MOST - 2)) && equal(sum(1, 1, x + 4, MOST - 2), infinite));
    CHECK(equal(sum(9, 1, x + 3, -MOST - 3), number(9, -1, -MOST - 1)) && equal(sum(9, 1, x + 3, -MOST - 4), x[0]));
    CHECK(equal(sum(9, 1, (MBMP[]){number(1, 1, -2)}, -MOST), x[2]));
}

TEST(solving_in_place_with_strides) {
    /* A = [0 2; 4 1] by columns. */
    MBMP A[] = {number(9, 0, 0), number(9, 4, 0), number(9, 2, 0), number(9, 1, 0)}, x[] = {number(20, 6, 0), number(30, -1, 0)};
    CHECK_OK(MBMP_solve(2, 1, x + 1, -1, 0, A, 1, 2, x, 1, 0));
    CHECK(equal(x[1], number(30, -1, 0)) && equal(x[0], number(20, 3, 0)));
    CHECK_FAILS(MBMP_solve(2, 1, x, 1, 0, A + 1, 0, 1, A, 1, 0), MB_ESINGULAR, "MBMP_solve", "A");
    CHECK_FAILS(MBMP_solve(2, 0, NULL, 1, 0, A + 1, 0, 1, NULL, 1, 0), MB_ESINGULAR, "MBMP_solve", "A");
    CHECK(equal(x[1], number(30, -1, 0)) && equal(x[0], number(20, 3, 0)));
    CHECK_OK(MBMP_solve(0, 5, NULL, 1, 1, NULL, 1, 1, NULL, 1, 1));
}

TEST(bad_cells_are_named) {
    uint64_t *good = number(9, 1, 0).limbs, low = 1;
    const MBMP faults[] = {{0, 1, 1, good},        {-5, 1, 1, good},           {LONG_MAX, 1, 1, good}, {9, 1, 1, NULL},
                           {9, 1, INFINITE, good}, {9, 1, NOT_A_NUMBER, good}, {9, 1, LONG_MAX, good}, {9, 1, 1, &low}};
    MBMP A[] = {number(9, 3, 0), number(9, 3, 0)}, C[] = {number(9, 5, 0), number(9, 5, 0)};
    for (size_t t = 0; t < COUNT(faults); t++) {
        A[1] = faults[t];
        CHECK_FAILS(MBMP_mulmm(2, 1, 1, C, 1, 1, A, 1, 1, A, 1, 1), MB_EARGUMENT, "MBMP_mulmm", "A");
        CHECK(strstr(MB_last_error(), "(1, 0)"));
        CHECK_FAILS(MBMP_solve(1, 2, C, 1, 1, A, 1, 1, A, 1, 1), MB_EARGUMENT, "MBMP_solve", "B");
        if (t < 4) CHECK_FAILS(MBMP_mulmm(1, 2, 1, A, 1, 1, C, 1, 1, C, 1, 1), MB_EARGUMENT, "MBMP_mulmm", "C");
        CHECK(strstr(MB_last_error(), "(0, 1)"));
    }
    CHECK_FAILS(MBMP_mulmm(2, 1, 1, C, 0, 1, A, 0, 0, A, 0, 0), MB_ESTRIDE, "MBMP_mulmm", "C");
    CHECK_FAILS(MBMP_mulmm(1, 1, (size_t)1 << 50, C, 1, 1, A, 0, 0, A, 0, 0), MB_ENOMEM, "MBMP_mulmm", NULL);
    CHECK(equal(A[0], number(9, 3, 0)) && equal(C[0], number(9, 5, 0)) && equal(C[1], C[0]));
}
