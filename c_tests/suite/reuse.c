/* Stored factors, packed operands and batches against the plain calls, and their bad input. */
#include "view.h"
#include "width.h"

static const uint64_t PRIMES[] = {2, 251, LARGEST_PRIME};
static const size_t SHAPES[][2] = {{0, 0}, {0, 3}, {3, 0}, {1, 1}, {4, 9}, {9, 4}, {70, 70}, {67, 131}};

static View input(size_t m, size_t n) { return new_view(m, n, sizeof(E), random_bits() % LAYOUTS); }
static View output(size_t m, size_t n) { return new_view(m, n, sizeof(E), random_bits() % BROADCAST); }
static View output_near(View near, size_t m, size_t n) {
    return random_bits() % 2 ? output(m, n) : overlapping_view(near, m, n, sizeof(E), random_bits() % BROADCAST);
}
static View transposed(View v) { return (View){v.at, v.cs, v.rs, v.n, v.m, v.size, v.to_image}; }

static uint64_t product_cell(View A, View B, size_t i, size_t j, uint64_t p) {
    uint64_t sum = 0;
    for (size_t t = 0; t < A.n; t++) sum = mul_add_mod(get(A, i, t), get(B, t, j), sum, p);
    return sum;
}

#define EACH_CASE(p, m, n, r)                                                                      \
    for (size_t t = 0, p, m, n; t < COUNT(PRIMES) * COUNT(SHAPES) &&                               \
         (p = PRIMES[t % COUNT(PRIMES)], m = SHAPES[t / COUNT(PRIMES)][0], n = SHAPES[t / COUNT(PRIMES)][1], 1); t++) \
        for (size_t r = 0; r < 41 && (note("case %zu with %zu columns", t, r), 1); r = 3 * r + 1)

TEST(stored_factors_solve_as_the_plain_call_does) {
    EACH_CASE(p, m, n, r) {
        MBModInfo *mod = modulus(p);
        const int flags = random_bits() % 2 ? MB_TRANSPOSE : 0;
        View A = input(m, n), S = flags ? transposed(A) : A, Y = input(S.n, r), B = output(S.m, r);
        EACH_CELL(B, i, j) put(B, i, j, product_cell(S, Y, i, j, p));
        size_t rank, expected;
        MBLU *F;
        CHECK_OK(T(_lu_new)(&F, mod, m, n, MAT(A)));
        CHECK_OK(T(_rank)(mod, m, n, &expected, MAT(A)));
        CHECK_OK(MB_lu_rank(&rank, F));
        CHECK_EQ(rank, expected);
        E *plain = allocate(S.n * r + 1, sizeof(E));
        CHECK_OK(T(_solve)(mod, S.m, S.n, r, plain, (ptrdiff_t)r, 1, MAT(S), MAT(B)));
        MB_mod_free(mod);
        View X = output_near(B, S.n, r);
        EACH_CELL(X, i, j) expect(X, i, j, plain[i * r + j]);
        CHECK_OK(T(_lu_solve)(r, MAT(X), F, MAT(B), flags));
        verify();
        free(plain);
        MB_lu_free(F);
    }
}

TEST(a_packed_operand_multiplies_and_owns_its_cells) {
    EACH_CASE(p, m, k, n) {
        const uint64_t q = p == 251 && n % 2 ? LARGEST_MODULUS : p;
        MBModInfo *mod = modulus(q);
        View A = input(m, k), B = input(k, n), C = output_near(random_bits() % 2 ? A : B, m, n);
        MBPacked *P;
        CHECK_OK(T(_packed_new)(&P, mod, m, k, MAT(A)));
        MB_mod_free(mod);
        EACH_CELL(C, i, j) expect(C, i, j, product_cell(A, B, i, j, q));
        CHECK_OK(T(_packed_mulmm)(n, MAT(C), P, MAT(B)));
        verify();
        MB_packed_free(P);
    }
}

static View member(View batch, size_t t, size_t m, size_t n) {
    return (View){(E *)batch.at + t * m * n, (ptrdiff_t)n, 1, m, n, sizeof(E), batch.to_image};
}

TEST(batches_agree_with_single_calls) {
    const size_t sizes[][4] = {{0, 2, 2, 2}, {3, 0, 2, 2}, {3, 2, 0, 2}, {3, 2, 2, 0}, {1, 4, 4, 4}, {37, 4, 4, 4},
                               {70, 3, 1, 5}, {33, 8, 8, 8}, {5, 13, 17, 2}, {2, 3, 66, 30}};
    for (size_t t = 0; t < COUNT(PRIMES) * COUNT(sizes); t++) {
        const size_t *size = sizes[t / COUNT(PRIMES)], count = size[0], m = size[1], n = size[2], k = size[3];
        const uint64_t p = PRIMES[t % COUNT(PRIMES)];
        MBModInfo *mod = modulus(p);
        note("case %zu", t);
        View A = new_view(1, count * m * k, sizeof(E), ROW_MAJOR), B = new_view(1, count * k * n, sizeof(E), ROW_MAJOR);
        View C = overlapping_view(A, 1, count * m * n, sizeof(E), ROW_MAJOR);
        for (size_t s = 0; s < count; s++)
            EACH_CELL(member(C, s, m, n), i, j)
                expect(C, 0, (s * m + i) * n + j, product_cell(member(A, s, m, k), member(B, s, k, n), i, j, p));
        CHECK_OK(T(_mulmm_batch)(mod, count, m, n, k, C.at, A.at, B.at));
        verify();

        A = new_view(1, count * n * n, sizeof(E), ROW_MAJOR);
        View det = overlapping_view(A, 1, count, sizeof(E), ROW_MAJOR);
        for (size_t s = 0; s < count; s++) {
            E single;
            CHECK_OK(T(_det)(mod, n, &single, MAT(member(A, s, n, n))));
            expect(det, 0, s, single);
        }
        CHECK_OK(T(_det_batch)(mod, count, n, det.at, A.at));
        verify();
        MB_mod_free(mod);
    }
}

TEST(fibonacci_numbers_by_a_large_power) {
    /* Their period mod 250 is 1500, and mod 251 it divides 250. */
    for (uint64_t p = 250; p <= 251; p++) {
        MBModInfo *mod = modulus(p);
        E A[] = {1, 1, 1, 0};
        CHECK_OK(T(_powm)(mod, 2, A, 2, 1, A, 2, 1, UINT64_MAX / 1500 * 1500 + 12));
        CHECK(A[0] == 233 && A[1] == 144 && A[2] == 144 && A[3] == 89);
        MB_mod_free(mod);
    }
}

TEST(bad_input_is_named_and_changes_nothing) {
    MBModInfo *mod = modulus(7), *composite = modulus(8);
    const E A[] = {1, 2, 2, 4}, B[] = {1, 3};
    E X[] = {5, 6, 5, 6};
    size_t rank;
    MBLU *F = (MBLU *)mod;
    MBPacked *P = (MBPacked *)mod;
    CHECK_FAILS(T(_lu_new)(&F, composite, 2, 2, A, 2, 1), MB_ENOTPRIME, NAME(_lu_new), "mod");
    CHECK_FAILS(T(_packed_new)(&P, mod, 2, 2, NULL, 2, 1), MB_ENULL, NAME(_packed_new), "A");
    CHECK(!F && !P);
    CHECK_FAILS(T(_lu_new)(NULL, mod, 2, 2, A, 2, 1), MB_ENULL, NAME(_lu_new), "F");
    CHECK_FAILS(T(_lu_new)(&F, mod, SIZE_MAX, 2, A, 2, 1), MB_ESIZE, NAME(_lu_new), "A");
    CHECK_FAILS(T(_packed_new)(&P, mod, 1ULL << 31, 1ULL << 31, A, 0, 0), MB_ENOMEM, NAME(_packed_new), NULL);
    CHECK_FAILS(MB_lu_rank(&rank, NULL), MB_ENULL, "MB_lu_rank", "F");
    CHECK_FAILS(T(_lu_solve)(1, X, 1, 1, NULL, B, 1, 1, 0), MB_ENULL, NAME(_lu_solve), "F");
    CHECK_FAILS(T(_packed_mulmm)(1, X, 1, 1, NULL, B, 1, 1), MB_ENULL, NAME(_packed_mulmm), "P");
    MB_lu_free(NULL), MB_packed_free(NULL);

    CHECK_OK(T(_lu_new)(&F, mod, 2, 2, A, 2, 1));
    CHECK_OK(T(_packed_new)(&P, mod, 2, 2, A, 2, 1));
    CHECK_FAILS(MB_lu_rank(NULL, F), MB_ENULL, "MB_lu_rank", "rank");
    for (int flags = 0; flags <= MB_TRANSPOSE; flags += MB_TRANSPOSE)
        CHECK_FAILS(T(_lu_solve)(1, X, 1, 1, F, B, 1, 1, flags), MB_EINCONSISTENT, NAME(_lu_solve), "B");
    CHECK_FAILS(T(_lu_solve)(1, X, 1, 1, F, B, 1, 1, MB_UPPER), MB_EARGUMENT, NAME(_lu_solve), "flags");
    CHECK_FAILS(T(_lu_solve)(1, X, 0, 1, F, B, 1, 1, 0), MB_ESTRIDE, NAME(_lu_solve), "X");
    CHECK_FAILS(T(_packed_mulmm)(1, X, 1, 1, P, NULL, 1, 1), MB_ENULL, NAME(_packed_mulmm), "B");
    CHECK_FAILS(T(trmm)(mod, 2, 1, X, 1, 1, A, 2, 1, MB_TRANSPOSE), MB_EARGUMENT, NAME(trmm), "flags");
#if WIDTH == 8
    uint16_t other[2] = {0};
    CHECK_FAILS(MB16_lu_solve(1, other, 1, 1, F, other, 1, 1, 0), MB_EARGUMENT, "MB16_lu_solve", "F");
    CHECK_FAILS(MB16_packed_mulmm(1, other, 1, 1, P, other, 1, 1), MB_EARGUMENT, "MB16_packed_mulmm", "P");
#else
    uint8_t other[2] = {0};
    CHECK_FAILS(MB8_lu_solve(1, other, 1, 1, F, other, 1, 1, 0), MB_EARGUMENT, "MB8_lu_solve", "F");
    CHECK_FAILS(MB8_packed_mulmm(1, other, 1, 1, P, other, 1, 1), MB_EARGUMENT, "MB8_packed_mulmm", "P");
#endif
    CHECK(strstr(MB_last_error(), "made for elements of " QUOTE(WIDTH) " bits"));
    MB_lu_free(F), MB_packed_free(P);

    CHECK_FAILS(T(_det_batch)(composite, 1, 2, X, A), MB_ENOTPRIME, NAME(_det_batch), "mod");
    CHECK_FAILS(T(_det_batch)(mod, 2, 1ULL << 32, X, A), MB_ESIZE, NAME(_det_batch), "A");
    CHECK_FAILS(T(_mulmm_batch)(mod, 1ULL << 62, 2, 2, 2, X, A, A), MB_ESIZE, NAME(_mulmm_batch), "C");
    CHECK_FAILS(T(_mulmm_batch)(mod, 1, 2, 2, 2, X, A, NULL), MB_ENULL, NAME(_mulmm_batch), "B");
    CHECK(X[0] == 5 && X[1] == 6 && X[2] == 5 && X[3] == 6);
    MB_mod_free(mod), MB_mod_free(composite);
}
