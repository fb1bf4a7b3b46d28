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
    CHECK_FAILS(T(_poly_xgcd)(mod, &qlen, q, &rlen, r, powers, &lead, POLY(1), POLY(1)), MB_ENOTPRIME,
                NAME(_poly_xgcd), "mod");
    CHECK_FAILS(T(_poly_resultant)(mod, q, POLY(1), POLY(1)), MB_ENOTPRIME, NAME(_poly_resultant), "mod");
    CHECK_FAILS(T(_poly_roots)(mod, &qlen, q, POLY(1, 1)), MB_ENOTPRIME, NAME(_poly_roots), "mod");
    CHECK_FAILS(T(_poly_interpolate)(mod, 1, q, r, 1, r, 1), MB_ENOTPRIME, NAME(_poly_interpolate), "mod");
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

TEST(cofactors_of_least_degree) {
    const MBModInfo *mod = modulus(7);
    E h[4] = {4, 6, 2, 0}, u[4], v[4]; /* 2 (x + 1)(x + 2) */
    size_t hlen, ulen, vlen;
    CHECK_OK(T(_poly_xgcd)(mod, &hlen, h, &ulen, u, &vlen, v, h, 4, POLY(4, 0, 3)));
    CHECK_POLY(h, hlen, 1, 1);
    CHECK_POLY(u, ulen, 6);
    CHECK_POLY(v, vlen, 3);
    CHECK_OK(T(_poly_xgcd)(mod, &hlen, h, &ulen, u, &vlen, v, POLY(2, 2), POLY(3, 10)));
    CHECK(hlen == 2 && ulen == 0 && vlen == 1 && v[0] == 5);
    CHECK_OK(T(_poly_xgcd)(mod, &hlen, h, &ulen, u, &vlen, v, POLY(1, 2), NULL, 0));
    CHECK(hlen == 2 && h[0] == 4 && ulen == 1 && u[0] == 4 && vlen == 0);
    CHECK_OK(T(_poly_xgcd)(mod, &hlen, h, &ulen, u, &vlen, v, POLY(7), POLY(0, 0)));
    CHECK(hlen == 0 && ulen == 0 && vlen == 0);
    /* (x + 1)(x^2 + x + 1) + x x^2 = 1 */
    CHECK_OK(T(_poly_xgcd)(modulus(2), &hlen, h, &ulen, u, &vlen, v, POLY(1, 3, 255), POLY(0, 2, 1)));
    CHECK_POLY(h, hlen, 1);
    CHECK_POLY(u, ulen, 1, 1);
    CHECK_POLY(v, vlen, 0, 1);
}

TEST(resultants) {
    const MBModInfo *mod = modulus(101);
    E f[3] = {99, 1, 101}, result; /* x - 2 */
    CHECK_OK(T(_poly_resultant)(mod, &result, POLY(1, 0, 0, 1), f, 3));
    CHECK_EQ(result, 101 - 9);
    CHECK_OK(T(_poly_resultant)(mod, f, f, 3, POLY(1, 0, 0, 1)));
    CHECK_EQ(f[0], 9);
    CHECK_OK(T(_poly_resultant)(mod, &result, POLY(3), POLY(1, 1, 1)));
    CHECK_EQ(result, 9);
    CHECK_OK(T(_poly_resultant)(mod, &result, POLY(3), POLY(5)));
    CHECK_EQ(result, 1);
    CHECK_OK(T(_poly_resultant)(mod, &result, NULL, 0, POLY(5)));
    CHECK_EQ(result, 0);
}

TEST(powers_over_a_composite_modulus) {
    const MBModInfo *mod = modulus(10);
    const uint64_t e[] = {3, 1};
    E h[3] = {0, 11, 0};
    size_t len;
    /* x^2 = -1, and 2^64 + 3 is 3 mod 4. */
    CHECK_OK(T(_poly_powmod)(mod, &len, h, h, 3, e, 2, POLY(3, 0, 3)));
    CHECK_POLY(h, len, 0, 9);
    CHECK_OK(T(_poly_powmod)(mod, &len, h, POLY(1, 1), e, 1, POLY(1, 0, 1)));
    CHECK_POLY(h, len, 8, 2);
    CHECK_OK(T(_poly_powmod)(mod, &len, h, NULL, 0, NULL, 0, POLY(1, 1)));
    CHECK_POLY(h, len, 1);
    CHECK_OK(T(_poly_powmod)(mod, &len, h, POLY(2), NULL, 0, POLY(3)));
    CHECK_EQ(len, 0);
    CHECK_FAILS(T(_poly_powmod)(mod, &len, h, POLY(2), e, 1, POLY(1, 5)), MB_ESINGULAR, NAME(_poly_powmod), "g");
    CHECK_FAILS(T(_poly_powmod)(mod, &len, h, POLY(2), e, 1, POLY(10)), MB_ESINGULAR, NAME(_poly_powmod), "g");
    CHECK(len == 0 && h[0] == 1);
}

TEST(roots_are_distinct_and_ascending) {
    const uint64_t p = LARGEST_PRIME;
    const MBModInfo *mod = modulus(p);
    const uint64_t planted[] = {p - 1, 77, 0, 5, 77, 200, 0, 6};
    E f[COUNT(planted) + 1] = {3};
    size_t count;
    for (size_t i = 0; i < COUNT(planted); i++)
        CHECK_OK(T(_poly_mul)(mod, f, f, i + 1, POLY((E)neg_mod(planted[i], p), 1)));
    CHECK_OK(T(_poly_roots)(mod, &count, f, f, COUNT(f)));
    CHECK_POLY(f, count, 0, 5, 6, 77, 200, (E)(p - 1));
    CHECK_OK(T(_poly_roots)(mod, &count, f, POLY(4, 0)));
    CHECK_EQ(count, 0);
    CHECK_FAILS(T(_poly_roots)(mod, &count, f, POLY(0, (E)p)), MB_EARGUMENT, NAME(_poly_roots), "f");
    CHECK_OK(T(_poly_roots)(modulus(2), &count, f, POLY(1, 0, 0, 3)));
    CHECK_POLY(f, count, 1);
}

TEST(interpolation_with_strides) {
    const MBModInfo *mod = modulus(11);
    /* 1 + x^2 at 0, 1, 2 and 3, over its values. */
    E x[] = {0, 9, 12, 9, 2, 9, 3}, y[] = {10, 5, 13, 1};
    CHECK_OK(T(_poly_interpolate)(mod, 4, y, x, 2, y + 3, -1));
    CHECK_POLY(y, 4, 1, 0, 1, 0);
    CHECK_OK(T(_poly_interpolate)(mod, 0, NULL, NULL, 1, NULL, 1));
    x[6] = 23;
    CHECK_FAILS(T(_poly_interpolate)(mod, 4, y, x, 2, x, 0), MB_ESINGULAR, NAME(_poly_interpolate), "x");
    CHECK(strstr(MB_last_error(), "the points 1 and 3 are equal mod 11"));
    CHECK_POLY(y, 4, 1, 0, 1, 0);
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
    CHECK_FAILS(T(_poly_xgcd)(mod, &len, h, sizes, h + 2, sizes + 1, h + 3, f, 2, f, 1), MB_ESTRIDE, NAME(_poly_xgcd),
                "v");
    CHECK_FAILS(T(_poly_xgcd)(mod, &len, h, sizes, h + 2, &len, h + 4, f, 2, f, 1), MB_ESTRIDE, NAME(_poly_xgcd),
                "vlen");
    CHECK_FAILS(T(_poly_resultant)(mod, NULL, f, 4, f, 4), MB_ENULL, NAME(_poly_resultant), "result");
    CHECK_FAILS(T(_poly_powmod)(mod, &len, h, f, 4, NULL, 1, f, 4), MB_ENULL, NAME(_poly_powmod), "e");
    CHECK_FAILS(T(_poly_roots)(mod, NULL, h, f, 4), MB_ENULL, NAME(_poly_roots), "count");
    CHECK_FAILS(T(_poly_interpolate)(mod, huge, h, f, 0, f, 0), MB_ESIZE, NAME(_poly_interpolate), "f");
    CHECK_FAILS(T(_poly_factor)(mod, &lead, &len, sizes, sizes + 3, h, f, 4), MB_ESTRIDE, NAME(_poly_factor),
                "powers");
    CHECK_FAILS(T(_berlekamp_massey)(mod, SIZE_MAX, &len, h, f, 0), MB_ESIZE, NAME(_berlekamp_massey), "f");
    CHECK_FAILS(T(_polymat_mul)(mod, huge, 2, 1, h, f, 1, f, 1), MB_ESIZE, NAME(_polymat_mul), "C");
#if WIDTH < 64
    CHECK_FAILS(T(_poly_mul)(modulus(LARGEST_MODULUS + 1), h, f, 4, f, 4), MB_EMODULUS, NAME(_poly_mul), "mod");
#endif
    CHECK_POLY(h, 8, 0, 0, 0, 0, 0, 0, 0, 0);
}
