/* Matrices of big integers: known answers, the views of results, and bad input. */
#include <limits.h>

#include "check.h"

/* Valid until the test ends. */
static MBZ *integers(size_t count, const int64_t *values) {
    MBZ *x = allocate(count, sizeof *x);
    uint64_t *limbs = allocate(count, sizeof *limbs);
    for (size_t t = 0; t < count; t++) {
        limbs[t] = (uint64_t)llabs(values[t]);
        x[t] = (MBZ){0, (values[t] > 0) - (values[t] < 0), values[t] ? limbs + t : NULL};
    }
    return x;
}
#define INTEGERS(...) integers(COUNT(((int64_t[]){__VA_ARGS__})), (int64_t[]){__VA_ARGS__})

/* Compares the entries, row by row and each followed by a space, and frees X. */
static void check_entries(MBRationals *X, size_t rows, size_t cols, const char *want) {
    char text[200] = "";
    size_t m, n, len, used = 0;
    CHECK_OK(MB_rationals_shape(&m, &n, X));
    CHECK(m == rows && n == cols);
    for (size_t t = 0; t < m * n; t++) {
        CHECK_OK(MB_rationals_get_str(&len, text + used, sizeof text - used - 1, X, t / n, t % n));
        used += len + 1, strcat(text, " ");
    }
    note("%s, not %s", text, want);
    CHECK(strcmp(text, want) == 0);
    MB_rationals_free(X);
}

TEST(known_answers) {
    const MBZ *A = INTEGERS(0, 2, 4, 1, 0, 4, 8, 2, 0, 6, 12, -3), *b = INTEGERS(1, 2, 0), *S = INTEGERS(1, 3, 2, -4);
    MBRationals *X;
    size_t rank, pivots[3] = {9, 9, 9};
    CHECK_OK(MB_exact_mulmm_z(1, 4, 3, &X, b + 2, 0, -1, A, 4, 1));
    check_entries(X, 1, 4, "0 14 28 1 ");
    CHECK_OK(MB_exact_solve_z(3, 4, 1, &X, A, 4, 1, b, 1, 1));
    check_entries(X, 4, 1, "0 1/4 0 1/2 ");
    CHECK_OK(MB_exact_rref_z(3, 4, &rank, pivots, &X, A, 4, 1));
    check_entries(X, 2, 4, "0 1 2 0 0 0 0 1 ");
    CHECK(rank == 2 && pivots[0] == 1 && pivots[1] == 3 && pivots[2] == 9);
    CHECK_OK(MB_exact_rref_z(2, 4, &rank, NULL, NULL, A, 4, 1));
    CHECK_EQ(rank, 1);
    CHECK_OK(MB_exact_nullspace_z(3, 4, &X, A, 4, 1));
    check_entries(X, 2, 4, "1 0 0 0 0 -2 1 0 ");
    CHECK_OK(MB_exact_det_z(2, &X, S, 1, 2));
    check_entries(X, 1, 1, "-10 ");
    CHECK_OK(MB_exact_charpoly_z(2, &X, S, 1, 2));
    check_entries(X, 1, 3, "-10 3 1 ");
    CHECK_OK(MB_exact_frobenius_z(3, &rank, pivots, &X, NULL, INTEGERS(5), 0, 0));
    check_entries(X, 1, 5, "0 1 0 -15 1 ");
    CHECK(rank == 2 && pivots[0] == 1 && pivots[1] == 2 && pivots[2] == 9);
}

TEST(empty_matrices) {
    const size_t huge = (size_t)1 << 60;
    MBRationals *X, *V;
    size_t count = 9;
    CHECK_OK(MB_exact_mulmm_z(1, 2, 0, &X, NULL, 1, 1, NULL, 1, 1));
    check_entries(X, 1, 2, "0 0 ");
    CHECK_OK(MB_exact_mulmm_z(0, huge, 0, &X, NULL, 1, 1, NULL, 1, 1));
    check_entries(X, 0, huge, "");
    CHECK_OK(MB_exact_det_z(0, &X, NULL, 1, 1));
    check_entries(X, 1, 1, "1 ");
    CHECK_OK(MB_exact_charpoly_z(0, &X, NULL, 1, 1));
    check_entries(X, 1, 1, "1 ");
    CHECK_OK(MB_exact_solve_z(0, 2, 1, &X, NULL, 1, 1, NULL, 1, 1));
    check_entries(X, 2, 1, "0 0 ");
    CHECK_OK(MB_exact_nullspace_z(0, 2, &X, NULL, 1, 1));
    check_entries(X, 2, 2, "1 0 0 1 ");
    CHECK_OK(MB_exact_rref_z(huge, 0, &count, NULL, &X, NULL, 1, 1));
    check_entries(X, count, 0, "");
    CHECK_OK(MB_exact_frobenius_z(0, &count, NULL, &X, &V, NULL, 1, 1));
    check_entries(X, 1, 0, ""), check_entries(V, count, 0, "");
}

TEST(sizes_that_cannot_fit_are_refused_at_once) {
    const size_t n = (size_t)1 << 31;
    const MBZ *A = INTEGERS(1);
    MBRationals *X;
    size_t rank;
    CHECK_FAILS(MB_exact_mulmm_z(n, n, 1, &X, A, 0, 0, A, 0, 0), MB_ENOMEM, "MB_exact_mulmm_z", NULL);
    CHECK_FAILS(MB_exact_mulmm_z(1, 1, n << 20, &X, A, 0, 0, A, 0, 0), MB_ENOMEM, "MB_exact_mulmm_z", NULL);
    CHECK_FAILS(MB_exact_det_z(n, &X, A, 0, 0), MB_ENOMEM, "MB_exact_det_z", NULL);
    CHECK_FAILS(MB_exact_charpoly_z(n, &X, A, 0, 0), MB_ENOMEM, "MB_exact_charpoly_z", NULL);
    CHECK_FAILS(MB_exact_nullspace_z(1, n, &X, A, 0, 0), MB_ENOMEM, "MB_exact_nullspace_z", NULL);
    CHECK_FAILS(MB_exact_solve_z(n << 20, 1, 1, &X, A, 0, 0, A, 0, 0), MB_ENOMEM, "MB_exact_solve_z", NULL);
    CHECK_FAILS(MB_exact_rref_z(n, n, &rank, NULL, &X, A, 0, 0), MB_ENOMEM, "MB_exact_rref_z", NULL);
}

TEST(views_of_the_entries) {
    const double a = 0.75, b[] = {-0x1p70, 0};
    MBRationals *X;
    MBZ num, den;
    size_t m;
    CHECK_OK(MB_exact_solve_f64(1, 2, &X, &a, 0, 0, b, 0, 1));
    CHECK_OK(MB_rationals_get_z(&num, &den, X, 0, 0));
    CHECK(num.alloc == 0 && num.size == -2 && num.limbs[0] == 0 && num.limbs[1] == 256);
    CHECK(den.alloc == 0 && den.size == 1 && den.limbs[0] == 3);
    CHECK_OK(MB_rationals_get_z(&num, &den, X, 0, 1));
    CHECK(num.size == 0 && num.limbs[0] == 0 && den.size == 1);
    CHECK_FAILS(MB_rationals_get_z(&num, &den, X, 1, 0), MB_EARGUMENT, "MB_rationals_get_z", "i");
    CHECK_FAILS(MB_rationals_get_z(&num, NULL, X, 0, 0), MB_ENULL, "MB_rationals_get_z", "den");
    CHECK_FAILS(MB_rationals_get_z(&num, &num, X, 0, 0), MB_ESTRIDE, "MB_rationals_get_z", "den");
    CHECK_FAILS(MB_rationals_shape(&m, &m, X), MB_ESTRIDE, "MB_rationals_shape", "n");
    CHECK_EQ(num.size, 0);
    MB_rationals_free(X);
}

/* The call is refused for `argument`, and its handle X becomes NULL. */
#define REFUSED(status, argument, function, ...) \
    (X = (MBRationals *)&X, CHECK_FAILS(function(__VA_ARGS__), status, #function, argument), CHECK(X == NULL))

TEST(malformed_integers) {
    uint64_t limbs[] = {1, 0};
    const MBZ faults[] = {{0, 1, NULL}, {0, -2, limbs}, {0, INT_MIN, limbs}, {0, 1, (uint64_t *)((char *)limbs + 1)}};
    MBZ *A = INTEGERS(1, 2, 3, 4), *good = INTEGERS(1, 2, 3, 4);
    MBRationals *X, *V;
    size_t count = 9, list[2] = {9, 9};
    for (size_t t = 0; t < COUNT(faults); t++) {
        A[2] = faults[t];
        REFUSED(MB_EARGUMENT, "B", MB_exact_mulmm_z, 2, 2, 2, &X, good, 2, 1, A, 2, 1);
        REFUSED(MB_EARGUMENT, "B", MB_exact_solve_z, 2, 2, 2, &X, good, 2, 1, A, 2, 1);
        REFUSED(MB_EARGUMENT, "A", MB_exact_det_z, 2, &X, A, 2, 1);
        REFUSED(MB_EARGUMENT, "A", MB_exact_charpoly_z, 2, &X, A, 2, 1);
        REFUSED(MB_EARGUMENT, "A", MB_exact_nullspace_z, 2, 2, &X, A, 2, 1);
        REFUSED(MB_EARGUMENT, "A", MB_exact_rref_z, 2, 2, &count, list, &X, A, 2, 1);
        V = (MBRationals *)&V;
        REFUSED(MB_EARGUMENT, "A", MB_exact_frobenius_z, 2, &count, list, &X, &V, A, 2, 1);
        CHECK(V == NULL && strstr(MB_last_error(), "(1, 0)"));
    }
    REFUSED(MB_EINCONSISTENT, "B", MB_exact_solve_z, 2, 1, 1, &X, good, 1, 1, good + 2, 1, 1);
    REFUSED(MB_ENULL, "rank", MB_exact_rref_z, 2, 2, NULL, list, &X, good, 2, 1);
    REFUSED(MB_ESTRIDE, "pivots", MB_exact_rref_z, 2, 2, list + 1, list, &X, good, 2, 1);
    REFUSED(MB_ENULL, "coeffs", MB_exact_frobenius_z, 2, &count, list, NULL, &X, good, 2, 1);
    REFUSED(MB_ESTRIDE, "V", MB_exact_frobenius_z, 2, &count, list, &X, &X, good, 2, 1);
    CHECK(count == 9 && list[0] == 9 && list[1] == 9);
}
