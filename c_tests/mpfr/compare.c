/* MBMP_mulmm against MPFR's exact products and its correctly rounded sum, bit for bit. */
#include <mpfr.h>

#include "check.h"

enum { MOST = 48 };
static mpfr_t A[MOST * MOST], B[MOST * MOST], C[MOST * MOST], want[MOST * MOST];
static gmp_randstate_t state;

static long below(long bound) { return (long)(random_bits() % (uint64_t)bound); }

/* The exponents lie around `centre`, and for a `spread` of 0 one cell in 200 is huge. */
static void fill(mpfr_t *x, size_t count, long precision, long centre, long spread, int zeros) {
    for (size_t t = 0; t < count; t++) {
        mpfr_init2(x[t], below(10) ? precision : 1 + below(2 * precision));
        mpfr_urandomb(x[t], state);
        if (below(4) == 0) mpfr_set_ui(x[t], 1, MPFR_RNDN);
        if (below(8) == 0 && !mpfr_zero_p(x[t])) mpfr_nextbelow(x[t]);
        if (below(8) < zeros) mpfr_set_zero(x[t], 1);
        mpfr_mul_2si(x[t], x[t], centre + (spread ? below(spread) - spread / 2 : below(200) ? 0 : 1000000), MPFR_RNDN);
        mpfr_setsign(x[t], x[t], zeros == 8 ? x == A && below(9) : below(2), MPFR_RNDN);
    }
}

static void expect_cell(mpfr_t sum, size_t i, size_t j, size_t n, size_t k) {
    mpfr_t terms[MOST];
    mpfr_ptr list[MOST];
    for (size_t l = 0; l < k; l++) {
        mpfr_init2(list[l] = terms[l], mpfr_get_prec(A[i * k + l]) + mpfr_get_prec(B[l * n + j]));
        CHECK(mpfr_mul(terms[l], A[i * k + l], B[l * n + j], MPFR_RNDN) == 0);
    }
    int direction = mpfr_sum(sum, list, k, MPFR_RNDN);
    for (size_t l = 0; l < k; l++) mpfr_clear(terms[l]);
    mpfr_set_emin(MPFR_EMIN_DEFAULT), mpfr_set_emax(MPFR_EMAX_DEFAULT);
    mpfr_check_range(sum, direction, MPFR_RNDN);
    mpfr_set_emin(mpfr_get_emin_min()), mpfr_set_emax(mpfr_get_emax_max());
}

static void compare(size_t m, size_t n, size_t k, int in_place) {
    const long edge = MPFR_EMAX_DEFAULT / 2, precisions[] = {1, 2, 3, 53, 64, 65, 128, 300};
    const long centres[][2] = {{0, 0}, {0, 0}, {0, 0}, {edge, edge}, {-edge, -edge - 1}, {1L << 60, -(1L << 60)}};
    const long spreads[] = {0, 1, 3, 3, 700, 1L << 29}, *centre = centres[below(COUNT(centres))];
    long precision = precisions[below(COUNT(precisions))], spread = spreads[below(COUNT(spreads))];
    int zeros = below(2) ? 0 : (int)below(9);
    fill(A, m * k, precision, centre[0], spread, zeros), fill(B, k * n, precision, centre[1], spread, zeros % 8);
    mpfr_t *out = in_place ? A : C;
    for (size_t t = 0; t < m * n; t++) {
        mpfr_init2(C[t], below(10) ? precision : precisions[below(COUNT(precisions))]);
        mpfr_init2(want[t], mpfr_get_prec(out[t]));
        expect_cell(want[t], t / n, t % n, n, k);
    }
    CHECK_OK(MBMP_mulmm(m, n, k, (MBMP *)out, n, 1, (const MBMP *)A, k, 1, (const MBMP *)B, n, 1));
    for (size_t t = 0; t < m * n; t++) {
        note("cell %zu of %zu x %zu x %zu, precision %ld, spread %ld", t, m, n, k, precision, spread);
        CHECK(mpfr_equal_p(out[t], want[t]) && !mpfr_signbit(out[t]) == !mpfr_signbit(want[t]));
        mpfr_clears(C[t], want[t], (mpfr_ptr)NULL);
    }
    for (size_t t = 0; t < m * k; t++) mpfr_clear(A[t]);
    for (size_t t = 0; t < k * n; t++) mpfr_clear(B[t]);
}

TEST(products_equal_those_of_mpfr) {
    gmp_randinit_default(state);
    mpfr_set_emin(mpfr_get_emin_min()), mpfr_set_emax(mpfr_get_emax_max());
    for (int round = 0; round < 6000; round++) {
        long most = round % 40 ? 5 : MOST;
        size_t m = 1 + below(most), n = 1 + below(most), k = round % 3 ? (size_t)below(most) : n;
        compare(m, n, k, round % 3 == 0);
    }
}
