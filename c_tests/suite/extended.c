/* Double-double and quad-double products and solving, on numbers whose results are exact. */
#include <math.h>

#include "check.h"

#define FORMAT_TESTS(F)                                                                            \
    TEST(F##_products) {                                                                           \
        MBStatus (*const forms[])(size_t, size_t, size_t, F *, ptrdiff_t, ptrdiff_t, const F *,    \
                                  ptrdiff_t, ptrdiff_t, const F *, ptrdiff_t, ptrdiff_t) = {       \
            F##_mulmm, F##_mulmm_normal, F##_mulmm_strassen, F##_mulmm_winograd};                  \
        for (size_t form = 0; form < COUNT(forms); form++) {                                       \
            /* In place, A = [x 2; 3 4] becomes A A^T, with x = 1 + 2^-30. */                      \
            F A[] = {{{1 + 0x1p-30}}, {{2}}, {{3}}, {{4}}};                                        \
            CHECK_OK(forms[form](2, 2, 2, A, 2, 1, A, 2, 1, A, 1, 2));                             \
            CHECK(A[0].x[0] == 5 + 0x1p-29 && A[0].x[1] == 0x1p-60);                               \
            CHECK(A[1].x[0] == 11 + 0x3p-30 && A[2].x[0] == A[1].x[0] && A[3].x[0] == 25);         \
            CHECK_OK(forms[form](1, 2, 0, A, 2, 1, NULL, 1, 1, NULL, 1, 1));                       \
            CHECK(A[0].x[0] == 0 && A[0].x[1] == 0 && A[1].x[0] == 0 && A[3].x[0] == 25);          \
        }                                                                                          \
    }                                                                                              \
    TEST(F##_solve) {                                                                              \
        F A[] = {{{0}}, {{3}}, {{2}}, {{1}}}, X[] = {{{1}}, {{5}}};                                \
        CHECK_OK(F##_solve(2, 1, X, 1, 1, A, 2, 1, X, 1, 1));                                      \
        CHECK(X[0].x[0] == 7.0 / 3 && X[1].x[0] == 1.0 / 3);                                       \
        CHECK(fabs(X[1].x[1] - 0x1p-54 / 3) < 0x1p-104);                                           \
        CHECK_FAILS(F##_solve(2, 1, X, 1, 1, A, 0, 1, A, 1, 1), MB_ESINGULAR, #F "_solve", "A");   \
        CHECK(X[0].x[0] == 7.0 / 3);                                                               \
        CHECK_OK(F##_solve(0, 3, NULL, 1, 1, NULL, 1, 1, NULL, 1, 1));                             \
    }                                                                                              \
    TEST(F##_bad_input) {                                                                          \
        const F huge = {{1e300}}, nan = {{1, NAN}}, infinite = {{-INFINITY}};                      \
        F C = {{7}};                                                                               \
        CHECK_FAILS(F##_mulmm(1, 1, 1, &C, 1, 1, &nan, 1, 1, &huge, 1, 1), MB_EARGUMENT, #F "_mulmm", "A"); \
        CHECK_FAILS(F##_solve(1, 1, &C, 1, 1, &huge, 1, 1, &infinite, 1, 1), MB_EARGUMENT, #F "_solve", "B"); \
        CHECK_FAILS(F##_mulmm(1, 1, 1, &C, 1, 1, &huge, 1, 1, NULL, 1, 1), MB_ENULL, #F "_mulmm", "B"); \
        CHECK_FAILS(F##_mulmm(2, 1, 1, &C, 0, 1, &huge, 0, 1, &huge, 1, 1), MB_ESTRIDE, #F "_mulmm", "C"); \
        CHECK(C.x[0] == 7);                                                                        \
        CHECK_OK(F##_mulmm(1, 1, 1, &C, 1, 1, &huge, 1, 1, &huge, 1, 1));                          \
        CHECK(!isfinite(C.x[0]));                                                                  \
    }

FORMAT_TESTS(MBDD)
FORMAT_TESTS(MBQD)

/* The tests above would pass with two parts only. */
TEST(quad_doubles_keep_all_four_parts) {
    const MBQD one = {{1}}, two = {{2}}, three = {{3}}, x = {{1, 0x1p-60, 0x1p-120, 0x1p-180}};
    MBQD y;
    CHECK_OK(MBQD_mulmm(1, 1, 1, &y, 1, 1, &x, 1, 1, &two, 1, 1));
    for (size_t part = 0; part < 4; part++) CHECK(y.x[part] == 2 * x.x[part]);
    CHECK_OK(MBQD_solve(1, 1, &y, 1, 1, &three, 1, 1, &one, 1, 1));
    CHECK(y.x[0] == 1.0 / 3 && y.x[1] == 0x1p-54 / 3 && y.x[2] == 0x1p-108 / 3);
    CHECK(fabs(y.x[3] - 0x1p-162 / 3) < 0x1p-192);
}
