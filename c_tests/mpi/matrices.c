/* Distributed routines against the plain ones, bit for bit. Every process draws the same whole matrices. */
#include "grid.h"
#include "width.h"

typedef struct {
    size_t m, n, rows, cols;
    E *whole, *part; /* by rows, and by columns */
} Matrix;
#define WHOLE(x) (x).whole, (ptrdiff_t)(x).n, 1
#define PART(x) (x).part, 1, (ptrdiff_t)(x).rows

static Matrix new_matrix(size_t m, size_t n) {
    Matrix x = {.m = m, .n = n, .whole = allocate(m * n + 1, sizeof(E))};
    CHECK_OK(MB_grid_local(&x.rows, &x.cols, grid, m, n));
    x.part = allocate(x.rows * x.cols + 1, sizeof(E));
    randomize(x.whole, m * n * sizeof(E));
    return x;
}

static void release(Matrix x) { free(x.whole), free(x.part); }

/* Compares the part with ScaLAPACK's layout of the whole. */
static void check_part(Matrix x) {
    size_t prows, pcols, block, seen = 0;
    CHECK_OK(MB_grid_shape(&prows, &pcols, &block, grid));
    for (size_t j = 0; j < x.n; j++)
        for (size_t i = 0; i < x.m; i++)
            if (i / block % prows * pcols + j / block % pcols == (size_t)me) CHECK_EQ(x.part[seen++], x.whole[i * x.n + j]);
    CHECK_EQ(seen, x.rows * x.cols);
}

static void scatter(Matrix x) {
    int root = (int)(random_bits() % (uint64_t)processes);
    CHECK_OK(T(_dist_scatterm)(grid, x.m, x.n, PART(x), me == root ? x.whole : NULL, (ptrdiff_t)x.n, 1, root));
    check_part(x);
}

/* Dense, with repeated columns, with its first rows equal, or a permutation. */
static Matrix shaped(size_t m, size_t n, int kind) {
    Matrix a = new_matrix(m, n);
    for (size_t t = 0; t < m * n; t++) {
        size_t i = t / n, j = t % n;
        if (kind == 1 && j % 3) a.whole[t] = a.whole[t - 1];
        if (kind == 2 && 2 * i < m) a.whole[t] = a.whole[j];
        if (kind == 3) a.whole[t] = (i * 11 + j) % n == 1;
    }
    scatter(a);
    return a;
}

TEST(scatter_and_gather) {
    const size_t shapes[][2] = {{0, 5}, {1, 1}, {23, 300}, {WIDTH == 8 ? 2100 : 3, 2100}};
    for (size_t t = 0; t < COUNT(shapes); t++) {
        Matrix x = shaped(shapes[t][0], shapes[t][1], 0), y = new_matrix(x.m, x.n);
        CHECK_OK(T(_dist_gatherm)(grid, x.m, x.n, is_last() ? y.whole : NULL, (ptrdiff_t)x.n, 1, PART(x), processes - 1));
        CHECK(!is_last() || memcmp(x.whole, y.whole, x.m * x.n * sizeof(E)) == 0);
        release(x), release(y);
    }
}

static void check_routines(const MBModInfo *mod, size_t m, size_t n, size_t r, int kind) {
    Matrix a = shaped(m, n, kind), b = shaped(n, r, 0), c = new_matrix(m, r);
    size_t ranks[2];
    E dets[2];
    CHECK_OK(T(_dist_mulmm)(grid, mod, m, r, n, PART(c), PART(a), PART(b)));
    CHECK_OK(T(_mulmm)(mod, m, r, n, WHOLE(c), WHOLE(a), WHOLE(b)));
    check_part(c);
    CHECK_OK(T(_dist_rank)(grid, mod, m, n, ranks, PART(a)));
    CHECK_OK(T(_rank)(mod, m, n, ranks + 1, WHOLE(a)));
    CHECK_EQ(ranks[0], ranks[1]);
    if (m == n) {
        CHECK_OK(T(_dist_det)(grid, mod, n, dets, PART(a)));
        CHECK_OK(T(_det)(mod, n, dets + 1, WHOLE(a)));
        CHECK_EQ(dets[0], dets[1]);
        CHECK_EQ(T(_dist_solve)(grid, mod, n, r, PART(b), PART(a), PART(b)), dets[0] ? MB_OK : MB_ESINGULAR);
        if (dets[0]) CHECK_OK(T(_solve)(mod, n, n, r, WHOLE(b), WHOLE(a), WHOLE(b)));
        check_part(b);
    }
    release(a), release(b), release(c);
}

TEST(products_and_elimination) {
    const size_t shapes[][3] = {{0, 0, 2}, {3, 0, 2}, {1, 1, 0}, {3, 3, 1}, {41, 41, 9}, {70, 19, 3}, {9, 50, 30}, {140, 140, 2}, {5, 1100, 2}};
    for (size_t t = 0; t < 4 * COUNT(shapes); t++) {
        const size_t *shape = shapes[t / 4];
        uint64_t p = t % 3 ? LARGEST_PRIME : WIDTH == 8 ? 2 : 3;
        MBModInfo *mod = modulus(p);
        note("%zu x %zu x %zu of kind %zu mod %llu on %d", shape[0], shape[1], shape[2], t % 4, (unsigned long long)p, processes);
        check_routines(mod, shape[0], shape[1], shape[2], t % 4);
        MB_mod_free(mod);
    }
}
