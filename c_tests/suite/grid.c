/* What a grid of one process can show without MPI. The folder mpi has the rest. */
#include "solo.h"
#include "width.h"

TEST(known_answers) {
    MBGrid *grid = solo_grid();
    MBModInfo *mod = modulus(7);
    const E whole[] = {1, 2, 3, 4}, square[] = {0, 3, 1, 1};
    E A[4], C[4], det;
    size_t x, y, z;
    CHECK(!MB_grid_shape(&x, &y, &z, grid) && x == 1 && y == 1 && z == 3);
    CHECK(!MB_grid_local(&x, &y, grid, 10, 2) && x == 10 && y == 2);
    CHECK_OK(T(_dist_scatterm)(grid, 2, 2, A, 1, 2, whole, 2, 1, 0));
    CHECK_OK(T(_dist_mulmm)(grid, mod, 2, 2, 2, C, 1, 2, A, 1, 2, A, 1, 2));
    CHECK_OK(T(_dist_gatherm)(grid, 2, 2, C, 2, 1, C, 1, 2, 0));
    CHECK(memcmp(C, square, sizeof C) == 0);
    CHECK(!T(_dist_solve)(grid, mod, 2, 2, C, 2, 1, A, 1, 2, C, 2, 1) && memcmp(C, whole, sizeof C) == 0);
    CHECK(!T(_dist_det)(grid, mod, 2, &det, A, 1, 2) && det == 5);
    CHECK(!T(_dist_rank)(grid, mod, 2, 2, &x, A, 0, 1) && x == 1);
    CHECK_FAILS(T(_dist_rank)(NULL, mod, 2, 2, &x, A, 2, 1), MB_ENULL, NAME(_dist_rank), "grid");
    solo_code = 5;
    CHECK_FAILS(T(_dist_rank)(grid, mod, 2, 2, &x, A, 2, 1), MB_ECOMM, NAME(_dist_rank), "grid");
    solo_code = 0;
    CHECK_FAILS(T(_dist_rank)(grid, mod, 2, 2, &x, A, 2, 1), MB_ECOMM, NAME(_dist_rank), "grid");
    MB_grid_free(grid), MB_mod_free(mod);
}

#if WIDTH == 64
TEST(exact_answers_and_a_short_table) {
    MBGrid *grid = solo_grid();
    const int64_t a[] = {4, 2};
    const double f[] = {4, 2};
    MBRationals *X[4];
    CHECK(!MB_dist_exact_det_i64(grid, 1, X, a, 1, 1) && !MB_dist_exact_solve_i64(grid, 1, 1, X + 1, a, 1, 1, a + 1, 1, 1));
    CHECK(!MB_dist_exact_det_f64(grid, 1, X + 2, f, 1, 1) && !MB_dist_exact_solve_f64(grid, 1, 1, X + 3, f, 1, 1, f + 1, 1, 1));
    for (size_t t = 0; t < 4; t++) {
        double value;
        CHECK(!MB_rationals_get_f64(&value, X[t], 0, 0) && value == (t % 2 ? 0.5 : 4));
    }
    CHECK_FAILS(MB_grid_new_with(&grid, &(MBTransport){.size = 8}, 0, 0, 0, 0), MB_EARGUMENT, "MB_grid_new", "transport");
    CHECK(grid == NULL);
}
#endif
