/* How often calls report, and what. The clock here jumps a second at each reading, so that a call reports whenever it
   can, and reports count its steps. */
#include "check.h"

#include <stdatomic.h>
#include <time.h>

int clock_gettime(clockid_t clock, struct timespec *now) {
    static atomic_long seconds;
    (void)clock;
    *now = (struct timespec){.tv_sec = ++seconds};
    return 0;
}

enum { MOST_REPORTS = 1 << 22 };
static float *fractions;
static size_t reports;

static int record(void *unused, double done) {
    (void)unused;
    CHECK(reports < MOST_REPORTS && done <= 1 && (float)done >= (reports ? fractions[reports - 1] : 0));
    fractions[reports++] = (float)done;
    return 0;
}

static void watch(void) {
    if (!fractions) fractions = allocate(MOST_REPORTS, sizeof *fractions);
    reports = 0;
    CHECK_OK(MB_set_num_threads(1));
    CHECK_OK(MB_set_progress(record, NULL));
}

/* The call, whose time goes into writing that many cells, can report at least once for every 2^18 of them. */
#define CHECK_REPORTS(cells, call) (watch(), CHECK_OK(call), CHECK(reports >= (cells) >> 18))

static MBSparse *sparse(uint64_t p, size_t n, size_t nnz, const size_t *row, const size_t *col) {
    int64_t *value = allocate(nnz, sizeof *value);
    MBSparse *S;
    for (size_t k = 0; k < nnz; k++) value[k] = (int64_t)(1 + random_bits() % (p - 1));
    CHECK_OK(MB_sparse_new(&S, modulus(p), n, n, nnz, row, col, value));
    return S;
}

TEST(large_results_from_small_inputs) {
    enum { SIDE = 3000, CELLS = SIDE * SIDE };
    const MBModInfo *mod = modulus(251);
    uint8_t *Z = allocate(CELLS, 1), *A = allocate(10 * SIDE, 1), zero = 0;
    size_t count, *start = allocate(CELLS + 1, sizeof *start), column;
    MBSparse *S = sparse(251, CELLS, 1, &(size_t){0}, &(size_t){0}), *N;
    randomize(A, 10 * SIDE);
    CHECK_REPORTS(4 * CELLS, MB_sparse_nullspace(&N, S));
    CHECK_REPORTS(CELLS, MB8_sparse_get_csr(start, &column, Z, S));
    CHECK_REPORTS(CELLS, MB8_sparse_mulmv(Z, 1, S, &zero, 0));
    CHECK_REPORTS(CELLS, MB8_nullspace(mod, 10, SIDE, &count, Z, 1, SIDE, A, SIDE, 1));
    CHECK_REPORTS(CELLS, MB8_solve(mod, 1, SIDE, SIDE, Z, SIDE, 1, A, SIDE, 1, A, SIDE, 1));
    CHECK_REPORTS(CELLS, MB8_mulmv(mod, CELLS, 1, Z, 1, A, 0, 0, A, 0));
    CHECK_REPORTS(CELLS, MB8_poly_sub(mod, &count, Z, A, 1, Z, CELLS));
    CHECK_REPORTS(CELLS, MB8_copym(SIDE, SIDE, Z, SIDE, 1, Z, 1, SIDE));
    CHECK_REPORTS(CELLS / 2, MBDD_mulmm(SIDE, SIDE / 2, 0, (MBDD *)start, SIDE / 2, 1, NULL, 0, 0, NULL, 0, 0));
}

/* The bar is neither nearly full after a quarter of the steps, nor nearly empty at the end. */
static void check_estimate(void) {
    CHECK(reports >= 20);
    note("%f after a quarter, and %f at the end", fractions[reports / 4], fractions[reports - 1]);
    CHECK(fractions[reports / 4] < 0.8 && fractions[reports - 1] > 0.2);
}

TEST(wiedemann_on_a_singular_matrix) {
    enum { N = 4000, WEIGHT = 10, NNZ = WEIGHT * (N - 9) };
    size_t *row = allocate(NNZ, sizeof *row), *col = allocate(NNZ, sizeof *col);
    uint8_t b[N] = {1, 2, 3}, x[N];
    for (size_t k = 0; k < NNZ; k++) row[k] = k / WEIGHT, col[k] = random_bits() % N;
    const MBSparse *S = sparse(251, N, NNZ, row, col);
    watch();
    CHECK_OK(MB8_wiedemann_solve(x, 1, S, b, 1));
    /* Reading the matrix takes many short steps, and no time. */
    size_t first = 0;
    while (fractions[first] == 0) first++;
    while (fractions[reports - 2] == fractions[reports - 1]) reports--;
    CHECK(reports - first >= 20 && fractions[first] < 0.1 && fractions[reports - 1] > 0.6);
}

TEST(sparse_rank_in_many_blocks) {
    enum { BLOCKS = 40, SIDE = 40, NNZ = BLOCKS * SIDE * SIDE };
    size_t *row = allocate(NNZ, sizeof *row), *col = allocate(NNZ, sizeof *col), rank;
    for (size_t k = 0; k < NNZ; k++) row[k] = k / SIDE, col[k] = k / (SIDE * SIDE) * SIDE + k % SIDE;
    const MBSparse *S = sparse(65521, BLOCKS * SIDE, NNZ, row, col);
    watch();
    CHECK_OK(MB_sparse_rank(&rank, S));
    check_estimate();
}

TEST(minimal_polynomial_of_many_small_blocks) {
    enum { N = 300 };
    uint16_t *A = allocate(N * N, sizeof *A), f[N + 1];
    size_t len;
    for (size_t i = 0; i < N; i++) A[i * N + i / 3 * 3 + (i + 1) % 3] = 1;
    watch();
    CHECK_OK(MB16_minpoly(modulus(65521), N, &len, f, A, N, 1));
    check_estimate();
}
