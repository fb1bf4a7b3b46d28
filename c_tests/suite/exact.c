/* Exact solutions and determinants. */
#include <math.h>

#include "check.h"

static void check_text(const MBRationals *X, size_t i, size_t j, const char *want) {
    char text[100];
    size_t len;
    CHECK_OK(MB_rationals_get_str(&len, text, sizeof text, X, i, j));
    note("%s, not %s", text, want);
    CHECK(strcmp(text, want) == 0 && len == strlen(want));
}

static double quotient(int64_t b, int64_t a) {
    MBRationals *X;
    double value;
    CHECK_OK(MB_exact_solve_i64(1, 1, &X, &a, 0, 0, &b, 0, 0));
    CHECK_OK(MB_rationals_get_f64(&value, X, 0, 0));
    MB_rationals_free(X);
    return value;
}

TEST(solve_with_strides) {
    /* A = [0.5 0.25; 3 -2] by columns, and the columns of B from last to first. */
    const double A[] = {0.5, 3, 0.25, -2}, B[] = {0, 1, 1, 0};
    MBRationals *X;
    CHECK_OK(MB_exact_solve_f64(2, 2, &X, A, 1, 2, B + 1, 2, -1));
    check_text(X, 0, 0, "8/7"), check_text(X, 0, 1, "1/7");
    check_text(X, 1, 0, "12/7"), check_text(X, 1, 1, "-2/7");
    MB_rationals_free(X);
    CHECK_OK(MB_exact_det_f64(2, &X, A, 1, 2));
    check_text(X, 0, 0, "-7/4");
    MB_rationals_free(X);
}

TEST(fractions_are_rounded_once) {
    CHECK(quotient(9, 5) == 0x1.ccccccccccccdp+0);
    CHECK(quotient((INT64_C(1) << 54) + 2, 2) == 0x1p53);
    CHECK(quotient((INT64_C(1) << 54) + 6, 2) == 0x1p53 + 4);
    CHECK(quotient(0, -3) == 0);
}

TEST(singular_and_empty) {
    const int64_t A[] = {1, 2, 3, 4, 5, 6, 7, 8, 9};
    MBRationals *X = (MBRationals *)&X;
    CHECK_FAILS(MB_exact_solve_i64(3, 1, &X, A, 3, 1, A, 1, 1), MB_ESINGULAR, "MB_exact_solve_i64", "A");
    CHECK(X == NULL);
    CHECK_FAILS(MB_exact_solve_i64(3, 0, &X, A, 3, 1, NULL, 1, 1), MB_ESINGULAR, "MB_exact_solve_i64", "A");
    for (size_t n = 0; n <= 3; n++) {
        CHECK_OK(MB_exact_det_i64(n, &X, n ? A : NULL, 3, 1));
        check_text(X, 0, 0, (const char *[]){"1", "1", "-3", "0"}[n]);
        MB_rationals_free(X);
    }
    double value;
    for (size_t n = 0; n <= 2; n += 2) {
        CHECK_OK(MB_exact_solve_i64(n, 2 - n, &X, A, 3, 1, NULL, 1, 1));
        CHECK_FAILS(MB_rationals_get_f64(&value, X, 0, 0), MB_EARGUMENT, "MB_rationals_get_f64", n ? "j" : "i");
        MB_rationals_free(X);
    }
    MB_rationals_free(NULL);
}

TEST(room_for_text) {
    const int64_t a = 7, b = -3;
    MBRationals *X;
    char text[] = "unused";
    size_t len = 0;
    CHECK_OK(MB_exact_solve_i64(1, 1, &X, &a, 1, 1, &b, 1, 1));
    CHECK_FAILS(MB_rationals_get_str(&len, text, 4, X, 0, 0), MB_ESIZE, "MB_rationals_get_str", "room");
    CHECK(len == 0 && strcmp(text, "unused") == 0);
    CHECK_OK(MB_rationals_get_str(&len, NULL, 0, X, 0, 0));
    CHECK_EQ(len, 4);
    CHECK_OK(MB_rationals_get_str(&len, text, 5, X, 0, 0));
    CHECK(memcmp(text, "-3/7\0d", 7) == 0);
    CHECK_FAILS(MB_rationals_get_str(&len, NULL, 5, X, 0, 0), MB_ENULL, "MB_rationals_get_str", "text");
    CHECK_FAILS(MB_rationals_get_str(NULL, text, 5, X, 0, 0), MB_ENULL, "MB_rationals_get_str", "len");
    CHECK_FAILS(MB_rationals_get_str(&len, text, 5, NULL, 0, 0), MB_ENULL, "MB_rationals_get_str", "X");
    MB_rationals_free(X);
}

TEST(bad_input) {
    const double one = 1, bad[] = {NAN, INFINITY};
    MBRationals *X;
    for (size_t i = 0; i < COUNT(bad); i++) {
        CHECK_FAILS(MB_exact_solve_f64(1, 1, &X, bad + i, 1, 1, &one, 1, 1), MB_EARGUMENT, "MB_exact_solve_f64", "A");
        CHECK_FAILS(MB_exact_solve_f64(1, 1, &X, &one, 1, 1, bad + i, 1, 1), MB_EARGUMENT, "MB_exact_solve_f64", "B");
        CHECK_FAILS(MB_exact_det_f64(1, &X, bad + i, 1, 1), MB_EARGUMENT, "MB_exact_det_f64", "A");
    }
    CHECK_FAILS(MB_exact_det_f64(1, NULL, &one, 1, 1), MB_ENULL, "MB_exact_det_f64", "det");
    CHECK_FAILS(MB_exact_det_f64(1, &X, NULL, 1, 1), MB_ENULL, "MB_exact_det_f64", "A");
    CHECK_FAILS(MB_exact_det_f64(2, &X, &one, PTRDIFF_MAX, 1), MB_ESIZE, "MB_exact_det_f64", "A");
    CHECK_FAILS(MB_exact_det_f64((size_t)1 << 30, &X, &one, 0, 0), MB_ENOMEM, "MB_exact_det_f64", NULL);
}
