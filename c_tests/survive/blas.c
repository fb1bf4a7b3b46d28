/* Scenarios for the modulus and levels 1 to 3. Sizes are odd, so that every loop has a tail. */
#include "survive.h"
#include "width.h"

#define MOD shared_modulus(run, LARGEST_PRIME)

/* Defines a scenario over mod, n and three arrays z, x, y of `cells` elements. */
#define OVER(name, size_, traits, modulus_, cells, call)                                           \
    SCENARIO(name, size_, traits) {                                                                \
        const MBModInfo *mod = modulus_;                                                           \
        const ptrdiff_t n = (ptrdiff_t)run->size;                                                  \
        E *z = ARRAY(run, E, cells), *x = ARRAY(run, E, cells), *y = ARRAY(run, E, cells);         \
        (void)mod, (void)x, (void)y;                                                               \
        CALL(run, call);                                                                           \
    }
#define VECTORS(name, call) OVER(name, 1001, PLAIN, MOD, n, call)
#define MATRICES(name, call) OVER(name, 67, PLAIN, MOD, n * n, call)
#define ROWS(array) array, n, 1
#define COLUMNS(array) array, 1, n

SCENARIO(table_modulus, 1, PLAIN) {
    MBModInfo *mod;
    if (!CALL_NEW(run, mod, MB_mod_new_with(&mod, WIDTH < 64 ? LARGEST_PRIME : 65521, MB_REDUCE_TABLE12))) return;
    CHECK_OK(T(negv)(mod, 9, ARRAY(run, E, 9), 1));
    MB_mod_free(mod);
}

VECTORS(swap, T(swapv)(n, z, 1, x, 1))
VECTORS(add, T(_addv)(mod, n, z, 1, x, 1, y, 1))
VECTORS(subtract_reversed_self, T(subv)(mod, n, z, 1, z + n - 1, -1))
VECTORS(scale_strided, T(_scalv)(mod, n / 2 + 1, z, 2, -3, x, 2))
VECTORS(axpy, T(axpyv)(mod, n, z, 1, -3, x, 1))
VECTORS(dot, T(dotprod)(mod, n, z, x, 1, y, 1))

SCENARIO(from_words, 1001, PLAIN) {
    const MBModInfo *mod = MOD;
    E *z = ARRAY(run, E, run->size);
    int64_t *x = ARRAY(run, int64_t, run->size);
    CALL(run, T(_modv_i64)(mod, run->size, z, 1, x, 1));
}

SCENARIO(from_doubles, 1001, PLAIN) {
    const MBModInfo *mod = MOD;
    E *z = ARRAY(run, E, run->size);
    double *x = ARRAY(run, double, run->size);
    for (size_t i = 0; i < run->size; i++) x[i] = (double)((int64_t)next_random(&run->seed) >> i % 64);
    CALL(run, T(_modv_f64)(mod, run->size, z, 1, x, 1));
}

SCENARIO(from_own_limbs, 101, PLAIN) {
    const MBModInfo *mod = MOD;
    uint64_t *x = ARRAY(run, uint64_t, 3 * run->size);
    CALL(run, T(_modv_limbs)(mod, run->size, (E *)(x + 5), 1, x, 3));
}

SCENARIO(lift, 1001, PLAIN) {
    const MBModInfo *mod = MOD;
    int64_t *z = ARRAY(run, int64_t, run->size);
    E *x = ARRAY(run, E, run->size);
    CALL(run, T(_liftv_i64)(mod, run->size, z, 1, x, 1));
}

MATRICES(transpose, T(_copym)(n, n, ROWS(z), COLUMNS(x)))
MATRICES(transpose_in_place, T(_copym)(n, n, ROWS(z), COLUMNS(z)))
MATRICES(similarity, T(simaddscal)(mod, n, ROWS(z), n - 1, 0, 5))
MATRICES(rank_one_update, T(_addmulvv_m)(mod, n, n, ROWS(z), z, 1, y + n * n - n, 1, ROWS(x)))
MATRICES(apply_rows, T(_mulmv)(mod, n, n, z, 1, ROWS(x), y + n * n - n, 1))
MATRICES(apply_short_columns, T(_mulmv)(mod, n, n, z + n * n - n, 1, COLUMNS(x), y, 1))
MATRICES(apply_columns, T(_addmulmv_mulsv)(mod, n, n, z + n * n - n, 1, COLUMNS(x), y, 1, 3, z, n))
MATRICES(normal, T(_mulmm_normal)(mod, n, n, n, ROWS(z), COLUMNS(x), COLUMNS(y)))
MATRICES(winograd, T(_mulmm_winograd)(mod, n, n, n, ROWS(z), ROWS(x), ROWS(y)))
MATRICES(update_in_place, T(addmulmm)(mod, n, n, n, ROWS(z), -1, ROWS(z), COLUMNS(z), 2))
MATRICES(thin, T(_mulmm)(mod, n, 3, n, z + n * (n - 3), 3, 1, ROWS(x), y + n * (n - 3), 3, 1))

#define PRODUCT(name, size, traits, p)                                                             \
    OVER(name, size, traits, shared_modulus(run, p), n * n,                                        \
         T(_mulmm)(mod, n, n, n, ROWS(z), ROWS(x), ROWS(y)))
PRODUCT(tiny_product, 3, PLAIN, LARGEST_PRIME)
PRODUCT(raw_product, 7, PLAIN, LARGEST_PRIME)
PRODUCT(product_on_the_stack, 63, PLAIN, LARGEST_PRIME)
PRODUCT(product_mod_2, 131, PLAIN, 2)
PRODUCT(product_mod_3, 67, PLAIN, 3)
PRODUCT(product_of_three_quarter_width, 67, PLAIN, (LARGEST_MODULUS >> WIDTH / 4) - 3)
PRODUCT(large_product, 301, WIDTH >= 32 ? THREADED | LONG : THREADED, LARGEST_PRIME)

#if WIDTH >= 32
OVER(large_winograd_update, 301, THREADED | LONG, MOD, n * n,
     T(_mulmm_winograd)(mod, n, n, n, ROWS(z), ROWS(z), COLUMNS(x)))

/* The rows overlap, since filling a whole matrix takes many times as long as the call. */
SCENARIO(large_apply, 1001, THREADED) {
    const MBModInfo *mod = MOD;
    const ptrdiff_t n = (ptrdiff_t)run->size, stride = 67;
    E *z = ARRAY(run, E, n), *M = ARRAY(run, E, stride * (n - 1) + n), *x = ARRAY(run, E, n);
    CALL(run, T(_mulmv)(mod, n, n, z, 1, M, stride, 1, x, 1));
}
#endif
