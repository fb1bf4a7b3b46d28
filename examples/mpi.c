/* Multiplies and ranks matrices that no process holds whole, and checks both results: `make mpi-example NP=4 N=4096`.

   A is n x k and B is k x n, with k = n/2. Both start with a unit triangle, so their product has rank k. */
#include <mblas_mpi.h>
#include <stdio.h>
#include <stdlib.h>

enum { P = 65521 };
static MBGrid *grid;
static size_t prows, pcols, block;
static int me;

static void check(int failed) {
    if (failed) fprintf(stderr, "%s\n", *MB_last_error() ? MB_last_error() : "out of memory"), MPI_Abort(MPI_COMM_WORLD, 1);
}

typedef struct {
    size_t m, rows, cols;
    uint16_t *cells;
} Part;

/* The indices in the whole of this process's row i and column j. */
static size_t row_of(size_t i) { return (i / block * prows + me / pcols) * block + i % block; }
static size_t column_of(size_t j) { return (j / block * pcols + me % pcols) * block + j % block; }

static uint64_t scrambled(uint64_t x) {
    for (int round = 0; round < 2; round++) x = (x ^ x >> 29) * UINT64_C(0x9e3779b97f4a7c15);
    return (x >> 32) % P;
}

static Part new_part(size_t m, size_t n) {
    Part x = {m, 0, 0, NULL};
    check(MB_grid_local(&x.rows, &x.cols, grid, m, n) || !(x.cells = malloc((x.rows * x.cols + 1) * sizeof *x.cells)));
    for (size_t t = 0; t < x.rows * x.cols; t++) {
        size_t i = row_of(t / x.cols), j = column_of(t % x.cols);
        x.cells[t] = (uint16_t)(i == j ? 1 : (i > j) == (m > n) ? scrambled(i * n + j) : 0);
    }
    return x;
}

/* The whole vector X v on every process, without MBLAS. */
static uint64_t *times(Part x, const uint64_t *v) {
    uint64_t *w = calloc(x.m, sizeof *w);
    check(!w);
    for (size_t i = 0; i < x.rows; i++)
        for (size_t j = 0; j < x.cols; j++) w[row_of(i)] += x.cells[i * x.cols + j] * v[column_of(j)];
    MPI_Allreduce(MPI_IN_PLACE, w, (int)x.m, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    for (size_t i = 0; i < x.m; i++) w[i] %= P;
    return w;
}

static void report(const char *task, double work, double seconds, int is_right) {
    if (me == 0) printf("%s: %.3f s, %.1f multiply-adds per ns, %s\n", task, seconds, work / seconds / 1e9, is_right ? "correct" : "WRONG");
}

int main(int argc, char **argv) {
    int provided, agrees = 1;
    MBModInfo *mod;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &me);
    const long size = argc > 1 ? atol(argv[1]) : 2048;
    if (size < 2 || size > 1 << 24) return fprintf(stderr, "usage: mpi N, from 2 to 2^24\n"), MPI_Finalize(), 2;
    size_t n = (size_t)size, k = n / 2, rank;
    check(MB_mod_new(&mod, P) || MB_grid_new(&grid, MPI_COMM_WORLD, 0, 0, 0) || MB_grid_shape(&prows, &pcols, &block, grid));
    if (me == 0) printf("n = %zu mod %d, on %zu x %zu processes\n", n, P, prows, pcols);
    Part A = new_part(n, k), B = new_part(k, n), C = new_part(n, n);
    uint64_t *v = malloc(n * sizeof *v);
    check(!v);

    MPI_Barrier(MPI_COMM_WORLD);
    double start = MPI_Wtime();
    check(MB16_dist_mulmm(grid, mod, n, n, k, C.cells, C.cols, 1, A.cells, A.cols, 1, B.cells, B.cols, 1));
    double seconds = MPI_Wtime() - start;
    for (size_t j = 0; j < n; j++) v[j] = scrambled(~j);
    uint64_t *Cv = times(C, v), *Bv = times(B, v), *ABv = times(A, Bv);
    for (size_t i = 0; i < n; i++) agrees &= Cv[i] == ABv[i];
    report("product", (double)n * n * k, seconds, agrees);

    start = MPI_Wtime();
    check(MB16_dist_rank(grid, mod, n, n, &rank, C.cells, C.cols, 1));
    report("rank", (double)n * n * n * 7 / 24, MPI_Wtime() - start, rank == k);

    free(A.cells), free(B.cells), free(C.cells), free(v), free(Cv), free(Bv), free(ABv);
    MB_grid_free(grid), MB_mod_free(mod);
    MPI_Finalize();
    return !agrees || rank != k;
}
