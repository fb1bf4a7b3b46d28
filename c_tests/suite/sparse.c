/* Sparse matrices in each width. */
#include "width.h"

#define P LARGEST_PRIME
#define SIZES(...) ((const size_t[]){__VA_ARGS__})
#define CELLS(...) ((const E[]){__VA_ARGS__})
enum { MOST = 16 };

static MBSparse *from_cells(uint64_t p, size_t m, size_t n, const int64_t *cells) {
    size_t row[MOST], col[MOST];
    for (size_t k = 0; k < m * n; k++) row[k] = k / n, col[k] = k % n;
    MBModInfo *mod = modulus(p);
    MBSparse *S;
    CHECK_OK(MB_sparse_new(&S, mod, m, n, m * n, row, col, cells));
    MB_mod_free(mod);
    return S;
}
#define MATRIX(p, m, n, ...) from_cells(p, m, n, (const int64_t[]){__VA_ARGS__})

/* S has these cells mod P, and is freed. */
static void check_cells(MBSparse *S, size_t m, size_t n, const int64_t *cells) {
    size_t shape[3], start[MOST + 1], col[MOST], k = 0;
    E value[MOST];
    CHECK_OK(MB_sparse_shape(shape, shape + 1, shape + 2, S));
    CHECK(shape[0] == m && shape[1] == n && shape[2] <= MOST);
    CHECK_OK(T(_sparse_get_csr)(start, col, value, S));
    for (size_t i = 0; i < m; i++) {
        CHECK_EQ(start[i], k);
        for (size_t j = 0; j < n; j++) {
            if (!cells[i * n + j]) continue;
            CHECK_EQ(col[k], j);
            CHECK_EQ(value[k++], residue(cells[i * n + j], P));
        }
    }
    CHECK(start[m] == k && shape[2] == k);
    MB_sparse_free(S);
}
#define CHECK_CELLS(S, m, n, ...) check_cells(S, m, n, (const int64_t[]){__VA_ARGS__})

TEST(entries_add_up_in_any_order) {
    MBModInfo *mod = modulus(P);
    MBSparse *S;
    CHECK_OK(MB_sparse_new(&S, mod, 3, 2, 5, SIZES(2, 0, 2, 1, 1), SIZES(1, 0, 1, 0, 0),
                           (const int64_t[]){5, INT64_MIN, -6, P / 2, P / 2 + 1}));
    CHECK_CELLS(S, 3, 2, INT64_MIN, 0, 0, 0, 0, -1);
    CHECK_OK(T(_sparse_from_csr)(&S, mod, 3, 2, SIZES(0, 0, 3, 4), SIZES(1, 0, 1, 0), CELLS(2, P + 1, 3, P)));
    CHECK_CELLS(S, 3, 2, 0, 0, 1, 5, 0, 0);
    MB_mod_free(mod);
}

TEST(bad_input_makes_no_matrix) {
    MBModInfo *mod = modulus(P);
    MBSparse *S = (MBSparse *)mod;
    const int64_t one[] = {1};
    const char *new = "MB_sparse_new", *csr = NAME(_sparse_from_csr);
    CHECK_FAILS(MB_sparse_new(&S, mod, 2, 3, 1, SIZES(2), SIZES(0), one), MB_EARGUMENT, new, "row");
    CHECK(S == NULL);
    CHECK_FAILS(MB_sparse_new(&S, mod, 2, 3, 1, SIZES(0), SIZES(3), one), MB_EARGUMENT, new, "col");
    CHECK_FAILS(MB_sparse_new(&S, mod, 2, 3, 1, SIZES(0), SIZES(0), NULL), MB_ENULL, new, "value");
    CHECK_FAILS(MB_sparse_new(&S, mod, 2, 3, SIZE_MAX, SIZES(0), SIZES(0), one), MB_ESIZE, new, "row");
    CHECK_FAILS(MB_sparse_new(&S, mod, 2, (size_t)1 << 32, 0, NULL, NULL, NULL), MB_ESIZE, new, "n");
    CHECK_FAILS(MB_sparse_new(&S, NULL, 0, 0, 0, NULL, NULL, NULL), MB_ENULL, new, "mod");
    CHECK_FAILS(MB_sparse_new(NULL, mod, 0, 0, 0, NULL, NULL, NULL), MB_ENULL, new, "S");
    S = (MBSparse *)mod;
    CHECK_FAILS(T(_sparse_from_csr)(&S, mod, SIZE_MAX, 1, SIZES(0), NULL, NULL), MB_ESIZE, csr, "m");
    CHECK(S == NULL);
    CHECK_FAILS(T(_sparse_from_csr)(&S, mod, 2, 1, SIZES(0, 1, 0), NULL, NULL), MB_EARGUMENT, csr, "start");
    CHECK_FAILS(T(_sparse_from_csr)(&S, mod, 1, 1, SIZES(1, 1), NULL, NULL), MB_EARGUMENT, csr, "start");
    CHECK_FAILS(T(_sparse_from_csr)(&S, mod, 1, 1, SIZES(0, 1), SIZES(1), CELLS(0)), MB_EARGUMENT, csr, "col");
    CHECK(S == NULL);
    MB_sparse_free(NULL);
    MB_mod_free(mod);
}

TEST(outputs_are_checked) {
    MBSparse *S = MATRIX(P, 1, 1, 1), *wide = MATRIX(largest_modulus(WIDTH < 32 ? 32 : 64), 1, 1, 1);
    size_t sizes[3] = {7, 7, 7};
    E x = 9;
    CHECK_FAILS(T(_sparse_get_csr)(sizes, sizes + 1, &x, S), MB_ESTRIDE, NAME(_sparse_get_csr), "col");
    CHECK_FAILS(T(_sparse_get_csr)(sizes, sizes + 2, NULL, S), MB_ENULL, NAME(_sparse_get_csr), "value");
    CHECK_FAILS(MB_sparse_shape(sizes, sizes + 1, NULL, S), MB_ENULL, "MB_sparse_shape", "nnz");
    CHECK_FAILS(MB_sparse_rank(sizes, NULL), MB_ENULL, "MB_sparse_rank", "S");
    if (WIDTH < 64) CHECK_FAILS(T(_sparse_mulmv)(&x, 1, wide, &x, 1), MB_EMODULUS, NAME(_sparse_mulmv), "S");
    CHECK(sizes[0] == 7 && sizes[1] == 7 && sizes[2] == 7 && x == 9);
    MB_sparse_free(S), MB_sparse_free(wide);
}

TEST(empty_matrices) {
    MBModInfo *mod = modulus(P);
    MBSparse *S, *R;
    size_t rank = 1;
    CHECK_OK(T(_sparse_from_csr)(&S, mod, 0, 2, NULL, NULL, NULL));
    CHECK_OK(MB_sparse_rank(&rank, S));
    CHECK_EQ(rank, 0);
    CHECK_OK(MB_sparse_nullspace(&R, S));
    CHECK_CELLS(R, 2, 2, 1, 0, 0, 1);
    CHECK_OK(MB_sparse_rref(&R, S));
    CHECK_CELLS(R, 0, 2, 0);
    MB_sparse_free(S);
    CHECK_OK(MB_sparse_new(&S, mod, 0, 0, 0, NULL, NULL, NULL));
    CHECK_OK(T(_wiedemann_solve)(NULL, 1, S, NULL, 1));
    CHECK_OK(T(_sparse_mulmv)(NULL, 1, S, NULL, 1));
    MB_sparse_free(S), MB_mod_free(mod);
}

TEST(elimination) {
    MBSparse *S = MATRIX(P, 3, 3, 1, 2, 3, 4, 5, 6, 7, 8, 9), *R, *N;
    size_t rank;
    CHECK_OK(MB_sparse_rank(&rank, S));
    CHECK_EQ(rank, 2);
    CHECK_OK(MB_sparse_rref(&R, S));
    CHECK_CELLS(R, 2, 3, 1, 0, -1, 0, 1, 2);
    CHECK_OK(MB_sparse_nullspace(&N, S));
    CHECK_OK(MB_sparse_rref(&R, N));
    CHECK_CELLS(R, 1, 3, 1, -2, 1);
    MB_sparse_free(S), MB_sparse_free(N);
}

static void check_refused(MBSparse *pivots, MBStatus status) {
    MBSparse *S = MATRIX(P, 1, 2, 1, 1), *R = S;
    CHECK_FAILS(MB_sparse_reduce(&R, S, pivots), status, "MB_sparse_reduce", "pivots");
    CHECK(R == NULL);
    MB_sparse_free(S), MB_sparse_free(pivots);
}

TEST(reduction) {
    MBSparse *S = MATRIX(P, 3, 4, 2, 0, 0, 0, 0, 0, 0, 0, 0, 5, 1, 1), *R;
    MBSparse *pivots = MATRIX(P, 2, 4, 0, 0, -1, 3, 2, 1, 4, 0);
    CHECK_OK(MB_sparse_reduce(&R, S, pivots));
    CHECK_CELLS(R, 3, 4, 0, -1, 0, -12, 0, 0, 0, 0, 0, 5, 0, 4);
    check_refused(pivots, MB_ESIZE);
    check_refused(NULL, MB_ENULL);
    check_refused(MATRIX(UINT64_MAX, 1, 2, 1, 1), MB_EMODULUS);
    check_refused(MATRIX(7, 1, 2, 1, 1), MB_EMODULUS);
    check_refused(MATRIX(P, 2, 2, 1, 1, 2, 0), MB_EARGUMENT);
    check_refused(MATRIX(P, 2, 2, 1, 1, 0, 0), MB_EARGUMENT);
    MB_sparse_free(S);
}

TEST(a_ring_multiplies_but_does_not_eliminate) {
    MBSparse *S = MATRIX(LARGEST_MODULUS, 3, 3, -1, -1, -1, 0, 0, 0, 0, 2, 0), *R;
    const E p = (E)LARGEST_MODULUS;
    E x[] = {p - 1, 7, p - 2, 7, p - 3};
    size_t rank;
    CHECK_OK(T(_sparse_mulmv)(x + 4, -2, S, x, 2));
    CHECK(memcmp(x, CELLS(p - 4, 7, 0, 7, 6), sizeof x) == 0);
    CHECK_FAILS(T(_sparse_mulmv)(x, 0, S, x, 1), MB_ESTRIDE, NAME(_sparse_mulmv), "z");
    CHECK_FAILS(MB_sparse_rank(&rank, S), MB_ENOTPRIME, "MB_sparse_rank", NULL);
    CHECK_FAILS(MB_sparse_rref(&R, S), MB_ENOTPRIME, "MB_sparse_rref", NULL);
    CHECK_FAILS(MB_sparse_nullspace(&R, S), MB_ENOTPRIME, "MB_sparse_nullspace", NULL);
    CHECK_FAILS(MB_sparse_reduce(&R, S, S), MB_ENOTPRIME, "MB_sparse_reduce", NULL);
    CHECK_FAILS(T(_wiedemann_solve)(x, 1, S, x, 1), MB_ENOTPRIME, NAME(_wiedemann_solve), NULL);
    MB_sparse_free(S);
}

TEST(wiedemann) {
    MBSparse *regular = MATRIX(P, 2, 2, 1, 2, 3, 4), *singular = MATRIX(P, 2, 2, 0, 0, 0, 1), *flat = MATRIX(P, 1, 2, 1, 1);
    E x[] = {P + 1, 7};
    CHECK_OK(T(_wiedemann_solve)(x + 1, -1, regular, x, 1));
    CHECK(x[1] == 5 && x[0] == P - 2);
    CHECK_FAILS(T(_wiedemann_solve)(x, 1, singular, CELLS(1), 0), MB_EINCONSISTENT, NAME(_wiedemann_solve), "b");
    CHECK_FAILS(T(_wiedemann_solve)(x, 1, flat, x, 1), MB_ESIZE, NAME(_wiedemann_solve), "S");
    CHECK(x[1] == 5 && x[0] == P - 2);
    MB_sparse_free(regular), MB_sparse_free(singular), MB_sparse_free(flat);
}

TEST(transpose_and_product) {
    MBSparse *A = MATRIX(P, 2, 3, 1, 0, -2, 0, 0, 3), *other = MATRIX(7, 3, 1, 1, 1, 1), *B, *R;
    MBSparse *wide = MATRIX(UINT64_MAX, 3, 1, 1, 1, 1);
    CHECK_OK(MB_sparse_transpose(&B, A));
    CHECK_OK(MB_sparse_mul(&R, A, B));
    CHECK_CELLS(R, 2, 2, 5, -6, -6, 9);
    CHECK_CELLS(B, 3, 2, 1, 0, 0, 0, -2, 3);
    CHECK_FAILS(MB_sparse_mul(&R, A, A), MB_ESIZE, "MB_sparse_mul", "B");
    CHECK(R == NULL);
    CHECK_FAILS(MB_sparse_mul(&R, A, other), MB_EMODULUS, "MB_sparse_mul", "B");
    CHECK_FAILS(MB_sparse_mul(&R, A, wide), MB_EMODULUS, "MB_sparse_mul", "B");
    CHECK_FAILS(MB_sparse_mul(&R, NULL, A), MB_ENULL, "MB_sparse_mul", "A");
    CHECK_FAILS(MB_sparse_transpose(&R, NULL), MB_ENULL, "MB_sparse_transpose", "S");
    MB_sparse_free(A), MB_sparse_free(other), MB_sparse_free(wide);
}

TEST(kernel_and_row_basis) {
    MBSparse *S = MATRIX(P, 4, 3, 0, 0, 0, 1, 2, 3, 2, 4, 6, 7, 8, 9), *ring = MATRIX(6, 1, 1, 1), *N, *R;
    size_t rank = 9, rows[3] = {9, 9, 9};
    CHECK_FAILS(MB_sparse_row_basis(rows + 2, rows, S), MB_ESTRIDE, "MB_sparse_row_basis", "rows");
    CHECK_FAILS(MB_sparse_row_basis(&rank, NULL, S), MB_ENULL, "MB_sparse_row_basis", "rows");
    CHECK_FAILS(MB_sparse_row_basis(&rank, rows, ring), MB_ENOTPRIME, "MB_sparse_row_basis", "S");
    CHECK_FAILS(MB_sparse_kernel(&N, ring, 0), MB_ENOTPRIME, "MB_sparse_kernel", "S");
    CHECK(rank == 9 && rows[0] == 9);
    CHECK_OK(MB_sparse_row_basis(&rank, rows, S));
    CHECK(rank == 2 && (rows[0] == 1 || rows[0] == 2) && rows[1] == 3 && rows[2] == 9);
    CHECK_OK(MB_sparse_kernel(&N, S, 0));
    CHECK_CELLS(N, 0, 3, 0);
    for (size_t k = 0; k < 3; k++) {
        CHECK_OK(MB_sparse_kernel(&N, S, SIZES(1, 2, SIZE_MAX)[k]));
        CHECK_OK(MB_sparse_rref(&R, N));
        CHECK_CELLS(R, 1, 3, 1, -2, 1);
        MB_sparse_free(N);
    }
    MB_sparse_free(S), MB_sparse_free(ring);
}

TEST(systems_of_any_shape) {
    MBSparse *tall = MATRIX(P, 3, 2, 1, 2, 3, 4, 4, 6), *wide = MATRIX(P, 1, 3, 0, 2, 0), *ring = MATRIX(6, 1, 1, 1);
    const char *name = NAME(_sparse_solve);
    E X[] = {P + 1, 3, 7, 7, 8, 10};
    CHECK_OK(T(_sparse_solve)(2, X, 1, 2, tall, X, 2, 1));
    CHECK(memcmp(X, CELLS(5, P - 2, 1, 1, 8, 10), sizeof X) == 0);
    CHECK_FAILS(T(_sparse_solve)(2, X, 2, 1, tall, CELLS(0, 1, 0, 1, 0, 1), 2, 1), MB_EINCONSISTENT, name, "B");
    CHECK(strstr(MB_last_error(), "column 1") && X[0] == 5);
    CHECK_OK(T(_sparse_solve)(1, X + 2, -1, 0, wide, CELLS(6), 0, 0));
    CHECK(memcmp(X, CELLS(0, 3, 0, 1, 8, 10), sizeof X) == 0);
    CHECK_OK(T(_sparse_solve)(0, NULL, 1, 1, tall, NULL, 1, 1));
    CHECK_FAILS(T(_sparse_solve)(1, X, 0, 1, tall, X, 1, 1), MB_ESTRIDE, name, "X");
    CHECK_FAILS(T(_sparse_solve)(1, X, 1, 1, tall, NULL, 1, 1), MB_ENULL, name, "B");
    CHECK_FAILS(T(_sparse_solve)(1, X, 1, 1, ring, X, 1, 1), MB_ENOTPRIME, name, "S");
    MB_sparse_free(tall), MB_sparse_free(wide), MB_sparse_free(ring);
}

#define ROW(values, ...) {(const uint32_t[]){__VA_ARGS__}, values, sizeof((const uint32_t[]){__VA_ARGS__}) / 4}

TEST(f4_on_borrowed_rows) {
    const E *shared = CELLS(2, P + 4, 2);
    const MBRow pivots[] = {ROW(shared, 2, 5, 3), ROW(shared, 0, 5), ROW(shared, 1, 2)};
    const MBRow rows[] = {{NULL, NULL, 0}, ROW(CELLS(1, 1), 4, 1), ROW(CELLS(2, 0, 2), 1, 5, 4)};
    MBModInfo *mod = modulus(P);
    MBSparse *R;
    for (unsigned bits = 0; bits <= 120; bits += 40) {
        uint8_t needed[7] = {7, 7, 7, 7, 7, 7, 7};
        CHECK_OK(T(_f4_echelon)(&R, mod, 6, pivots, 3, rows, 3, needed, bits, bits));
        CHECK(memcmp(needed, (const uint8_t[]){1, 0, 1, 0, 1, 0, 7}, 7) == 0);
        MBSparse *both, *twice = MATRIX(P, 1, 1, 2);
        CHECK_OK(MB_sparse_mul(&both, twice, R));
        CHECK_CELLS(both, 1, 6, 0, 0, 0, 2, 1, 4);
        MB_sparse_free(R), MB_sparse_free(twice);
    }
    CHECK_OK(T(_f4_echelon)(&R, mod, 6, pivots, 3, NULL, 0, NULL, 0, 0));
    CHECK_CELLS(R, 0, 6, 0);
    CHECK_OK(T(_f4_echelon)(&R, mod, 0, NULL, 0, rows, 1, NULL, 40, 0));
    CHECK_CELLS(R, 0, 0, 0);
    MB_mod_free(mod);
}

/* The row is refused as the second pivot, or else as the second row to reduce, however many columns are empty. */
static void check_bad_row(MBRow bad, int is_pivot, MBStatus status, const char *cause) {
    MBModInfo *mod = modulus(P);
    const MBRow good[] = {ROW(CELLS(1, 1, 1, 1, 1, 1), 0, 1, 2, 3, 4, 5), bad};
    for (size_t n = 6; n < 100; n *= 10) {
        uint8_t needed[3] = {7, 7, 7};
        MBSparse *R = (MBSparse *)mod;
        CHECK_FAILS(T(_f4_echelon)(&R, mod, n, good, 1 + is_pivot, good, 2 - is_pivot, needed, 0, 0), status,
                    NAME(_f4_echelon), is_pivot ? "pivots" : "rows");
        note("%s", MB_last_error());
        CHECK(strstr(MB_last_error(), cause) && R == NULL && needed[0] == 7 && needed[2] == 7);
    }
    MB_mod_free(mod);
}

TEST(f4_names_the_row_at_fault) {
    const E *ones = CELLS(1, 1, 1);
    for (int is_pivot = 0; is_pivot < 2; is_pivot++) {
        check_bad_row((MBRow)ROW(ones, 1, 60), is_pivot, MB_EARGUMENT, "row 1 has the column 60, which must be below");
        check_bad_row((MBRow)ROW(ones, UINT32_MAX), is_pivot, MB_EARGUMENT, "row 1 has the column 4294967295");
        check_bad_row((MBRow)ROW(ones, 1, 4, 4), is_pivot, MB_EARGUMENT, "row 1 has the column 4 twice");
        check_bad_row((MBRow)ROW(ones, 3, 4, 3), is_pivot, MB_EARGUMENT, "row 1 has the column 3 twice");
        check_bad_row((MBRow)ROW(NULL, 1), is_pivot, MB_ENULL, "row 1 has entries");
        check_bad_row((MBRow){NULL, ones, 1}, is_pivot, MB_ENULL, "row 1 has entries");
        check_bad_row((MBRow){(const uint32_t[]){1}, ones, SIZE_MAX}, is_pivot, MB_ESIZE, "row 1");
    }
    check_bad_row((MBRow)ROW(ones, 0, 2), 1, MB_EARGUMENT, "rows 0 and 1 start in the same column, 0");
    check_bad_row((MBRow)ROW(ones, 3, 2), 1, MB_EARGUMENT, "row 1 starts in column 3, but has the lesser column 2");
    check_bad_row((MBRow)ROW(CELLS(P, 1), 1, 2), 1, MB_EARGUMENT, "the first value of row 1 is zero");
    check_bad_row((MBRow){NULL, NULL, 0}, 1, MB_EARGUMENT, "row 1 is empty");
    MBModInfo *mod = modulus(P), *ring = modulus(6);
    MBSparse *R;
    CHECK_FAILS(T(_f4_echelon)(&R, mod, 1, NULL, 1, NULL, 0, NULL, 0, 0), MB_ENULL, NAME(_f4_echelon), "pivots");
    CHECK_FAILS(T(_f4_echelon)(&R, mod, (size_t)1 << 32, NULL, 0, NULL, 0, NULL, 0, 0), MB_ESIZE, NAME(_f4_echelon), "n");
    CHECK_FAILS(T(_f4_echelon)(&R, ring, 1, NULL, 0, NULL, 0, NULL, 0, 0), MB_ENOTPRIME, NAME(_f4_echelon), "mod");
    MB_mod_free(mod), MB_mod_free(ring);
}
