/* In and out of other storage. */
#include "routine.h"
#include "width.h"

#include <math.h>

static uint64_t bits_of(double value, size_t size) {
    uint64_t bits = 0;
    float narrow = (float)value;
    memcpy(&bits, size == sizeof narrow ? (void *)&narrow : (void *)&value, size);
    return bits;
}

static double real_at(View v, size_t i, size_t j) {
    uint64_t bits = get(v, i, j);
    float narrow;
    double wide;
    memcpy(&narrow, &bits, sizeof narrow);
    memcpy(&wide, &bits, sizeof wide);
    return v.size == sizeof narrow ? narrow : wide;
}

static void from_unsigned(const Call *c) {
    EACH_CELL(c->v[0], i, j) expect(c->v[0], i, j, get(c->v[1], i, j) % c->p);
}

static void from_signed(const Call *c) {
    size_t unused = 64 - 8 * c->v[1].size;
    EACH_CELL(c->v[0], i, j)
        expect(c->v[0], i, j, residue((int64_t)(get(c->v[1], i, j) << unused) >> unused, c->p));
}

/* Whole numbers of every magnitude up to 2^123. */
static void from_real(const Call *c) {
    View x = c->v[1];
    EACH_CELL(x, i, j) {
        double whole = (double)((int64_t)random_bits() >> random_bits() % 64);
        put(x, i, j, bits_of(random_bits() % 8 ? whole : ldexp(whole, 60), x.size));
    }
    EACH_CELL(x, i, j)
        expect(c->v[0], i, j, residue((__int128)real_at(x, i, j), c->p));
}

static void lift(const Call *c) {
    EACH_CELL(c->v[0], i, j) {
        uint64_t r = get(c->v[1], i, j) % c->p;
        expect(c->v[0], i, j, r > c->p / 2 ? r - c->p : r);
    }
}

static void to_double(const Call *c) {
    EACH_CELL(c->v[0], i, j)
        expect(c->v[0], i, j, bits_of((double)(get(c->v[1], i, j) % c->p), sizeof(double)));
}

#define CONVERSION(verb, type, z_bytes, x_bytes, model)                                            \
    ROUTINE(verb##v_##type, "*z[n]" z_bytes " x[n]" x_bytes, model, c->mod, c->n, V(0), V(1))      \
    ROUTINE(verb##m_##type, "*Z[mn]" z_bytes " X[mn]" x_bytes, model, c->mod, c->m, c->n, M(0), M(1))

CONVERSION(_mod, u8, "", "1", from_unsigned)
CONVERSION(_mod, u16, "", "2", from_unsigned)
CONVERSION(_mod, u32, "", "4", from_unsigned)
CONVERSION(_mod, u64, "", "8", from_unsigned)
CONVERSION(_mod, i8, "", "1", from_signed)
CONVERSION(_mod, i16, "", "2", from_signed)
CONVERSION(_mod, i32, "", "4", from_signed)
CONVERSION(_mod, i64, "", "8", from_signed)
CONVERSION(_mod, f32, "", "4", from_real)
CONVERSION(_mod, f64, "", "8", from_real)
CONVERSION(_lift, i64, "8", "", lift)
CONVERSION(_export, u64, "8", "", from_unsigned)
CONVERSION(_export, f64, "8", "", to_double)

#if WIDTH == 64
TEST(doubles_hold_no_residue_above_2_to_the_53) {
    MBModInfo *mod = modulus((UINT64_C(1) << 53) + 1);
    const E x = 1;
    double z = 7;
    CHECK_FAILS(T(_exportv_f64)(mod, 1, &z, 1, &x, 1), MB_EMODULUS, NAME(_exportv_f64), "mod");
    CHECK_FAILS(T(_exportm_f64)(mod, 1, 1, &z, 1, 1, &x, 1, 1), MB_EMODULUS, NAME(_exportm_f64), "mod");
    CHECK(z == 7);
    MB_mod_free(mod);
}
#endif

TEST(reals_that_are_not_whole) {
    MBModInfo *mod = modulus(7);
    const double bad[] = {0.5, -1e-30, 1000.25, NAN, INFINITY, -INFINITY};
    View z = new_view(2, 2, sizeof(E), ROW_MAJOR);
    for (size_t b = 0; b < COUNT(bad); b++) {
        /* Last, so that a routine that writes as it goes is caught. */
        const double wide[] = {1, 2, 3, bad[b]};
        const float narrow[] = {1, 2, 3, (float)bad[b]};
        CHECK_FAILS(T(_modv_f64)(mod, 4, VEC(z), wide, 1), MB_EARGUMENT, NAME(_modv_f64), "x");
        CHECK_FAILS(T(_modv_f32)(mod, 4, VEC(z), narrow, 1), MB_EARGUMENT, NAME(_modv_f32), "x");
        CHECK_FAILS(T(_modm_f64)(mod, 2, 2, MAT(z), wide, 2, 1), MB_EARGUMENT, NAME(_modm_f64), "X");
        CHECK_FAILS(T(_modm_f32)(mod, 2, 2, MAT(z), narrow, 2, 1), MB_EARGUMENT, NAME(_modm_f32), "X");
    }
    verify();
    MB_mod_free(mod);
}

/* Row i of x, bit by bit from the top; the sign bit weighs minus its power of two. */
static uint64_t twos_complement(View x, size_t i, uint64_t p) {
    uint64_t r = 0;
    for (size_t bit = 64 * x.n; bit-- > 0;) {
        uint64_t digit = get(x, i, bit / 64) >> bit % 64 & 1;
        r = bit == 64 * x.n - 1 ? neg_mod(digit, p) : mul_add_mod(2, r, digit, p);
    }
    return r;
}

TEST(_modv_limbs) {
    const uint64_t moduli[] = {2, 10, LARGEST_PRIME, LARGEST_MODULUS};
    for (size_t t = 0; t < COUNT(moduli); t++) {
        MBModInfo *mod = modulus(moduli[t]);
        for (size_t limbs = 1; limbs <= 5; limbs++) {
            View z = new_view(1, 20, sizeof(E), (Layout)(limbs - 1));
            View x = new_view(20, limbs, sizeof(uint64_t), ROW_MAJOR);
            for (size_t j = 0; j < limbs; j++) {
                put(x, 0, j, UINT64_MAX);
                put(x, 1, j, j + 1 < limbs ? 0 : UINT64_C(1) << 63);
            }
            for (size_t i = 0; i < x.m; i++) expect(z, 0, i, twos_complement(x, i, moduli[t]));
            CHECK_OK(T(_modv_limbs)(mod, 20, VEC(z), x.at, limbs));
            verify();
        }
        MB_mod_free(mod);
    }
}

TEST(_modv_limbs_refuses_bad_input) {
    MBModInfo *mod = modulus(7);
    View z = new_view(1, 2, sizeof(E), ROW_MAJOR);
    const uint64_t x[4] = {1, 2, 3, 4};
    const char *name = NAME(_modv_limbs);
    CHECK_FAILS(T(_modv_limbs)(NULL, 2, VEC(z), x, 2), MB_ENULL, name, "mod");
    CHECK_FAILS(T(_modv_limbs)(mod, 2, NULL, 1, x, 2), MB_ENULL, name, "z");
    CHECK_FAILS(T(_modv_limbs)(mod, 2, VEC(z), NULL, 2), MB_ENULL, name, "x");
    CHECK_FAILS(T(_modv_limbs)(mod, 2, z.at, 0, x, 2), MB_ESTRIDE, name, "z");
    CHECK_FAILS(T(_modv_limbs)(mod, 2, VEC(z), x, SIZE_MAX / 2 + 2), MB_ESIZE, name, NULL);
    CHECK_OK(T(_modv_limbs)(mod, 0, NULL, 1, NULL, 2));
    verify();
    MB_mod_free(mod);
}
