/* The dot product, and levels 2 and 3. */
#include "routine.h"
#include "width.h"

static uint64_t inner(size_t n, const uint64_t *x, const uint64_t *y, uint64_t p) {
    unsigned __int128 sum = 0;
    for (size_t t = 0; t < n; t++) {
        unsigned __int128 term = (unsigned __int128)x[t] * y[t];
        sum = (sum + term < sum ? sum % p : sum) + term;
    }
    return (uint64_t)(sum % p);
}

/* Row by row. */
static uint64_t *cells_of(View v) {
    uint64_t *cells = allocate(v.m * v.n, sizeof *cells);
    EACH_CELL(v, i, j) cells[i * v.n + j] = get(v, i, j);
    return cells;
}

static View transposed(View v) { return (View){v.at, v.cs, v.rs, v.n, v.m, v.size, v.to_image}; }

/* C = alpha A B + beta D, the model of every routine here. */
static void product(const Call *c, View C, int64_t alpha, View A, View B, int64_t beta, View D) {
    uint64_t p = c->p, *rows = cells_of(A), *columns = cells_of(transposed(B));
    uint64_t of_product = residue(alpha, p), of_old = residue(beta, p);
    EACH_CELL(C, i, j) {
        uint64_t scaled = mul_mod(of_product, inner(A.n, rows + i * A.n, columns + j * A.n, p), p);
        expect(C, i, j, add_mod(scaled, mul_mod(of_old, get(D, i, j), p), p));
    }
    free(rows);
    free(columns);
}

#define ROW(index) c->v[index]
#define COLUMN(index) transposed(c->v[index])

static void dot(const Call *c) { product(c, ROW(0), 1, ROW(1), COLUMN(2), 0, ROW(0)); }
static void outer(const Call *c) { product(c, ROW(0), 1, COLUMN(1), ROW(2), 0, ROW(0)); }
static void outer_add(const Call *c) { product(c, ROW(0), 1, COLUMN(1), ROW(2), 1, ROW(3)); }
static void apply(const Call *c) { product(c, COLUMN(0), 1, ROW(1), COLUMN(2), 0, COLUMN(0)); }
static void apply_add(const Call *c) { product(c, COLUMN(0), 1, ROW(1), COLUMN(2), 1, COLUMN(3)); }
static void apply_add_scaled(const Call *c) {
    product(c, COLUMN(0), 1, ROW(1), COLUMN(2), c->alpha, COLUMN(3));
}
static void apply_in_place(const Call *c) { product(c, COLUMN(0), c->alpha, ROW(1), COLUMN(2), c->beta, COLUMN(0)); }
static void multiply(const Call *c) { product(c, ROW(0), 1, ROW(1), ROW(2), 0, ROW(0)); }
static void multiply_add(const Call *c) {
    product(c, ROW(0), c->alpha, ROW(1), ROW(2), c->beta, ROW(0));
}

ROUTINE(dotprod, "*result[] x[n] y[n]", dot, c->mod, c->n, c->v[0].at, V(1), V(2))
ROUTINE(_mulvv, "*M[mn] x[m] y[n]", outer, c->mod, c->m, c->n, M(0), V(1), V(2))
ROUTINE(_addmulvv_m, "*M1[mn] x[m] y[n] M2[mn]", outer_add, c->mod, c->m, c->n, M(0), V(1), V(2), M(3))
ROUTINE(_mulmv, "*z[m] M[mn] x[n]", apply, c->mod, c->m, c->n, V(0), M(1), V(2))
ROUTINE(_addmulmv_v, "*z[m] M[mn] x[n] y[m]", apply_add, c->mod, c->m, c->n, V(0), M(1), V(2), V(3))
ROUTINE(_addmulmv_mulsv, "*x[m] M[mn] y[n] z[m]", apply_add_scaled, c->mod, c->m, c->n, V(0), M(1),
        V(2), c->alpha, V(3))
ROUTINE(addmulmv, "*y[m] M[mn] x[n]", apply_in_place, c->mod, c->m, c->n, V(0), c->alpha, M(1), V(2), c->beta)

#define PRODUCT(name)                                                                              \
    ROUTINE(name, "*C[mn] A[mk] B[kn]", multiply, c->mod, c->m, c->n, c->k, M(0), M(1), M(2))
PRODUCT(_mulmm)
PRODUCT(_mulmm_normal)
PRODUCT(_mulmm_winograd)
PRODUCT(mulmm_normal)
PRODUCT(mulmm_winograd)
ROUTINE(addmulmm, "*C[mn] A[mk] B[kn]", multiply_add, c->mod, c->m, c->n, c->k, M(0), c->alpha, M(1),
        M(2), c->beta)

/* Each cell of A that the flags name, and the others as they are meant. */
static void triangular(const Call *c, int flags) {
    EACH_CELL(ROW(0), i, j) {
        uint64_t sum = flags & MB_UNIT ? get(ROW(0), i, j) % c->p : mul_mod(get(ROW(1), i, i), get(ROW(0), i, j), c->p);
        for (size_t t = flags & MB_UPPER ? i + 1 : 0; t < (flags & MB_UPPER ? c->m : i); t++)
            sum = mul_add_mod(get(ROW(1), i, t), get(ROW(0), t, j), sum, c->p);
        expect(ROW(0), i, j, sum);
    }
}
static void multiply_triangular(const Call *c) { triangular(c, c->alpha & 3); }
ROUTINE(trmm, "*B[mn] A[mm]", multiply_triangular, c->mod, c->m, c->n, M(0), M(1), c->alpha & 3)

/* The exponent is 0, 1 or 2. */
static void power(const Call *c) {
    if ((uint64_t)c->alpha % 3 == 2) return product(c, ROW(0), 1, ROW(1), ROW(1), 0, ROW(0));
    EACH_CELL(ROW(0), i, j) expect(ROW(0), i, j, (uint64_t)c->alpha % 3 ? get(ROW(1), i, j) % c->p : i == j);
}
ROUTINE(_powm, "*X[nn] A[nn]", power, c->mod, c->n, M(0), M(1), (uint64_t)c->alpha % 3)
