/* Polynomials over word moduli: results, overlap and bad input. */
#include "routine.h"
#include "width.h"

#define POLY(...) (const E[]){__VA_ARGS__}, COUNT(((const E[]){__VA_ARGS__}))
#define CHECK_POLY(f, flen, ...) check_poly(f, flen, POLY(__VA_ARGS__))

static void check_poly(const E *f, size_t flen, const E *want, size_t len) {
    CHECK_EQ(flen, len);
    for (size_t i = 0; i < len; i++) CHECK_EQ(f[i], want[i]);
}

static E *random_cells(size_t count) {
    E *cells = allocate(count + 1, sizeof(E));
    randomize(cells, count * sizeof(E));
    return cells;
}

static uint64_t value(const E *f, size_t flen, uint64_t x, uint64_t p) {
    uint64_t sum = 0;
    while (flen > 0) sum = add_mod(mul_mod(sum, x, p), f[--flen], p);
    return sum;
}

static const E FIXED[] = {3, (E)-1, 0, 7, (E)-2, 0};
static void values(const Call *c) {
    EACH_CELL(c->v[0], i, j) expect(c->v[0], i, j, value(FIXED, COUNT(FIXED), get(c->v[1], i, j), c->p));
}
ROUTINE(_poly_evalv, "*z[n] x[n]", values, c->mod, c->n, V(0), FIXED, COUNT(FIXED), V(1))

TEST(sums_drop_leading_zeros) {
    const MBModInfo *mod = modulus(7);
    E h[5] = {0};
    size_t len;
    CHECK_OK(T(_poly_add)(mod, &len, h, POLY(1, 255, 3), POLY(2, 1, 4, 14)));
    CHECK_POLY(h, len, 3, 4);
    CHECK_OK(T(_poly_sub)(mod, &len, h, h, len, POLY(1, 1, 9)));
    CHECK_POLY(h, len, 2, 3, 5);
    CHECK_OK(T(_poly_sub)(mod, &len, h, POLY(3), h, len));
    CHECK_POLY(h, len, 1, 4, 2);
    CHECK_OK(T(_poly_add)(mod, &len, h + 1, h, len, h + 1, 1));
    CHECK_POLY(h + 1, len, 5, 4, 2);
    CHECK_OK(T(_poly_sub)(mod, &len, h, h, 4, h, 4));
    CHECK_EQ(len, 0);
    len = 9;
    CHECK_OK(T(_poly_add)(mod, &len, NULL, NULL, 0, NULL, 0));
    CHECK_EQ(len, 0);
}

/* h = f g over both inputs, then divided by g again over the product. */
TEST(product_and_division_in_place) {
    const size_t lengths[] = {1, 2, 17, 64, 300, 1025};
    const uint64_t p = LARGEST_MODULUS;
    const MBModInfo *mod = modulus(p);
    for (size_t i = 0; i < COUNT(lengths) * COUNT(lengths); i++) {
        size_t flen = lengths[i / COUNT(lengths)], glen = lengths[i % COUNT(lengths)], qlen, rlen;
        note("lengths %zu and %zu", flen, glen);
        E *f = random_cells(flen), *g = random_cells(glen), *h = random_cells(flen + glen);
        E *r = random_cells(glen);
        f[flen - 1] |= 1, g[glen - 1] = WIDTH == 64 ? 2 : g[glen - 1] | 1;
        memcpy(h, f, flen * sizeof(E));
        memcpy(h + flen, g, glen * sizeof(E));
        CHECK_OK(T(_poly_mul)(mod, h, h, flen, h + flen, glen));
        CHECK_EQ(value(h, flen + glen - 1, 3, p), mul_mod(value(f, flen, 3, p), value(g, glen, 3, p), p));
        CHECK_EQ(h[flen + glen - 1], g[glen - 1]);
        CHECK_OK(T(_poly_divrem)(mod, &qlen, h, &rlen, r, h, flen + glen - 1, g, glen));
        check_poly(h, qlen, f, flen);
        CHECK_EQ(rlen, 0);
        free(f), free(g), free(h), free(r);
    }
    CHECK_OK(T(_poly_mul)(mod, NULL, POLY(1, 2), NULL, 0));
}

TEST(composite_modulus) {
    const MBModInfo *mod = modulus(10);
    E q[6] = {5}, r[3] = {6}, lead;
    size_t qlen = 7, rlen = 8, degrees[3], powers[3];
    CHECK_FAILS(T(_poly_factor)(mod, &lead, &qlen, degrees, powers, q, POLY(2, 7, 1)), MB_ENOTPRIME,
                NAME(_poly_factor), "mod");
    CHECK_FAILS(T(_poly_gcd)(mod, &qlen, q, POLY(1), POLY(1)), MB_ENOTPRIME, NAME(_poly_gcd), "mod");
    CHECK_FAILS(T(_berlekamp_massey)(mod, 2, &qlen, q, r, 1), MB_ENOTPRIME, NAME(_berlekamp_massey), "mod");
    CHECK_FAILS(T(_poly_divrem)(mod, &qlen, q, &rlen, r, POLY(3, 1, 2), POLY(3, 1, 2)), MB_ESINGULAR,
                NAME(_poly_divrem), "g");
    CHECK_FAILS(T(_poly_divrem)(mod, &qlen, q, &rlen, r, POLY(3, 1, 2), POLY(0, 10)), MB_ESINGULAR,
                NAME(_poly_divrem), "g");
    CHECK(q[0] == 5 && r[0] == 6 && qlen == 7 && rlen == 8);
    CHECK_OK(T(_poly_divrem)(mod, &qlen, q, &rlen, r, POLY(3, 1, 2), POLY(1, 3)));
    CHECK_POLY(q, qlen, 9, 4);
    CHECK_POLY(r, rlen, 4);
}

TEST(gcd_is_monic) {
    const MBModInfo *mod = modulus(7);
    E h[4] = {4, 6, 2, 0}; /* 2 (x + 1)(x + 2) */
    size_t len;
    CHECK_OK(T(_poly_gcd)(mod, &len, h, h, 4, POLY(4, 0, 3)));
    CHECK_POLY(h, len, 1, 1);
    CHECK_OK(T(_poly_gcd)(mod, &len, h, NULL, 0, POLY(1, 3, 7)));
    CHECK_POLY(h, len, 5, 1);
    CHECK_OK(T(_poly_gcd)(mod, &len, h, POLY(0), POLY(7, 14)));
    CHECK_EQ(len, 0);
}

TEST(factors_with_multiplicities) {
    E lead, coeffs[38], f[19] = {[0] = 1, [9] = 2, [18] = 1};
    size_t count, degrees[19], powers[19];
    CHECK_OK(T(_poly_factor)(modulus(2), &lead, &count, degrees, powers, coeffs, POLY(1, 0, 1)));
    CHECK(lead == 1 && count == 1 && degrees[0] == 1 && powers[0] == 2);
    CHECK_POLY(coeffs, 2, 1, 1);
    const MBModInfo *mod = modulus(3);
    memset(coeffs, 0, sizeof coeffs);
    lead = 0, count = 0, degrees[0] = 0;
    CHECK_OK(T(_poly_factor)(mod, &lead, &count, degrees, powers, coeffs, f, 19));
    CHECK(lead == 1 && count == 1 && degrees[0] == 1 && powers[0] == 18);
    CHECK_POLY(coeffs, 2, 1, 1);

    /* 2 x^2 (x + 2)(x^2 + 1), factored over itself. */
    memcpy(coeffs, (E[]){0, 0, 1, 2, 1, 2, 3}, 7 * sizeof(E));
    CHECK_OK(T(_poly_factor)(mod, &lead, &count, degrees, powers, coeffs, coeffs, 7));
    CHECK(lead == 2 && count == 3 && degrees[0] == 1 && degrees[1] == 1 && degrees[2] == 2);
    CHECK(powers[0] == 2 && powers[1] == 1 && powers[2] == 1);
    CHECK_POLY(coeffs, 7, 0, 1, 2, 1, 1, 0, 1);

    lead = 0;
    CHECK_OK(T(_poly_factor)(mod, &lead, &count, degrees, powers, coeffs, POLY(5, 3)));
    CHECK(lead == 2 && count == 0);
    CHECK_FAILS(T(_poly_factor)(mod, &lead, &count, degrees, powers, coeffs, POLY(0, 3)), MB_EARGUMENT,
                NAME(_poly_factor), "f");
    CHECK_FAILS(T(_poly_factor)(mod, &lead, &count, NULL, NULL, NULL, NULL, 0), MB_EARGUMENT,
                NAME(_poly_factor), "f");
}

TEST(recurrences_with_leading_zeros) {
    const MBModInfo *mod = modulus(2);
    E s[13] = {[5] = 1, [9] = 1}, f[13];
    size_t len;
    CHECK_OK(T(_berlekamp_massey)(mod, 6, &len, f, s, 0));
    CHECK_POLY(f, len, 1);
    f[0] = 0, len = 0;
    CHECK_OK(T(_berlekamp_massey)(mod, 0, &len, f, NULL, 1));
    CHECK_POLY(f, len, 1);
    CHECK_OK(T(_berlekamp_massey)(mod, 12, &len, s, s, 1));
    CHECK_POLY(s, len, 0, 0, 1, 0, 0, 0, 1);
    CHECK_OK(T(_berlekamp_massey)(modulus(11), 6, &len, f, (const E[]){13, 8, 5, 3, 2, 1} + 5, -1));
    CHECK_POLY(f, len, 10, 10, 1);
}

TEST(matrix_coefficients) {
    const MBModInfo *mod = modulus(101);
    /* ([1 2] + [3 4] x) ([5 6; 7 8] + [1 0; 0 1] x), over the left factor. */
    E C[6] = {1, 2, 3, 4};
    const E B[] = {5, 6, 7, 8, 102, 0, 0, 1};
    CHECK_OK(T(_polymat_mul)(mod, 1, 2, 2, C, C, 2, B, 2));
    CHECK_POLY(C, 6, 19, 22, 44, 52, 3, 4);
    CHECK_OK(T(_polymat_mul)(mod, 1, 2, 2, C, NULL, 0, B, 2));
    CHECK_POLY(C, 6, 19, 22, 44, 52, 3, 4);
    CHECK_OK(T(_polymat_mul)(mod, 0, 2, 2, NULL, NULL, 2, B, 2));
    CHECK_OK(T(_polymat_mul)(mod, 1, 2, 0, C, NULL, 2, NULL, 1));
    CHECK_POLY(C, 6, 0, 0, 0, 0, 3, 4);
}

TEST(bad_arguments) {
    const MBModInfo *mod = modulus(7);
    const size_t huge = SIZE_MAX / 2 + 2;
    E f[4] = {1, 2, 3, 4}, h[8] = {0}, lead;
    size_t len, sizes[8];
    CHECK_FAILS(T(_poly_add)(mod, NULL, h, f, 4, f, 4), MB_ENULL, NAME(_poly_add), "hlen");
    CHECK_FAILS(T(_poly_sub)(mod, &len, h, f, 4, NULL, 1), MB_ENULL, NAME(_poly_sub), "g");
    CHECK_FAILS(T(_poly_add)(mod, sizes, (E *)sizes, f, 1, f, 1), MB_ESTRIDE, NAME(_poly_add), "hlen");
    CHECK_FAILS(T(_poly_evalv)(mod, 1, h, 1, NULL, 1, f, 1), MB_ENULL, NAME(_poly_evalv), "f");
    CHECK_FAILS(T(_poly_mul)(NULL, h, f, 4, f, 4), MB_ENULL, NAME(_poly_mul), "mod");
    CHECK_FAILS(T(_poly_mul)(mod, h, f, huge, f, huge), MB_ESIZE, NAME(_poly_mul), "h");
    CHECK_FAILS(T(_poly_divrem)(mod, &len, h, sizes, h + 3, f, 4, f, 2), MB_ESTRIDE, NAME(_poly_divrem), "r");
    CHECK_FAILS(T(_poly_divrem)(mod, &len, h, &len, h + 4, f, 4, f, 2), MB_ESTRIDE, NAME(_poly_divrem), "rlen");
    CHECK_FAILS(T(_poly_gcd)(mod, &len, NULL, f, 4, f, 4), MB_ENULL, NAME(_poly_gcd), "h");
    CHECK_FAILS(T(_poly_factor)(mod, &lead, &len, sizes, sizes + 3, h, f, 4), MB_ESTRIDE, NAME(_poly_factor),
                "powers");
    CHECK_FAILS(T(_berlekamp_massey)(mod, SIZE_MAX, &len, h, f, 0), MB_ESIZE, NAME(_berlekamp_massey), "f");
    CHECK_FAILS(T(_polymat_mul)(mod, huge, 2, 1, h, f, 1, f, 1), MB_ESIZE, NAME(_polymat_mul), "C");
#if WIDTH < 64
    CHECK_FAILS(T(_poly_mul)(modulus(LARGEST_MODULUS + 1), h, f, 4, f, 4), MB_EMODULUS, NAME(_poly_mul), "mod");
#endif
    CHECK_POLY(h, 8, 0, 0, 0, 0, 0, 0, 0, 0);
}
