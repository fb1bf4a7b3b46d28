/* Exact answers, and faults on one process, which all must report. */
#include <math.h>

#include "cap.h"
#include "grid.h"

static void check_equal_and_free(MBRationals *X, MBRationals *Y) {
    static char text[2][20000];
    size_t m[2], n[2], len;
    CHECK(!MB_rationals_shape(m, n, X) && !MB_rationals_shape(m + 1, n + 1, Y) && m[0] == m[1] && n[0] == n[1]);
    for (size_t t = 0; t < *m * *n; t++) {
        CHECK_OK(MB_rationals_get_str(&len, text[0], sizeof *text, X, t / *n, t % *n));
        CHECK_OK(MB_rationals_get_str(&len, text[1], sizeof *text, Y, t / *n, t % *n));
        CHECK(strcmp(text[0], text[1]) == 0);
    }
    MB_rationals_free(X), MB_rationals_free(Y);
}

TEST(exact_answers) {
    enum { N = 24 };
    int64_t A[N * N];
    double F[N * N];
    MBRationals *X, *Y;
    randomize(A, sizeof A);
    for (size_t t = 0; t < N * N; t++) F[t] = ldexp((double)A[t], (int)(t * t % 301) - 200);
    for (size_t n = 0; n <= N; n += 8) {
        CHECK(!MB_dist_exact_det_f64(grid, n, &X, F, N, 1) && !MB_exact_det_f64(n, &Y, F, N, 1));
        check_equal_and_free(X, Y);
        CHECK(!MB_dist_exact_det_i64(grid, n, &X, A, N, 1) && !MB_exact_det_i64(n, &Y, A, N, 1));
        check_equal_and_free(X, Y);
        for (size_t r = 0; r < 8; r += r + 1) {
            CHECK(!MB_dist_exact_solve_i64(grid, n, r, &X, A, N, 1, A, 1, N) && !MB_exact_solve_i64(n, r, &Y, A, N, 1, A, 1, N));
            check_equal_and_free(X, Y);
        }
    }
    CHECK(!MB_dist_exact_solve_f64(grid, 12, 1, &X, F, N, 1, F, 1, N) && !MB_exact_solve_f64(12, 1, &Y, F, N, 1, F, 1, N));
    check_equal_and_free(X, Y);
    CHECK_EQ(MB_dist_exact_solve_i64(grid, N, 2, &X, A, 0, 1, A, N, 1), MB_ESINGULAR);
    A[5] += is_last();
    if (processes > 1) CHECK_FAILS(MB_dist_exact_det_i64(grid, N, &X, A, N, 1), MB_EARGUMENT, "MB_dist_exact_det_i64", "A");
    F[5] = is_last() ? NAN : F[5];
    CHECK_EQ(MB_dist_exact_det_f64(grid, N, &X, F, N, 1), MB_EARGUMENT);
    CHECK(X == NULL);
}

enum { SIDE = 768 };
static uint32_t A[SIDE * SIDE], C[SIDE * SIDE];

static void check_untouched(void) {
    for (size_t t = 0; t < COUNT(C); t++) CHECK_EQ(C[t], 0);
}

TEST(bad_arguments_on_one_process) {
    MBModInfo *mod = modulus(7), *other = modulus(11);
    MBGrid *refused = grid;
    size_t rank = 99, odd = is_last() && processes > 1;
    randomize(A, sizeof A);
    CHECK_EQ(MB32_dist_mulmm(grid, is_last() ? NULL : mod, 9, 9, 9, C, SIDE, 1, A, SIDE, 1, A, SIDE, 1), MB_ENULL);
    CHECK(strstr(MB_last_error(), is_last() ? "mod: " : "has failed"));
    CHECK_EQ(MB32_dist_solve(grid, mod, SIDE, SIDE, C, is_last() ? 0 : SIDE, 1, A, SIDE, 1, A, SIDE, 1), MB_ESTRIDE);
    CHECK_EQ(MB32_dist_scatterm(grid, 9, 9, C, SIDE, 1, NULL, SIDE, 1, 0), MB_ENULL);
    CHECK_EQ(MB32_dist_gatherm(grid, 9, 9, C, SIDE, 1, A, SIDE, 1, is_last() ? -1 : 0), MB_EARGUMENT);
    CHECK_EQ(MB_grid_new(&refused, comm, is_last() ? 7 : 0, 0, 0), MB_ESIZE);
    CHECK(refused == NULL);
    if (processes > 1) {
        CHECK_FAILS(MB32_dist_mulmm(grid, mod, 9, 9, 9 + odd, C, SIDE, 1, A, SIDE, 1, A, SIDE, 1), MB_ESIZE, "MB32_dist_mulmm", "k");
        CHECK_FAILS(MB32_dist_rank(grid, odd ? other : mod, 9, 9, &rank, A, SIDE, 1), MB_EMODULUS, "MB32_dist_rank", "mod");
        CHECK_EQ(odd ? MB32_dist_det(grid, mod, 9, C, A, SIDE, 1) : MB32_dist_rank(grid, mod, 9, 9, &rank, A, SIDE, 1), MB_EARGUMENT);
        CHECK_FAILS(MB_grid_new(&refused, comm, 0, 0, 4 + odd), MB_ESIZE, "MB_grid_new", "block");
    }
    CHECK_EQ(rank, 99);
    check_untouched();
    MB_mod_free(mod), MB_mod_free(other);
}

static int cancel(void *user, double done) {
    (void)user, (void)done;
    return 1;
}

/* Inputs of stride 0 name large matrices. */
TEST(no_memory_or_a_cancellation_on_one_process) {
    MBModInfo *mod = modulus(4294967291);
    size_t rank = 99;
    if (is_last()) cap_address_space(16 << 20);
    CHECK_EQ(MB32_dist_rank(grid, mod, 12000, 12000, &rank, A, 0, 0), MB_ENOMEM);
    if (is_last()) lift_address_cap();
    CHECK_OK(MB_set_progress(is_last() ? cancel : NULL, NULL));
    CHECK_EQ(MB32_dist_mulmm(grid, mod, 9, 9, (size_t)1 << 40, C, SIDE, 1, A, 0, 0, A, 0, 0), MB_ECANCELLED);
    CHECK_OK(MB_set_progress(NULL, NULL));
    CHECK_EQ(rank, 99);
    check_untouched();
    CHECK_OK(MB32_dist_rank(grid, mod, 50, 50, &rank, &(uint32_t){1}, 0, 0));
    CHECK_EQ(rank, 1);
    MB_mod_free(mod);
}
