/* The element-wise routines of level 1, in their vector and matrix forms. */
#include "routine.h"
#include "width.h"

/* Defines the model `name`: the first operand becomes `value`, a formula in the cell's operands
   a, b and c (in the order of the arguments), p and alpha. */
#define MODEL(name, value)                                                                         \
    static void name(const Call *call) {                                                           \
        const View *v = call->v;                                                                   \
        uint64_t p = call->p, alpha = residue(call->alpha, p);                                     \
        EACH_CELL(v[0], i, j) {                                                                    \
            uint64_t a = get(v[0], i, j), b = v[1].size ? get(v[1], i, j) : 0,                     \
                     c = v[2].size ? get(v[2], i, j) : 0;                                          \
            (void)a, (void)b, (void)c, (void)alpha;                                                \
            expect(v[0], i, j, value);                                                             \
        }                                                                                          \
    }

MODEL(copy, b)
MODEL(negate_in_place, neg_mod(a, p))
MODEL(negate, neg_mod(b, p))
MODEL(add_in_place, add_mod(a, b, p))
MODEL(add, add_mod(b, c, p))
MODEL(subtract_in_place, add_mod(a, neg_mod(b, p), p))
MODEL(subtract, add_mod(b, neg_mod(c, p), p))
MODEL(scale_in_place, mul_mod(alpha, a, p))
MODEL(scale, mul_mod(alpha, b, p))
MODEL(scale_add_in_place, add_mod(mul_mod(alpha, a, p), b, p))
MODEL(scale_add, add_mod(mul_mod(alpha, b, p), c, p))
MODEL(axpy, add_mod(a, mul_mod(alpha, b, p), p))

static void swap(const Call *c) {
    EACH_CELL(c->v[0], i, j) {
        expect(c->v[0], i, j, get(c->v[1], i, j));
        expect(c->v[1], i, j, get(c->v[0], i, j));
    }
}

ROUTINE(swapv, "*x[n] *y[n]", swap, c->n, V(0), V(1))
ROUTINE(_copyv, "*z[n] x[n]", copy, c->n, V(0), V(1))
ROUTINE(negv, "*x[n]", negate_in_place, c->mod, c->n, V(0))
ROUTINE(_negv, "*z[n] x[n]", negate, c->mod, c->n, V(0), V(1))
ROUTINE(addv, "*x[n] y[n]", add_in_place, c->mod, c->n, V(0), V(1))
ROUTINE(_addv, "*z[n] x[n] y[n]", add, c->mod, c->n, V(0), V(1), V(2))
ROUTINE(subv, "*x[n] y[n]", subtract_in_place, c->mod, c->n, V(0), V(1))
ROUTINE(_subv, "*z[n] x[n] y[n]", subtract, c->mod, c->n, V(0), V(1), V(2))
ROUTINE(scalv, "*x[n]", scale_in_place, c->mod, c->n, V(0), c->alpha)
ROUTINE(_scalv, "*z[n] x[n]", scale, c->mod, c->n, V(0), c->alpha, V(1))
ROUTINE(addscalv, "*x[n] y[n]", scale_add_in_place, c->mod, c->n, V(0), c->alpha, V(1))
ROUTINE(_addscalv, "*z[n] x[n] y[n]", scale_add, c->mod, c->n, V(0), c->alpha, V(1), V(2))
ROUTINE(axpyv, "*y[n] x[n]", axpy, c->mod, c->n, V(0), c->alpha, V(1))

ROUTINE(swapm, "*X[mn] *Y[mn]", swap, c->m, c->n, M(0), M(1))
ROUTINE(_copym, "*Z[mn] X[mn]", copy, c->m, c->n, M(0), M(1))
ROUTINE(negm, "*X[mn]", negate_in_place, c->mod, c->m, c->n, M(0))
ROUTINE(_negm, "*Z[mn] X[mn]", negate, c->mod, c->m, c->n, M(0), M(1))
ROUTINE(addm, "*X[mn] Y[mn]", add_in_place, c->mod, c->m, c->n, M(0), M(1))
ROUTINE(_addm, "*Z[mn] X[mn] Y[mn]", add, c->mod, c->m, c->n, M(0), M(1), M(2))
ROUTINE(subm, "*X[mn] Y[mn]", subtract_in_place, c->mod, c->m, c->n, M(0), M(1))
ROUTINE(_subm, "*Z[mn] X[mn] Y[mn]", subtract, c->mod, c->m, c->n, M(0), M(1), M(2))
ROUTINE(scalm, "*X[mn]", scale_in_place, c->mod, c->m, c->n, M(0), c->alpha)
ROUTINE(_scalm, "*Z[mn] X[mn]", scale, c->mod, c->m, c->n, M(0), c->alpha, M(1))
ROUTINE(addscalm, "*X[mn] Y[mn]", scale_add_in_place, c->mod, c->m, c->n, M(0), c->alpha, M(1))
ROUTINE(_addscalm, "*Z[mn] X[mn] Y[mn]", scale_add, c->mod, c->m, c->n, M(0), c->alpha, M(1), M(2))
ROUTINE(axpym, "*Y[mn] X[mn]", axpy, c->mod, c->m, c->n, M(0), c->alpha, M(1))

TEST(swap_with_shared_cells) {
    View v = new_view(3, 8, sizeof(E), ROW_MAJOR);
    E *x = v.at;
    CHECK_OK(T(swapv)(8, x, 1, x, 1));
    CHECK_OK(T(swapm)(3, 8, x, 8, 1, x, 8, 1));
    CHECK_FAILS(T(swapv)(4, x, 1, x + 3, 1), MB_ESTRIDE, NAME(swapv), NULL);
    CHECK_FAILS(T(swapv)(3, x, 2, x + 1, 3), MB_ESTRIDE, NAME(swapv), NULL);
    CHECK_FAILS(T(swapm)(3, 3, x, 8, 1, x, 1, 8), MB_ESTRIDE, NAME(swapm), NULL);
    verify();
}

TEST(swap_of_interleaved_columns) {
    View v = new_view(9, 2, sizeof(E), ROW_MAJOR);
    EACH_CELL(v, i, j) expect(v, i, j, get(v, i, 1 - j));
    CHECK_OK(T(swapv)(9, v.at, 2, (E *)v.at + 1, 2));
    verify();
}

TEST(stride_of_a_single_cell_is_ignored) {
    MBModInfo *mod = modulus(7);
    E x[] = {1, 2};
    CHECK_OK(T(negv)(mod, 1, x, 0));
    CHECK_OK(T(scalm)(mod, 1, 2, x, PTRDIFF_MIN, 1, 2));
    CHECK(x[0] == 5 && x[1] == 4);
    MB_mod_free(mod);
}
