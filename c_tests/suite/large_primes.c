/* Polynomials over large primes. */
#include "check.h"

#define ONES UINT64_MAX
#define CHECK_WORDS(words, ...)                                                                    \
    CHECK(memcmp(words, (const uint64_t[]){__VA_ARGS__}, sizeof((const uint64_t[]){__VA_ARGS__})) == 0)

/* 2^127 - 1, a prime that is 3 mod 4. */
static const uint64_t MERSENNE[] = {ONES, ONES >> 1};

static MBBigMod *big_modulus(const uint64_t *p, size_t limbs) {
    MBBigMod *mod;
    CHECK_OK(MB_bigmod_new(&mod, p, limbs));
    return mod;
}

TEST(bad_moduli) {
    uint64_t p[17] = {1};
    MBBigMod *mod = (MBBigMod *)p;
    CHECK_FAILS(MB_bigmod_new(&mod, p, 3), MB_EMODULUS, "MB_bigmod_new", "p");
    CHECK(mod == NULL);
    p[0] = 4, p[1] = 1;
    CHECK_FAILS(MB_bigmod_new(&mod, p, 2), MB_EMODULUS, "MB_bigmod_new", "p");
    p[0] = 3;
    CHECK_FAILS(MB_bigmod_new(&mod, p, 0), MB_EMODULUS, "MB_bigmod_new", "limbs");
    CHECK_FAILS(MB_bigmod_new(&mod, p, 17), MB_EMODULUS, "MB_bigmod_new", "limbs");
    CHECK_FAILS(MB_bigmod_new(&mod, p, SIZE_MAX), MB_EMODULUS, "MB_bigmod_new", "limbs");
    CHECK_FAILS(MB_bigmod_new(&mod, NULL, 1), MB_ENULL, "MB_bigmod_new", "p");
    CHECK_FAILS(MB_bigmod_new(NULL, p, 1), MB_ENULL, "MB_bigmod_new", "mod");
    MB_bigmod_free(big_modulus(p, 16));
    MB_bigmod_free(NULL);
}

TEST(product_of_unreduced_coefficients_in_place) {
    MBBigMod *mod = big_modulus(MERSENNE, 2);
    /* 2^128 - 1 means 1, so this is 1 + 2^64 x, and 2^128 means 2. */
    uint64_t h[6] = {ONES, ONES, 0, 1};
    CHECK_OK(MB_bigpoly_mul(mod, h, h, 2, h, 2));
    CHECK_WORDS(h, 1, 0, 0, 2, 2, 0);
    CHECK_OK(MB_bigpoly_mul(mod, NULL, h, 3, NULL, 0));
    CHECK_FAILS(MB_bigpoly_mul(mod, h, h, 1, NULL, 1), MB_ENULL, "MB_bigpoly_mul", "g");
    CHECK_FAILS(MB_bigpoly_mul(mod, h, h, SIZE_MAX / 2 + 2, h, 1), MB_ESIZE, "MB_bigpoly_mul", "h");
    CHECK_FAILS(MB_bigpoly_mul(NULL, h, h, 1, h, 1), MB_ENULL, "MB_bigpoly_mul", "mod");
    CHECK_WORDS(h, 1, 0, 0, 2, 2, 0);
    MB_bigmod_free(mod);
}

TEST(powers_of_x) {
    MBBigMod *mod = big_modulus(MERSENNE, 2);
    /* Frobenius' map conjugates the roots of 5 (x^2 + 1). */
    uint64_t f[6] = {5, 0, 0, 0, 5, 0}, h[4] = {9, 9, 9, 9};
    CHECK_OK(MB_bigpoly_powx(mod, h, NULL, 0, f, 3));
    CHECK_WORDS(h, 1, 0, 0, 0);
    CHECK_OK(MB_bigpoly_powx(mod, NULL, MERSENNE, 2, f, 1));
    CHECK_OK(MB_bigpoly_powx(mod, f, MERSENNE, 2, f, 3));
    CHECK_WORDS(f, 0, 0, ONES - 1, ONES >> 1);

    /* Modulo x^50 - 1, the exponent 2^127 - 1 is 27. */
    uint64_t long_f[2 * 51] = {ONES - 1, ONES >> 1, [2 * 50] = 1}, long_h[2 * 50];
    memset(long_h, 0xff, sizeof long_h);
    CHECK_OK(MB_bigpoly_powx(mod, long_h, MERSENNE, 2, long_f, 51));
    for (size_t i = 0; i < COUNT(long_h); i++) CHECK_EQ(long_h[i], i == 2 * 27);
    MB_bigmod_free(mod);
}

TEST(divisors_without_an_inverse) {
    MBBigMod *mod = big_modulus((const uint64_t[]){15}, 1);
    uint64_t e = 5, h[2] = {8, 9};
    const uint64_t f[] = {1, 2, 6, 15};
    CHECK_FAILS(MB_bigpoly_powx(mod, h, &e, 1, NULL, 0), MB_ESINGULAR, "MB_bigpoly_powx", "f");
    CHECK_FAILS(MB_bigpoly_powx(mod, h, &e, 1, f, 3), MB_ESINGULAR, "MB_bigpoly_powx", "f");
    CHECK_FAILS(MB_bigpoly_powx(mod, h, &e, 1, f + 2, 2), MB_ESINGULAR, "MB_bigpoly_powx", "f");
    CHECK_FAILS(MB_bigpoly_powx(mod, h, NULL, 1, f, 2), MB_ENULL, "MB_bigpoly_powx", "e");
    CHECK_WORDS(h, 8, 9);
    CHECK_OK(MB_bigpoly_powx(mod, h, &e, 1, f, 2)); /* x = -1/2 = 7 */
    CHECK_WORDS(h, 16807 % 15, 9);
    MB_bigmod_free(mod);
}

TEST(division_and_powers_over_a_composite) {
    MBBigMod *mod = big_modulus((const uint64_t[]){15, 0}, 2);
    /* 2 x^2 + x + 3 = (x + 8)(2 x) + 3, with leading zeros. */
    uint64_t f[8] = {3, 0, 0, 1, 2, 0, 15, 0}, r[6], e = 3;
    const uint64_t g[] = {0, 0, 2, 0, 30, 0}, bad[] = {1, 0, 5, 0};
    size_t qlen = 9, rlen = 9;
    CHECK_FAILS(MB_bigpoly_divrem(mod, &qlen, f, &rlen, r, f, 4, bad, 2), MB_ESINGULAR, "MB_bigpoly_divrem", "g");
    CHECK_FAILS(MB_bigpoly_divrem(mod, &qlen, f, &rlen, r, f, 1, bad, 2), MB_ESINGULAR, "MB_bigpoly_divrem", "g");
    CHECK_FAILS(MB_bigpoly_divrem(mod, &qlen, f, &qlen, r, f, 4, g, 3), MB_ESTRIDE, "MB_bigpoly_divrem", "rlen");
    CHECK_FAILS(MB_bigpoly_powmod(mod, &rlen, r, f, 4, &e, 1, g, 1), MB_ESINGULAR, "MB_bigpoly_powmod", "g");
    CHECK_FAILS(MB_bigpoly_gcd(mod, &rlen, r, g, 3, g, 3), MB_ENOTPRIME, "MB_bigpoly_gcd", "mod");
    CHECK_FAILS(MB_bigpoly_roots(mod, &rlen, r, g, 3), MB_ENOTPRIME, "MB_bigpoly_roots", "mod");
    CHECK(qlen == 9 && rlen == 9);
    CHECK_OK(MB_bigpoly_divrem(mod, &qlen, f, &rlen, r, f, 4, g, 3));
    CHECK(qlen == 2 && rlen == 1);
    CHECK_WORDS(f, 8, 0, 1, 0, 2, 0);
    CHECK_WORDS(r, 3, 0);
    CHECK_OK(MB_bigpoly_powmod(mod, &rlen, f, f, 2, &e, 1, g, 3));
    CHECK(rlen == 1 && f[0] == 512 % 15 && f[1] == 0);
    MB_bigmod_free(mod);
}

TEST(common_divisors_and_roots) {
    MBBigMod *mod = big_modulus(MERSENNE, 2);
    /* 3 x (x - 2^64)(x + 2^64)(x^2 + 1) = 3 x (x^4 - x^2 - 2), and 2 (x + 2^64). */
    uint64_t f[12] = {0, 0, ONES - 6, ONES >> 1, 0, 0, ONES - 3, ONES >> 1, 0, 0, 3, 0}, h[12];
    const uint64_t g[] = {0, 2, 2, 0};
    size_t len;
    CHECK_OK(MB_bigpoly_gcd(mod, &len, h, f, 6, g, 2));
    CHECK_EQ(len, 2);
    CHECK_WORDS(h, 0, 1, 1, 0);
    CHECK_OK(MB_bigpoly_gcd(mod, &len, h, NULL, 0, MERSENNE, 1));
    CHECK_EQ(len, 0);
    CHECK_FAILS(MB_bigpoly_roots(mod, &len, h, MERSENNE, 1), MB_EARGUMENT, "MB_bigpoly_roots", "f");
    CHECK_FAILS(MB_bigpoly_roots(mod, NULL, h, f, 6), MB_ENULL, "MB_bigpoly_roots", "count");
    CHECK_OK(MB_bigpoly_roots(mod, &len, f, f, 6));
    CHECK_EQ(len, 3);
    CHECK_WORDS(f, 0, 0, 0, 1, ONES, (ONES >> 1) - 1);
    MB_bigmod_free(mod);
}
