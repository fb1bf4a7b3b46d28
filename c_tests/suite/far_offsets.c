/* Every strided family on operands whose last cells lie more than 2^32 elements from their first. Each call must do
   just what it does on compact arrays. */
#include "width.h"

#include <sys/mman.h>

/* More than one panel or small product, in lines that are FAR elements apart. */
enum { N = 67, OPERANDS = 3 };
static const ptrdiff_t FAR = (ptrdiff_t)1 << 26;

typedef enum { COMPACT, FAR_ROWS, FAR_COLUMNS, FAR_ROWS_DESCENDING, LAYOUTS } Layout;

typedef struct {
    char *mapping;
    size_t mapped, size;
    void *at;
    ptrdiff_t rs, cs;
} Operand;

static char *cell(const Operand *x, size_t i, size_t j) {
    return (char *)x->at + ((ptrdiff_t)i * x->rs + (ptrdiff_t)j * x->cs) * (ptrdiff_t)x->size;
}

/* Only the pages that hold cells are usable, so no memory is committed and a wrapped offset faults. Cells of 8 bytes
   or more start with a small whole number, as a double if `real`. */
static Operand new_operand(Layout layout, size_t size, int real, uint64_t seed) {
    const ptrdiff_t step = layout == COMPACT ? 4096 * 16 : FAR;
    Operand x = {.mapped = N * (size_t)step * size, .size = size, .rs = step, .cs = 1};
    x.at = x.mapping = mmap(NULL, x.mapped, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    CHECK(x.mapping != MAP_FAILED);
    for (size_t line = 0; line < N; line++) CHECK(mprotect(cell(&x, line, 0), N * size, PROT_READ | PROT_WRITE) == 0);
    if (layout == COMPACT) CHECK(mprotect(x.at, N * N * size, PROT_READ | PROT_WRITE) == 0), x.rs = N;
    if (layout == FAR_COLUMNS) x.rs = 1, x.cs = step;
    if (layout == FAR_ROWS_DESCENDING) x.at = cell(&x, N - 1, 0), x.rs = -step;
    for (size_t t = 0; t < N * N; t++) {
        uint64_t bits = next_random(&seed) >> (size >= 8 ? 60 : 0);
        double number = (double)bits;
        memcpy(cell(&x, t / N, t % N), real ? (void *)&number : (void *)&bits, size < 8 ? size : 8);
    }
    return x;
}

/* What a call returns outside its operands. */
typedef struct {
    size_t count, P[N], Q[N];
    E f[N + 1];
    double value;
} Results;

typedef MBStatus (*Body)(const MBModInfo *, const Operand *, Results *);

/* Whether a call on compact operands left any trace. The layouts would also agree on one that did nothing. */
static int has_changed(const Operand *x, const Results *results, int real) {
    static const Results untouched;
    int changed = memcmp(results, &untouched, sizeof untouched) != 0;
    for (size_t o = 0; o < OPERANDS; o++) {
        Operand before = new_operand(COMPACT, x[o].size, real, o + 2);
        changed |= memcmp(x[o].at, before.at, N * N * x[o].size) != 0;
        CHECK(munmap(before.mapping, before.mapped) == 0);
    }
    return changed;
}

static void check_everywhere(Body body, uint64_t p, const size_t sizes[OPERANDS], int real) {
    MBModInfo *mod = modulus(p);
    Operand x[LAYOUTS][OPERANDS];
    Results results[LAYOUTS];
    memset(results, 0, sizeof results);
    for (Layout layout = 0; layout < LAYOUTS; layout++) {
        note("layout %d", layout);
        for (size_t o = 0; o < OPERANDS; o++) x[layout][o] = new_operand(layout, sizes[o], real, o + 2);
        CHECK_OK(body(mod, x[layout], &results[layout]));
        CHECK(memcmp(&results[layout], &results[COMPACT], sizeof *results) == 0);
        for (size_t o = 0; o < OPERANDS; o++) {
            for (size_t t = 0; t < N * N; t++)
                CHECK(memcmp(cell(&x[layout][o], t / N, t % N), cell(&x[COMPACT][o], t / N, t % N), sizes[o]) == 0);
            if (layout != COMPACT) CHECK(munmap(x[layout][o].mapping, x[layout][o].mapped) == 0);
        }
    }
    CHECK(has_changed(x[COMPACT], &results[COMPACT], real));
    MB_mod_free(mod);
}

#define M(o) x[o].at, x[o].rs, x[o].cs
/* The diagonal, which is far in every layout. */
#define V(o) x[o].at, x[o].rs + x[o].cs
#define ON(name, p, real, call, ...)                                                               \
    static MBStatus body_##name(const MBModInfo *mod, const Operand *x, Results *out) {            \
        (void)mod, (void)out;                                                                      \
        return call;                                                                               \
    }                                                                                              \
    TEST(name) { check_everywhere(body_##name, p, (size_t[]){__VA_ARGS__}, real); }
#define MOD(name, p, call) ON(name, p, 0, call, sizeof(E), sizeof(E), sizeof(E))
#define PRIME(name, call) MOD(name, LARGEST_PRIME, call)

PRIME(swap, T(swapm)(N, N, M(0), M(1)))
PRIME(copy, T(_copym)(N, N, M(0), x[1].at, x[1].cs, x[1].rs))
PRIME(addscal, T(_addscalm)(mod, N, N, M(0), 5, M(1), M(2)))
PRIME(dot, T(dotprod)(mod, N, out->f, V(0), V(1)))
PRIME(similarity, T(simaddscal)(mod, N, M(0), N - 1, 0, 5))
ON(reduce, LARGEST_PRIME, 0, T(_modm_u64)(mod, N, N, M(0), M(1)), sizeof(E), 8, 1)
ON(lift, LARGEST_PRIME, 0, T(_liftm_i64)(mod, N, N, M(0), M(1)), 8, sizeof(E), 1)
PRIME(outer_product, T(_addmulvv_m)(mod, N, N, M(0), V(1), V(2), M(1)))
PRIME(matrix_vector, T(_mulmv)(mod, N, N, out->f, 1, M(0), V(1)))
PRIME(product, T(addmulmm)(mod, N, N, N, M(0), 3, M(1), M(2), 4))
PRIME(winograd, T(_mulmm_winograd)(mod, N, N, N, M(0), M(1), M(2)))
PRIME(small_product, T(_mulmm)(mod, 34, 34, 34, x[0].at, 2 * x[0].rs, x[0].cs, x[1].at, 2 * x[1].rs, x[1].cs, M(2)))

PRIME(determinant, T(_det)(mod, N, out->f, M(0)))
MOD(rank_mod_2, 2, T(_rank)(mod, N, N, &out->count, M(0)))
PRIME(inverse, T(_inv)(mod, N, M(0), M(1)))
PRIME(solve, T(_solve)(mod, N, N, N, M(0), M(1), M(2)))
PRIME(rref, T(rref)(mod, N - 1, N, &out->count, out->P, M(0)))
PRIME(nullspace, T(_nullspace)(mod, 1, N, &out->count, M(0), M(1)))
PRIME(pluq, T(pluq)(mod, N, N, &out->count, out->P, out->Q, M(0)))
PRIME(trsm, T(trsm)(mod, N, N, M(0), M(1), MB_UPPER | MB_UNIT))
PRIME(hessenberg, T(hessenberg)(mod, N, M(0)))
PRIME(charpoly, T(_charpoly)(mod, N, out->f, M(0)))
PRIME(minpoly, T(_minpoly)(mod, N, &out->count, out->f, M(0)))

PRIME(values, T(_poly_evalv)(mod, N, V(0), (const E[]){1, 2, 3}, 3, V(1)))
PRIME(recurrence, T(_berlekamp_massey)(mod, N, &out->count, out->f, V(0)))

/* With S a scaled cycle, operand 0 = S times operand 1, and S times operand 2 = operand 1. */
static MBStatus both_ways(const MBModInfo *mod, const Operand *x) {
    size_t rows[N], columns[N];
    int64_t values[N];
    for (size_t i = 0; i < N; i++) rows[i] = i, columns[i] = (i + 1) % N, values[i] = (int64_t)i + 1;
    MBSparse *S;
    CHECK_OK(MB_sparse_new(&S, mod, N, N, N, rows, columns, values));
    CHECK_OK(T(_sparse_mulmv)(V(0), S, V(1)));
    MBStatus status = T(_wiedemann_solve)(V(2), S, V(1));
    MB_sparse_free(S);
    return status;
}
PRIME(sparse, both_ways(mod, x))

#if WIDTH == 8
static MBStatus last_entry(MBStatus status, MBRationals **X, size_t i, Results *out) {
    CHECK_OK(status);
    status = MB_rationals_get_f64(&out->value, *X, i, 0);
    MB_rationals_free(*X);
    return status;
}
static MBRationals *X;
ON(exact_solve, 2, 1, last_entry(MB_exact_solve_f64(N, 1, &X, M(0), M(1)), &X, N - 1, out), 8, 8, 1)
ON(exact_determinant, 2, 0, last_entry(MB_exact_det_i64(N, &X, M(0)), &X, 0, out), 8, 1, 1)
ON(dd_product, 2, 1, MBDD_mulmm(N, N, N, M(0), M(1), M(2)), 16, 16, 16)
ON(dd_solve, 2, 1, MBDD_solve(N, N, M(0), M(1), M(2)), 16, 16, 16)
ON(qd_winograd, 2, 1, MBQD_mulmm_winograd(N, N, N, M(0), M(1), M(2)), 32, 32, 32)

/* Pages that are only read all share one of zeros. */
TEST(a_contiguous_vector_longer_than_2_to_the_32) {
    const size_t n = ((size_t)1 << 32) + 77;
    E *x = mmap(NULL, n, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0), dot;
    CHECK(x != MAP_FAILED);
    madvise(x, n, MADV_HUGEPAGE);
    CHECK(mprotect(x, 1, PROT_READ | PROT_WRITE) == 0 && mprotect(x + n - 77, 77, PROT_READ | PROT_WRITE) == 0);
    x[0] = 2, x[76] = 3, x[n - 1] = 5;
    MBModInfo *mod = modulus(251);
    CHECK_OK(T(dotprod)(mod, n, &dot, x, 1, x, 1));
    CHECK_EQ(dot, 4 + 9 + 25);
    MB_mod_free(mod);
}
#endif
