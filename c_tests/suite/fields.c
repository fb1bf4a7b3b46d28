/* Every function that takes a modulus, given an extension field: its result in the field, or MB_EMODULUS. */
#include "solo.h"
#include "width.h"

enum { N = 12, CELLS = N * N };
#define ROWS(X) X, N, 1

/* The field at hand, and schoolbook arithmetic in it. Operands may hold any bits. */
static MBModInfo *mod;
static uint64_t p, q, f[33];
static size_t k;

static uint64_t mul_add(uint64_t a, uint64_t b, uint64_t c) {
    uint64_t x[32], y[32], sums[64] = {0}, value = 0;
    for (size_t i = 0; i < k; i++, a /= p, b /= p, c /= p) x[i] = a % p, y[i] = b % p, sums[i] = c % p;
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < k; j++) sums[i + j] += x[i] * y[j];
    for (size_t i = k - 1; i--;)
        for (size_t j = 0; j < k; j++) sums[i + j] += neg_mod(sums[i + k], p) * f[j];
    for (size_t i = k; i--;) value = value * p + sums[i] % p;
    return value;
}
static uint64_t times(uint64_t a, uint64_t b) { return mul_add(a, b, 0); }
static uint64_t element(__int128 x) { return times(x < 0 ? p - 1 : 1, (uint64_t)((x < 0 ? -x : x) % q)); }

/* Cell (i, j) of A B. */
static uint64_t cell(const E *A, const E *B, size_t i, size_t j) {
    uint64_t sum = 0;
    for (size_t l = 0; l < N; l++) sum = mul_add(A[i * N + l], B[l * N + j], sum);
    return sum;
}
static void multiply(E *C, const E *A, const E *B) {
    for (size_t t = 0; t < CELLS; t++) C[t] = (E)cell(A, B, t / N, t % N);
}

static E X[CELLS], Y[CELLS], Z[CELLS], W[CELLS];
/* After the call, which starts with Z = Y, the first `count` cells of Z are `want`, an expression in t, i and j. */
#define GIVES(call, count, want)                                                                   \
    do {                                                                                           \
        memcpy(Z, Y, sizeof Z);                                                                    \
        CHECK_OK(call);                                                                            \
        for (size_t t = 0, i = 0, j = 0; t < (count); t++, i = t / N, j = t % N)                   \
            (void)i, (void)j, CHECK_EQ(Z[t], want);                                                \
    } while (0)
#define IS_PRODUCT(C, A, B) for (size_t t = 0; t < CELLS; t++) CHECK_EQ((C)[t] % q, cell(A, B, t / N, t % N))

#define FIELD_TEST(name)                                                                           \
    static void name(void);                                                                        \
    TEST(name) { in_each_field(name); }                                                            \
    static void name(void)
static void in_each_field(void (*body)(void)) {
    static const uint64_t fields[][2] = {{2, 2}, {2, 8}, {3, 2}, {3, 5}, {2, 13}, {251, 2}, {2, 32}, {1621, 3}};
    for (size_t t = 0; t < COUNT(fields); t++) {
        CHECK_OK(MB_field_new(&mod, fields[t][0], fields[t][1], NULL));
        CHECK(!MB_field_get(&p, &k, f, mod) && !MB_mod_get(&q, mod) && p == fields[t][0] && k == fields[t][1]);
        note("GF(%d^%d)", (int)p, (int)k);
        randomize(X, sizeof X), randomize(Y, sizeof Y);
        if (q <= LARGEST_MODULUS) body();
        else CHECK_FAILS(T(negv)(mod, 1, Z, 1), MB_EMODULUS, NAME(negv), "mod");
        MB_mod_free(mod);
    }
}

#define CONVERTS(type, suffix, value)                                                              \
    do {                                                                                           \
        type x[CELLS];                                                                             \
        for (size_t t = 0; t < CELLS; t++) x[t] = (type)(value);                                   \
        GIVES(T(_modv_##suffix)(mod, CELLS, Z, 1, x, 1), CELLS, element((__int128)x[t]));          \
        GIVES(T(_modm_##suffix)(mod, N, N, ROWS(Z), x, 1, N), CELLS, element((__int128)x[j * N + i])); \
    } while (0)

FIELD_TEST(conversions_and_scalars) {
    CONVERTS(uint8_t, u8, random_bits()); CONVERTS(uint16_t, u16, random_bits());
    CONVERTS(uint32_t, u32, random_bits()); CONVERTS(uint64_t, u64, random_bits());
    CONVERTS(int8_t, i8, random_bits()); CONVERTS(int16_t, i16, random_bits());
    CONVERTS(int32_t, i32, random_bits()); CONVERTS(int64_t, i64, t ? random_bits() : UINT64_C(1) << 63);
    CONVERTS(float, f32, (int32_t)random_bits()); CONVERTS(double, f64, (int64_t)random_bits() * (t % 2 ? 0x1p60 : 1));

    __int128 numbers[CELLS], sizes[CELLS];
    MBZ integers[CELLS];
    randomize(numbers, sizeof numbers);
    for (size_t t = 0; t < CELLS; t++) {
        sizes[t] = numbers[t] < 0 ? -numbers[t] : numbers[t];
        integers[t] = (MBZ){0, numbers[t] < 0 ? -2 : 2, (uint64_t *)(void *)&sizes[t]};
    }
    GIVES(T(_modv_limbs)(mod, CELLS, Z, 1, (const uint64_t *)(void *)numbers, 2), CELLS, element(numbers[t]));
    GIVES(T(_modv_z)(mod, CELLS, Z, 1, integers, 1), CELLS, element(numbers[t]));
    GIVES(T(_modm_z)(mod, N, N, ROWS(Z), integers, 1, N), CELLS, element(numbers[j * N + i]));

    uint64_t words[2][CELLS], a = q - 2, result;
    double floats[2][CELLS];
    CHECK(!T(_exportv_u64)(mod, CELLS, words[0], 1, X, 1) && !T(_exportm_u64)(mod, N, N, ROWS(words[1]), ROWS(X)));
    CHECK(!T(_exportv_f64)(mod, CELLS, floats[0], 1, X, 1) && !T(_exportm_f64)(mod, N, N, ROWS(floats[1]), ROWS(X)));
    for (size_t t = 0; t < 2 * CELLS; t++)
        CHECK(words[t % 2][t / 2] == X[t / 2] % q && floats[t % 2][t / 2] == (double)(X[t / 2] % q));
    CHECK(!MB_invmod(mod, &result, -(int64_t)a) && times(result, a) == p - 1);
    CHECK(!MB_powmod(mod, &result, (int64_t)a, q + 1) && result == times(a, a));
    CHECK_FAILS(MB_invmod(mod, &result, (int64_t)q), MB_ESINGULAR, "MB_invmod", "a");
}

FIELD_TEST(three_levels) {
    const int64_t alpha = -(int64_t)(5 * q + p + 1), beta = (int64_t)q - 1;
    const uint64_t a = element(alpha), b = element(beta), minus = p - 1;
    GIVES(T(negv)(mod, CELLS, Z, 1), CELLS, times(minus, Y[t]));
    GIVES(T(negm)(mod, N, N, ROWS(Z)), CELLS, times(minus, Y[t]));
#define BOTH(name, want, vectors, matrices)                                                        \
    GIVES(T(name##v)(mod, CELLS, Z, 1, OPEN vectors), CELLS, want);                                \
    GIVES(T(name##m)(mod, N, N, ROWS(Z), OPEN matrices), CELLS, want)
#define OPEN(...) __VA_ARGS__
    BOTH(_neg, times(minus, X[t]), (X, 1), (ROWS(X)));
    BOTH(add, mul_add(1, X[t], Y[t]), (X, 1), (ROWS(X)));
    BOTH(_add, mul_add(1, X[t], Y[t]), (X, 1, Y, 1), (ROWS(X), ROWS(Y)));
    BOTH(sub, mul_add(minus, X[t], Y[t]), (X, 1), (ROWS(X)));
    BOTH(_sub, mul_add(minus, Y[t], X[t]), (X, 1, Y, 1), (ROWS(X), ROWS(Y)));
    BOTH(scal, times(a, Y[t]), (alpha), (alpha));
    BOTH(_scal, times(a, X[t]), (alpha, X, 1), (alpha, ROWS(X)));
    BOTH(addscal, mul_add(a, Y[t], X[t]), (alpha, X, 1), (alpha, ROWS(X)));
    BOTH(_addscal, mul_add(a, X[t], Y[t]), (alpha, X, 1, Y, 1), (alpha, ROWS(X), ROWS(Y)));
    BOTH(axpy, mul_add(a, X[t], Y[t]), (alpha, X, 1), (alpha, ROWS(X)));
    GIVES(T(dotprod)(mod, N, Z, X, 1, Y, N), 1, cell(X, Y, 0, 0));

    GIVES(T(_mulvv)(mod, N, N, ROWS(Z), X, 1, Y, 1), CELLS, times(X[i], Y[j]));
    GIVES(T(_addmulvv_m)(mod, N, N, ROWS(Z), X, 1, Y, 1, ROWS(X)), CELLS, mul_add(X[i], Y[j], X[t]));
    GIVES(T(_mulmv)(mod, N, N, Z, 1, ROWS(X), Y, N), N, cell(X, Y, t, 0));
    GIVES(T(_mulmv)(mod, N, N, Z, 1, X, 1, N, Y, 1), N, cell(Y, X, 0, t));
    GIVES(T(_addmulmv_v)(mod, N, N, Z, 1, ROWS(X), Y, N, X, 1), N, mul_add(1, X[t], cell(X, Y, t, 0)));
    GIVES(T(_addmulmv_mulsv)(mod, N, N, Z, 1, ROWS(X), Y, N, alpha, X, 1), N, mul_add(a, X[t], cell(X, Y, t, 0)));
    GIVES(T(addmulmv)(mod, N, N, Z, 1, alpha, ROWS(X), Y, N, beta), N, mul_add(a, cell(X, Y, t, 0), times(b, Y[t])));

    multiply(W, X, Y);
#define PRODUCT(name) GIVES(T(name)(mod, N, N, N, ROWS(Z), ROWS(X), ROWS(Z)), CELLS, W[t])
    PRODUCT(_mulmm); PRODUCT(_mulmm_normal); PRODUCT(_mulmm_winograd); PRODUCT(mulmm_normal); PRODUCT(mulmm_winograd);
    GIVES(T(addmulmm)(mod, N, N, N, ROWS(Z), alpha, ROWS(X), ROWS(Y), beta), CELLS, mul_add(a, W[t], times(b, Y[t])));
    GIVES(T(_mulmm_batch)(mod, 1, N, N, N, Z, X, Y), CELLS, W[t]);
    GIVES(T(_mulmm_batch)(mod, CELLS, 1, 1, 1, Z, X, Y), CELLS, times(X[t], Y[t]));
    multiply(W, X, X);
    GIVES(T(_powm)(mod, N, ROWS(Z), ROWS(X), 3), CELLS, cell(W, X, i, j));

    uint64_t inverse;
    CHECK_OK(MB_invmod(mod, &inverse, alpha));
    for (size_t t = 0; t < CELLS; t++) Y[t] = (E)(Y[t] % q);
    GIVES(T(simscal)(mod, N, ROWS(Z), 2, alpha), CELLS, times(times(Y[t], i == 2 ? a : 1), j == 2 ? inverse : 1));
    for (size_t t = 0; t < CELLS; t++) W[t] = (E)(t / N == 1 ? mul_add(a, Y[t + N], Y[t]) : Y[t]);
    GIVES(T(simaddscal)(mod, N, ROWS(Z), 1, 2, alpha), CELLS, j == 2 ? mul_add(times(minus, a), W[t - 1], W[t]) : W[t]);
}

static E L[CELLS], U[CELLS], A[CELLS], IDENTITY[CELLS];

/* A = L U, whose first `rank` rows are independent. Returns the determinant. */
static uint64_t make_factors(size_t rank) {
    uint64_t det = rank == N;
    for (size_t t = 0, i = 0, j = 0; t < CELLS; t++, i = t / N, j = t % N) {
        IDENTITY[t] = i == j;
        L[t] = (E)(i > j ? random_bits() % q : i == j);
        U[t] = (E)(i > j || i >= rank ? 0 : 1 + random_bits() % (q - 1));
        if (i == j) det = times(det, U[t]);
    }
    multiply(A, L, U);
    return det;
}

FIELD_TEST(elimination) {
    size_t rank, P[N], Q[N];
    const uint64_t det = make_factors(N);
    GIVES(T(_det)(mod, N, Z, ROWS(A)), 1, det);
    GIVES(T(_det_batch)(mod, 1, N, Z, A), 1, det);
    GIVES(T(_det_batch)(mod, 9, 2, Z, X), 9, mul_add(times(p - 1, X[4 * t + 1]), X[4 * t + 2], times(X[4 * t], X[4 * t + 3])));
    CHECK_OK(T(_inv)(mod, N, ROWS(W), ROWS(A)));
    IS_PRODUCT(IDENTITY, A, W);
    GIVES(T(_solve)(mod, N, N, N, ROWS(Z), ROWS(A), ROWS(X)), CELLS, cell(W, X, i, j));
    GIVES(T(trmm)(mod, N, N, ROWS(Z), ROWS(U), MB_UPPER), CELLS, cell(U, Y, i, j));
    memcpy(Z, Y, sizeof Z);
    CHECK_OK(T(trsm)(mod, N, N, ROWS(Z), ROWS(U), MB_UPPER));
    IS_PRODUCT(Y, U, Z);
    memcpy(Y, A, sizeof Y);
    GIVES(T(lu)(mod, N, N, &rank, P, ROWS(Z)), CELLS, i > j ? L[t] : U[t]);
    GIVES(T(pluq)(mod, N, N, &rank, P, Q, ROWS(Z)), CELLS, i > j ? L[t] : U[t]);

    make_factors(N - 3);
    CHECK(!T(_rank)(mod, N, N, &rank, ROWS(A)) && rank == N - 3);
    memcpy(Z, A, sizeof Z);
    CHECK(!T(rref)(mod, N, N, &rank, P, ROWS(Z)) && rank == N - 3);
    IS_PRODUCT(A, A, Z);
    memset(W, 0, sizeof W);
    CHECK(!T(_nullspace)(mod, N, N, &rank, W, 1, N, ROWS(A)) && rank == 3 && W[(N - 3) * N] == 1);
    IS_PRODUCT((const E[CELLS]){0}, A, W);
    CHECK_FAILS(T(_inv)(mod, N, ROWS(W), ROWS(A)), MB_ESINGULAR, NAME(_inv), "A");
}

FIELD_TEST(handles_outlive_the_field) {
    MBModInfo *own;
    MBLU *F;
    MBPacked *P;
    make_factors(N);
    CHECK_OK(MB_field_new(&own, p, k, f));
    CHECK(!T(_lu_new)(&F, own, N, N, ROWS(A)) && !T(_packed_new)(&P, own, N, N, ROWS(A)));
    MB_mod_free(own);
    CHECK_OK(T(_lu_solve)(N, ROWS(W), F, ROWS(X), 0));
    IS_PRODUCT(X, A, W);
    MB_lu_free(F);
    GIVES(T(_packed_mulmm)(N, ROWS(Z), P, ROWS(X)), CELLS, cell(A, X, i, j));
    GIVES(T(_packed_mulmm)(1, Z, 1, 1, P, ROWS(X)), N, cell(A, X, t, 0));
    MB_packed_free(P);
}

/* A is similar to a diagonal matrix with each of N / 3 eigenvalues three times. */
FIELD_TEST(normal_forms) {
    E minimal[N + 1] = {1}, whole[N + 1] = {1}, found[2 * N];
    size_t count, degrees[N];
    for (size_t t = 0; t < N; t++)
        for (size_t j = N + 1; j--;) {
            const uint64_t minus_root = times(p - 1, q - 1 - t % (N / 3));
            whole[j] = (E)mul_add(minus_root, whole[j], j ? whole[j - 1] : 0);
            if (t < N / 3) minimal[j] = (E)mul_add(minus_root, minimal[j], j ? minimal[j - 1] : 0);
        }
    make_factors(N);
    CHECK_OK(T(_inv)(mod, N, ROWS(W), ROWS(A)));
    for (size_t t = 0; t < CELLS; t++) X[t] = (E)times(A[t], q - 1 - t % (N / 3));
    multiply(Y, X, W);

    GIVES(T(_charpoly)(mod, N, Z, ROWS(Y)), N + 1, whole[t]);
    GIVES(T(_minpoly)(mod, N, &count, Z, ROWS(Y)), N / 3 + 1, minimal[t]);
    CHECK(!T(_frobenius)(mod, N, &count, degrees, found, ROWS(W), ROWS(Y)) && count == 3);
    for (size_t t = 0; t < N + 3; t++) CHECK_EQ(found[t], minimal[t % (N / 3 + 1)]);
    for (size_t t = 0; t < CELLS; t++)
        if ((t + 1) % (N / 3)) CHECK_EQ(cell(Y, W, t / N, t % N), W[t + 1]);
    CHECK_OK(T(hessenberg)(mod, N, ROWS(Y)));
    for (size_t t = 0; t < CELLS; t++) CHECK(t / N <= t % N + 1 || Y[t] == 0);
    GIVES(T(_charpoly)(mod, N, Z, ROWS(Y)), N + 1, whole[t]);
}

FIELD_TEST(the_rest_refuses) {
    size_t n = 7, a[2] = {0, 1}, b[2] = {0}, c[2];
    int64_t lifted = 1;
    uint64_t e = 1;
    MBSparse *S;
    MBGrid *grid = solo_grid();
    E before[CELLS];
    memcpy(before, Z, sizeof Z);
#define REFUSES(name, ...) CHECK_FAILS(T(name)(__VA_ARGS__), MB_EMODULUS, NAME(name), "mod")
    REFUSES(_liftv_i64, mod, 1, &lifted, 1, X, 1);
    REFUSES(_liftm_i64, mod, 1, 1, &lifted, 1, 1, ROWS(X));
    REFUSES(_ring_det, mod, 2, Z, ROWS(X));
    REFUSES(_ring_charpoly, mod, 2, Z, ROWS(X));
    REFUSES(_ring_inv, mod, 2, ROWS(Z), ROWS(X));
    REFUSES(_ring_solve, mod, 2, 2, 2, ROWS(Z), ROWS(X), ROWS(Y));
    REFUSES(_howell, mod, 2, 2, &n, ROWS(Z), ROWS(X));
    REFUSES(_smith, mod, 1, 1, &e, ROWS(X));
    REFUSES(_dist_mulmm, grid, mod, 2, 2, 2, ROWS(Z), ROWS(X), ROWS(Y));
    REFUSES(_dist_rank, grid, mod, 2, 2, &n, ROWS(X));
    REFUSES(_dist_det, grid, mod, 2, Z, ROWS(X));
    REFUSES(_dist_solve, grid, mod, 2, 2, ROWS(Z), ROWS(X), ROWS(Y));
    REFUSES(_poly_add, mod, &n, Z, X, 2, Y, 2);
    REFUSES(_poly_sub, mod, &n, Z, X, 2, Y, 2);
    REFUSES(_poly_evalv, mod, 2, Z, 1, X, 2, Y, 1);
    REFUSES(_poly_mul, mod, Z, X, 2, Y, 2);
    REFUSES(_poly_divrem, mod, &n, Z, c, W, X, 2, Y, 2);
    REFUSES(_poly_gcd, mod, &n, Z, X, 2, Y, 2);
    REFUSES(_poly_xgcd, mod, &n, Z, c, W, c + 1, A, X, 2, Y, 2);
    REFUSES(_poly_resultant, mod, Z, X, 2, Y, 2);
    REFUSES(_poly_powmod, mod, &n, Z, X, 2, &e, 1, Y, 2);
    REFUSES(_poly_roots, mod, &n, Z, X, 2);
    REFUSES(_poly_interpolate, mod, 1, Z, X, 1, Y, 1);
    REFUSES(_poly_factor, mod, W, &n, c, c + 1, Z, X, 2);
    REFUSES(_berlekamp_massey, mod, 2, &n, Z, X, 1);
    REFUSES(_polymat_mul, mod, 1, 1, 1, Z, X, 2, Y, 2);
    REFUSES(_sparse_from_csr, &S, mod, 1, 1, a, b, X);
    REFUSES(_f4_echelon, &S, mod, 1, NULL, 0, NULL, 0, NULL, 0, 0);
    CHECK_FAILS(MB_sparse_new(&S, mod, 1, 1, 1, b, b, &lifted), MB_EMODULUS, "MB_sparse_new", "mod");
    CHECK_FAILS(MB_sparse_read(&S, mod, "/dev/null"), MB_EMODULUS, "MB_sparse_read", "mod");
    CHECK(n == 7 && memcmp(before, Z, sizeof Z) == 0 && strstr(MB_last_error(), "extension field"));
    MB_grid_free(grid);
}

#if WIDTH == 8
#define POLY(...) (const uint64_t[]){__VA_ARGS__}

TEST(the_field_of_aes) {
    uint8_t x = 0x83;
    CHECK_OK(MB_field_new(&mod, 2, 8, POLY(1, 1, 0, 1, 1, 0, 0, 0, 1)));
    CHECK(!MB8scalv(mod, 1, &x, 1, 0x57) && x == 0xc1);
    MB_mod_free(mod);
}

TEST(a_field_of_degree_one_is_a_prime_modulus) {
    uint8_t h[3];
    CHECK_OK(MB_field_new(&mod, 7, 1, NULL));
    CHECK(!MB_field_get(&p, &k, f, mod) && p == 7 && k == 1 && f[0] == 2 && f[1] == 1);
    CHECK(!MB8_poly_mul(mod, h, (const uint8_t[]){3, 1}, 2, (const uint8_t[]){5, 1}, 2) && h[0] == 1 && h[1] == 1);
    MB_mod_free(mod);
    CHECK(!MB_field_new(&mod, 4294967291, 1, NULL) && !MB_field_get(&p, &k, NULL, mod) && p == 4294967291);
    CHECK(!MB_field_get(&p, &k, f, modulus(UINT64_MAX - 58)) && p == UINT64_MAX - 58 && k == 1 && f[0] == 0 && f[1] == 1);
    CHECK_FAILS(MB_field_get(&p, &k, f, modulus(256)), MB_ENOTPRIME, "MB_field_get", "mod");
    CHECK_FAILS(MB_field_get(&p, NULL, f, mod), MB_ENULL, "MB_field_get", "k");
    CHECK_FAILS(MB_field_get(f + 1, &k, f, mod), MB_ESTRIDE, "MB_field_get", "f");
}

TEST(what_defines_no_field) {
#define FAILS(p, k, f, status, argument, word)                                                     \
    mod = (MBModInfo *)&q, CHECK_FAILS(MB_field_new(&mod, p, k, f), status, "MB_field_new", argument); \
    CHECK(mod == NULL && strstr(MB_last_error(), word))
    FAILS(256, 1, NULL, MB_ENOTPRIME, "p", "256");
    FAILS(1, 3, NULL, MB_EMODULUS, "p", "prime");
    FAILS(5, 0, NULL, MB_EARGUMENT, "k", "degree");
    FAILS(2, 33, NULL, MB_EMODULUS, "k", "2^33");
    FAILS(65537, 2, NULL, MB_EMODULUS, "k", "65537^2");
    FAILS(3, SIZE_MAX, POLY(1), MB_EMODULUS, "k", "above");
    FAILS(5, 2, POLY(1, 0, 1), MB_EARGUMENT, "f", "reducible");
    FAILS(3, 2, POLY(2, 0, 2), MB_EARGUMENT, "f", "monic");
    CHECK_FAILS(MB_field_new(NULL, 2, 8, NULL), MB_ENULL, "MB_field_new", "mod");
    CHECK(!MB_field_new(&mod, 3, 2, POLY(4, 3, 7)) && !MB_field_get(&p, &k, f, mod) && f[0] == 1 && f[1] == 0 && f[2] == 1);
}
#endif
