/* Scenarios for polynomials over large primes. */
#include "survive.h"

enum { LIMBS = 3 };
static const uint64_t P[LIMBS] = {-UINT64_C(237), UINT64_MAX, UINT64_MAX}; /* 2^192 - 237 */

static void *make_modulus(Run *run) {
    MBBigMod *mod;
    (void)run;
    CHECK_OK(MB_bigmod_new(&mod, P, LIMBS));
    return mod;
}

static void free_modulus(void *mod) { MB_bigmod_free(mod); }

#define MOD shared_handle(run, make_modulus, free_modulus)
#define NUMBERS(count) ARRAY(run, uint64_t, LIMBS * (count))

SCENARIO(handle, 1, PLAIN) {
    MBBigMod *mod;
    if (!CALL_NEW(run, mod, MB_bigmod_new(&mod, P, LIMBS))) return;
    uint64_t *h = NUMBERS(39);
    CHECK_OK(MB_bigpoly_mul(mod, h, h, 20, h, 20));
    MB_bigmod_free(mod);
}

static void product(Run *run) {
    const MBBigMod *mod = MOD;
    uint64_t *f = NUMBERS(run->size), *h = NUMBERS(2 * run->size - 1);
    CALL(run, MB_bigpoly_mul(mod, h, f, run->size, h, run->size));
}
SCENARIO(short_product, 3, PLAIN) { product(run); }
SCENARIO(long_product, 1101, PLAIN) { product(run); }

static void power(Run *run, const uint64_t *e, size_t elimbs) {
    const MBBigMod *mod = MOD;
    uint64_t *f = NUMBERS(run->size + 1), *h = NUMBERS(run->size);
    CALL(run, MB_bigpoly_powx(mod, h, e, elimbs, f, run->size + 1));
}
SCENARIO(short_power, 2, PLAIN) { power(run, (const uint64_t[]){21}, 1); }
SCENARIO(long_power, 21, LONG) { power(run, P, LIMBS); }

/* Defines a scenario over mod, n, two lengths, and arrays of n, n and 2n numbers. */
#define OVER(name, size_, traits, call)                                                            \
    SCENARIO(name, size_, traits) {                                                                \
        const MBBigMod *mod = MOD;                                                                 \
        const size_t n = run->size;                                                                \
        uint64_t *f = NUMBERS(n), *g = NUMBERS(n), *h = NUMBERS(2 * n);                            \
        size_t *len = ARRAY(run, size_t, 2);                                                       \
        (void)f;                                                                                   \
        CALL(run, call);                                                                           \
    }
OVER(division, 5, PLAIN, MB_bigpoly_divrem(mod, len, h, len + 1, f, h, 2 * n, g, n))
OVER(long_division, 111, PLAIN, MB_bigpoly_divrem(mod, len, h, len + 1, f, h, 2 * n, g, n))
OVER(gcd, 9, LONG, MB_bigpoly_gcd(mod, len, h, h, 2 * n, g, n))
OVER(power_of_any_base, 4, PLAIN, MB_bigpoly_powmod(mod, len, f, h, n, (const uint64_t[]){11}, 1, g, n))
OVER(roots, 4, PLAIN, MB_bigpoly_roots(mod, len, h, g, n))
