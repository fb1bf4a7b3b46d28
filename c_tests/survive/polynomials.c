/* Scenarios for polynomials. Those that allocate often are small, since each allocation is made to fail in turn. */
#include "survive.h"
#include "width.h"

/* The work is the same up to 32 bits, so only one of those widths grows the scenarios. */
#define WIDEST(traits) (WIDTH >= 32 ? (traits) : PLAIN)

/* Defines a scenario over mod, n, lengths and arrays of n, n, 2n and n elements; g is monic. */
#define OVER(name, size_, traits, call)                                                            \
    SCENARIO(name, size_, traits) {                                                                \
        const MBModInfo *mod = shared_modulus(run, LARGEST_PRIME);                                 \
        const size_t n = run->size;                                                                \
        E *f = ARRAY(run, E, n), *g = ARRAY(run, E, n), *h = ARRAY(run, E, 2 * n), *z = ARRAY(run, E, n); \
        size_t *len = ARRAY(run, size_t, 3);                                                       \
        g[n - 1] = 1;                                                                              \
        (void)f, (void)h, (void)z, (void)len;                                                      \
        CALL(run, call);                                                                           \
    }

OVER(sum, 101, PLAIN, T(_poly_sub)(mod, len, z, z, n / 2, g, n))
OVER(short_product, 37, PLAIN, T(_poly_mul)(mod, h + 1, f, n, g, n))
OVER(product_in_place, 1101, PLAIN, T(_poly_mul)(mod, h + 1, h, n, g, n))
OVER(product_of_floats, 4096, PLAIN, T(_poly_mul)(mod, h + 1, f, n, g, n))
OVER(short_division, 21, PLAIN, T(_poly_divrem)(mod, len, h, len + 1, z, h, 2 * n, g, n))
OVER(division, 1501, PLAIN, T(_poly_divrem)(mod, len, h, len + 1, z, h, 2 * n, g, n))
OVER(values, 601, WIDEST(LONG), T(_poly_evalv)(mod, n, z, 1, f, n, z + n - 1, -1))
OVER(gcd, 101, WIDEST(LONG), T(_poly_gcd)(mod, len, z, f, n, g, n))
OVER(recurrence, 101, PLAIN, T(_berlekamp_massey)(mod, n, len, h + n - 1, g, 1))
OVER(cofactors, 41, WIDTH == 32 ? LONG : PLAIN, T(_poly_xgcd)(mod, len, z, len + 1, h, len + 2, h + n, f, n, g, n))
OVER(resultant, 41, PLAIN, T(_poly_resultant)(mod, z, f, n, g, n))
OVER(power, 21, PLAIN, T(_poly_powmod)(mod, len, z, h, 2 * n, (const uint64_t[]){11}, 1, g, n))
#if WIDTH >= 32
OVER(long_product, 40001, THREADED, T(_poly_mul)(mod, h + 1, f, n, g, n))
OVER(long_recurrence, 601, PLAIN, T(_berlekamp_massey)(mod, n, len, h + n - 1, g, 1))
#endif

/* The product of x - i over 0 < i <= n. Small fields try every element. */
SCENARIO(roots, 6, PLAIN) {
    const uint64_t p = LARGEST_PRIME;
    const size_t n = run->size;
    const MBModInfo *mod = shared_modulus(run, p);
    E *f = ARRAY(run, E, n + 1);
    size_t *count = ARRAY(run, size_t, 1);
    f[0] = 1;
    for (size_t i = 1; i <= n; i++) {
        f[i] = 1;
        for (size_t j = i; j-- > 0;) f[j] = (E)mul_add_mod(f[j], p - i, j ? f[j - 1] : 0, p);
    }
    CALL(run, T(_poly_roots)(mod, count, f, f, n + 1));
}

SCENARIO(interpolation, 71, WIDTH == 32 ? LONG : PLAIN) {
    const size_t n = run->size;
    const MBModInfo *mod = shared_modulus(run, LARGEST_PRIME);
    E *x = ARRAY(run, E, n), *y = ARRAY(run, E, n);
    for (size_t i = 0; i < n; i++) x[i] = (E)(3 * i);
    CALL(run, T(_poly_interpolate)(mod, n, y, x + n - 1, -1, y, 1));
}

#if WIDTH == 8
#define BINARY(name, size_, traits, call)                                                          \
    SCENARIO(name, size_, traits) {                                                                \
        const MBModInfo *mod = shared_modulus(run, 2);                                             \
        const size_t n = run->size;                                                                \
        E *f = ARRAY(run, E, n), *g = ARRAY(run, E, n), *h = ARRAY(run, E, 2 * n - 1);             \
        size_t *len = ARRAY(run, size_t, 3);                                                       \
        (void)len;                                                                                 \
        CALL(run, call);                                                                           \
    }
BINARY(packed_product, 5555, PLAIN, T(_poly_mul)(mod, h, f, n, g, n))
BINARY(packed_cofactors, 333, LONG, T(_poly_xgcd)(mod, len, f, len + 1, g, len + 2, h, f, n, g, n))
BINARY(packed_power, 999, PLAIN, T(_poly_powmod)(mod, len, f, h, 2 * n - 1, (const uint64_t[]){3}, 1, g, n))
#endif

static void factor(Run *run, uint64_t p) {
    const MBModInfo *mod = shared_modulus(run, p);
    const size_t n = run->size;
    E *f = ARRAY(run, E, n), *coeffs = ARRAY(run, E, 2 * n), *lead = ARRAY(run, E, 1);
    size_t *count = ARRAY(run, size_t, 1), *degrees = ARRAY(run, size_t, n), *powers = ARRAY(run, size_t, n);
    f[n - 1] = 3;
    CALL(run, T(_poly_factor)(mod, lead, count, degrees, powers, coeffs, f, n));
}
SCENARIO(factors_by_degrees, 5, WIDEST(LONG)) { factor(run, WIDTH == 64 ? LARGEST_PRIME : WIDTH == 32 ? 65537 : 7); }
#if WIDTH == 8
SCENARIO(factors_from_a_nullspace, 141, PLAIN) { factor(run, 5); }
SCENARIO(packed_factors, 15, PLAIN) { factor(run, 2); }
#endif

#define MATRICES(name, size_, side, len)                                                           \
    SCENARIO(name, size_, PLAIN) {                                                                 \
        const MBModInfo *mod = shared_modulus(run, LARGEST_PRIME);                                 \
        const size_t n = run->size, cells = side * side;                                           \
        E *A = ARRAY(run, E, len * cells), *C = ARRAY(run, E, (2 * len - 1) * cells);              \
        CALL(run, T(_polymat_mul)(mod, side, side, side, C, A, len, C, len));                      \
    }
MATRICES(large_matrices, 67, n, 5)
MATRICES(small_matrices, 201, 2, n)
