/* Errors name the argument, the cause and the numbers in it. */
#include "check.h"
#include "floats.h"

#include <math.h>

/* The call fails with this message after the function's name. */
#define CHECK_SAYS(call, status, text) check_says(__LINE__, (call), status, text)

static void check_says(int line, MBStatus got, MBStatus want, const char *text) {
    const char *rest = strchr(MB_last_error(), ' ');
    if (got != want || !rest || strcmp(rest + 1, text) != 0)
        fail(__FILE__, line, "status %d and \"%s\", not %d and \"%s\"", got, MB_last_error(), want, text);
}

static MBSparse *sparse(uint64_t p, size_t m, size_t n, size_t nnz, const size_t *row, const size_t *col) {
    MBSparse *S;
    CHECK_OK(MB_sparse_new(&S, modulus(p), m, n, nnz, row, col, (const int64_t[]){1, 1, 1}));
    return S;
}
#define AT(...) (const size_t[]){__VA_ARGS__}

TEST(an_index_out_of_range) {
    uint8_t M[9] = {0};
    MBSparse *S;
    MBRationals *X;
    double x;
    const int64_t one = 1;
    CHECK_SAYS(MB8simswap(3, M, 3, 1, 0, 17), MB_EARGUMENT, "k: the index 17 is out of range: it must be below 3");
    CHECK_SAYS(MB_sparse_new(&S, modulus(7), 4, 5, 1, AT(0), AT(12), &one), MB_EARGUMENT,
               "col: the index 12 is out of range: it must be below 5");
    CHECK_SAYS(MB8_sparse_from_csr(&S, modulus(7), 2, 5, AT(0, 2, 1), AT(0, 1), M), MB_EARGUMENT,
               "start: it must begin with 0 and never fall, but start[2] is 1");
    CHECK_OK(MB_exact_det_i64(1, &X, &one, 1, 1));
    CHECK_SAYS(MB_rationals_get_f64(&x, X, 0, 8), MB_EARGUMENT, "j: the index 8 is out of range: it must be below 1");
}

TEST(a_modulus_is_blamed_where_it_is_held) {
    const char *composite = "S: this routine needs a prime modulus, and 91 is composite";
    MBSparse *S = sparse(91, 1, 1, 1, AT(0), AT(0)), *R;
    MBModInfo *mod;
    size_t rank;
    uint8_t x = 1;
    CHECK_SAYS(MB_sparse_rank(&rank, S), MB_ENOTPRIME, composite);
    CHECK_SAYS(MB_sparse_rref(&R, S), MB_ENOTPRIME, composite);
    CHECK_SAYS(MB_sparse_nullspace(&R, S), MB_ENOTPRIME, composite);
    CHECK_SAYS(MB_sparse_reduce(&R, S, S), MB_ENOTPRIME, composite);
    CHECK_SAYS(MB8_wiedemann_solve(&x, 1, S, &x, 1), MB_ENOTPRIME, composite);
    CHECK_SAYS(MB8_rank(modulus(256), 1, 1, &rank, &x, 1, 1), MB_ENOTPRIME,
               "mod: this routine needs a prime modulus, and 256 is composite");
    CHECK_SAYS(MB8negv(modulus(257), 1, &x, 1), MB_EMODULUS, "mod: the modulus 257 is too large for elements of 8 bits");
    CHECK_SAYS(MB_mod_new(&mod, 1), MB_EMODULUS, "p: the modulus must lie in 2..2^32, and is 1");
    CHECK_SAYS(MB_mod_new_with(&mod, 7, -4), MB_EARGUMENT, "method: -4 is none of the MB_REDUCE_ constants");
}

TEST(too_little_room_says_how_much_is_needed) {
    const int64_t A = 7, B = -1000;
    MBRationals *X;
    char text[4];
    size_t len = 99;
    CHECK_OK(MB_exact_solve_i64(1, 1, &X, &A, 1, 1, &B, 1, 1));
    CHECK_SAYS(MB_rationals_get_str(&len, text, sizeof text, X, 0, 0), MB_ESIZE,
               "room: 4 is too small: the text and its NUL need 8 bytes");
    CHECK_EQ(len, 99);
}

TEST(a_bad_cell_is_located) {
    const double A[] = {1, 2, NAN, 4}, tiny[] = {3, 0x1p-1074};
    uint8_t Z[4] = {1, 0, 0, 0}, B[2] = {0, 1};
    MBRationals *X;
    CHECK_SAYS(MB_exact_det_f64(2, &X, A, 2, 1), MB_EARGUMENT, "A: holds NaN or infinity in cell (1, 0)");
    CHECK_SAYS(MB_exact_det_f64(2, &X, A, 1, 2), MB_EARGUMENT, "A: holds NaN or infinity in cell (0, 1)");
    CHECK_SAYS(MB8trsm(modulus(7), 2, 1, B, 1, 1, Z, 2, 1, 0), MB_ESINGULAR, "A: the diagonal is zero in row 1");
    CHECK_SAYS(MB8_copym(2, 2, Z, -1, 1, B, 0, 0), MB_ESTRIDE, "Z: the strides -1 and 1 of this output name a cell twice");
    set_floats(NO_SUBNORMALS);
    CHECK_SAYS(MB8_modv_f64(modulus(7), 2, Z, 1, tiny, 1), MB_EARGUMENT, "x: element 1 is not an integer");
}

TEST(bad_pivots_are_named) {
    MBSparse *S = sparse(7, 1, 4, 0, NULL, NULL), *R;
    CHECK_SAYS(MB_sparse_reduce(&R, S, sparse(7, 3, 4, 2, AT(0, 2), AT(0, 1))), MB_EARGUMENT,
               "pivots: row 1 is zero, so it starts in no column");
    CHECK_SAYS(MB_sparse_reduce(&R, S, sparse(7, 3, 4, 3, AT(0, 1, 2), AT(3, 1, 3))), MB_EARGUMENT,
               "pivots: rows 2 and 0 start in the same column");
    CHECK_SAYS(MB_sparse_reduce(&R, S, sparse(7, 0, 5, 0, NULL, NULL)), MB_ESIZE, "pivots: it has 5 columns, and S has 4");
}
