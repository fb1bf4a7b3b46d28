/* Scenarios for sparse matrices. */
#include "survive.h"
#include "width.h"

#include <stdlib.h>
#include <unistd.h>

/* One width for each type of stored values. */
#if WIDTH == 16 || WIDTH == 64

#define P LARGEST_PRIME
enum { WEIGHT = 5 };

/* Row i starts in column `step` * i, and has `WEIGHT` entries in the n columns from there on or, with `wrap`, anywhere.
   The values in `value` are made nonzero. */
static void fill(Run *run, size_t m, size_t n, size_t step, int wrap, size_t *start, size_t *col, E *value) {
    for (size_t i = 0; i <= m; i++) start[i] = WEIGHT * i;
    for (size_t k = 0; k < WEIGHT * m; k++) {
        size_t first = k / WEIGHT * step, others = wrap ? n - 1 : n - 1 - first;
        col[k] = k % WEIGHT ? (first + 1 + next_random(&run->seed) % others) % n : first;
        value[k] = value[k] % (P - 1) + 1;
    }
}

static MBSparse *generate(Run *run, size_t m, size_t n, size_t step, int wrap) {
    size_t *start = ARRAY(run, size_t, m + 1), *col = ARRAY(run, size_t, WEIGHT * m);
    E *value = ARRAY(run, E, WEIGHT * m);
    MBModInfo *mod = modulus(P);
    MBSparse *S;
    fill(run, m, n, step, wrap, start, col, value);
    CHECK_OK(T(_sparse_from_csr)(&S, mod, m, n, start, col, value));
    MB_mod_free(mod);
    return S;
}

static void *square(Run *run) { return generate(run, run->size, run->size, 1, 1); }
static void *wide(Run *run) { return generate(run, run->size - run->size / 4, run->size, 1, 1); }
static void *staircase(Run *run) { return generate(run, run->size / 2 - 1, run->size, 2, 0); }
static void free_matrix(void *S) { MB_sparse_free(S); }
#define MATRIX(make) ((const MBSparse *)shared_handle(run, make, free_matrix))

/* Makes S part of the scenario's result, and frees it. */
static void keep(Run *run, MBSparse *S) {
    size_t m, n, nnz;
    CHECK_OK(MB_sparse_shape(&m, &n, &nnz, S));
    size_t *start = ARRAY(run, size_t, m + 1), *col = ARRAY(run, size_t, nnz);
    CHECK_OK(T(_sparse_get_csr)(start, col, ARRAY(run, E, nnz), S));
    MB_sparse_free(S);
}

SCENARIO(triplets, 50, PLAIN) {
    const MBModInfo *mod = shared_modulus(run, P);
    size_t n = run->size, *index = ARRAY(run, size_t, 2 * n);
    int64_t *value = ARRAY(run, int64_t, n);
    MBSparse *S;
    for (size_t k = 0; k < 2 * n; k++) index[k] %= 1000;
    if (CALL_NEW(run, S, MB_sparse_new(&S, mod, 1000, 1000, n, index, index + n, value))) keep(run, S);
}

SCENARIO(compressed_rows, 50, PLAIN) {
    const MBModInfo *mod = shared_modulus(run, P);
    size_t n = run->size, *start = ARRAY(run, size_t, n + 1), *col = ARRAY(run, size_t, WEIGHT * n);
    E *value = ARRAY(run, E, WEIGHT * n);
    MBSparse *S;
    fill(run, n, n, 1, 1, start, col, value);
    if (CALL_NEW(run, S, T(_sparse_from_csr)(&S, mod, n, n, start, col, value))) keep(run, S);
}

/* A new, empty file, whose path is too long for the buffer that Rust's own functions keep on the stack. */
typedef struct {
    char path[600];
} Temporary;

static Temporary temporary(void) {
    Temporary file;
    memset(file.path, '/', sizeof file.path);
    strcpy(file.path + 500, "tmp/mblas-XXXXXX");
    CHECK(close(mkstemp(file.path)) == 0);
    return file;
}

SCENARIO(reading, 40, PLAIN) {
    const MBModInfo *mod = shared_modulus(run, P);
    Temporary file = temporary();
    MBSparse *S;
    CHECK_OK(MB_sparse_write(file.path, MATRIX(square)));
    if (CALL_NEW(run, S, MB_sparse_read(&S, mod, file.path))) keep(run, S);
    CHECK(unlink(file.path) == 0);
}

SCENARIO(writing, 40, PLAIN) {
    const MBSparse *S = MATRIX(square);
    Temporary file = temporary();
    MBSparse *read;
    int written = CALL(run, MB_sparse_write(file.path, S));
    CHECK_EQ(MB_sparse_read(&read, shared_modulus(run, P), file.path), written ? MB_OK : MB_EFILE);
    if (written) keep(run, read);
    CHECK(unlink(file.path) == 0);
}

SCENARIO(product, 100, PLAIN) {
    const MBSparse *S = MATRIX(square);
    E *x = ARRAY(run, E, run->size);
    CALL(run, T(_sparse_mulmv)(x, 1, S, x, 1));
}

SCENARIO(rank, 3000, THREADED | LONG) {
    const MBSparse *S = MATRIX(square);
    size_t *rank = ARRAY(run, size_t, 1);
    CALL(run, MB_sparse_rank(rank, S));
}

SCENARIO(rref, 40, PLAIN) {
    const MBSparse *S = MATRIX(wide);
    MBSparse *R;
    if (CALL_NEW(run, R, MB_sparse_rref(&R, S))) keep(run, R);
}

SCENARIO(nullspace, 100, PLAIN) {
    const MBSparse *S = MATRIX(wide);
    MBSparse *N;
    if (CALL_NEW(run, N, MB_sparse_nullspace(&N, S))) keep(run, N);
}

SCENARIO(reduction, 800, THREADED) {
    const MBSparse *S = MATRIX(wide), *pivots = MATRIX(staircase);
    MBSparse *R;
    if (CALL_NEW(run, R, MB_sparse_reduce(&R, S, pivots))) keep(run, R);
}

SCENARIO(f4, 400, THREADED | LONG) {
    const MBModInfo *mod = shared_modulus(run, P);
    size_t n = run->size, counts[] = {n / 2 - 1, n / 2};
    MBRow *rows = malloc(n * sizeof *rows);
    uint32_t *col = ARRAY(run, uint32_t, WEIGHT * n);
    E *value = ARRAY(run, E, WEIGHT);
    uint8_t *needed = ARRAY(run, uint8_t, n - 1);
    MBSparse *R;
    value[0] = 3;
    for (size_t i = 0; i < n - 1; i++) {
        /* Each entry is in its own part of the columns after the first. */
        size_t first = i < counts[0] ? i : 0, part = (n - 1 - first) / WEIGHT;
        for (size_t k = 0; k < WEIGHT; k++)
            col[WEIGHT * i + k] = (uint32_t)(k || i >= counts[0] ? first + 1 + k * part + col[WEIGHT * i + k] % part : i);
        rows[i] = (MBRow){col + WEIGHT * i, value, WEIGHT};
    }
    if (CALL_NEW(run, R, T(_f4_echelon)(&R, mod, n, rows, counts[0], rows + counts[0], counts[1], needed, 40, 1))) keep(run, R);
    free(rows);
}

SCENARIO(kernel, 100, PLAIN) {
    const MBSparse *S = MATRIX(wide);
    MBSparse *N;
    if (CALL_NEW(run, N, MB_sparse_kernel(&N, S, 9))) keep(run, N);
}

SCENARIO(row_basis, 60, PLAIN) {
    const MBSparse *S = MATRIX(square);
    size_t *rank = ARRAY(run, size_t, 1), *rows = ARRAY(run, size_t, run->size);
    CALL(run, MB_sparse_row_basis(rank, rows, S));
}

SCENARIO(transpose, 40, PLAIN) {
    const MBSparse *S = MATRIX(wide);
    MBSparse *R;
    if (CALL_NEW(run, R, MB_sparse_transpose(&R, S))) keep(run, R);
}

SCENARIO(matrix_product, 60, PLAIN) {
    const MBSparse *A = MATRIX(wide), *B = MATRIX(square);
    MBSparse *R;
    if (CALL_NEW(run, R, MB_sparse_mul(&R, A, B))) keep(run, R);
}

SCENARIO(system, 60, PLAIN) {
    const MBSparse *S = MATRIX(wide);
    E *X = ARRAY(run, E, 3 * run->size);
    CALL(run, T(_sparse_solve)(3, X, 3, 1, S, X, 3, 1));
}

SCENARIO(wiedemann, 30, LONG) {
    const MBSparse *S = MATRIX(square);
    E *x = ARRAY(run, E, run->size);
    CALL(run, T(_wiedemann_solve)(x, 1, S, x, 1));
}

#endif
