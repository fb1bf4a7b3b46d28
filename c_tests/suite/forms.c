/* Normal forms, linear algebra for any modulus, and residues of big integers: layouts, known answers and bad input. */
#include "view.h"
#include "width.h"

enum { MOST = 40 };

static View operand(size_t m, size_t n, Layout layout) { return new_view(m, n, sizeof(E), layout % BROADCAST); }

/* Accepts what a call has written to the first rows of X, if it is reduced. Later checks read it with get(). */
static void adopt(View X, size_t rows, size_t cols, uint64_t p) {
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < cols; j++) {
            E cell = ((E *)X.at)[(ptrdiff_t)i * X.rs + (ptrdiff_t)j * X.cs];
            CHECK(cell < p);
            expect(X, i, j, cell);
        }
}

static uint64_t product_cell(View A, View B, size_t i, size_t j, uint64_t p) {
    uint64_t sum = 0;
    for (size_t l = 0; l < A.n; l++) sum = mul_add_mod(get(A, i, l), get(B, l, j), sum, p);
    return sum;
}

TEST(known_inverses) {
    const struct { uint64_t p; E a[4], inverse[4], det; } CASES[] = {
        {6, {4, 3, 3, 4}, {4, 3, 3, 4}, 1}, {9, {3, 1, 1, 3}, {6, 1, 1, 6}, 8}, {7, {1, 2, 3, 4}, {5, 1, 5, 3}, 5}};
    for (size_t t = 0; t < COUNT(CASES); t++) {
        MBModInfo *mod = modulus(CASES[t].p);
        E X[4], f[3], det;
        memcpy(X, CASES[t].a, sizeof X);
        CHECK_OK(T(_ring_det)(mod, 2, &det, X, 2, 1));
        CHECK_OK(T(_ring_charpoly)(mod, 2, f, X, 1, 2));
        CHECK(det == CASES[t].det && f[0] == det && f[1] == neg_mod(X[0] + X[3], CASES[t].p) && f[2] == 1);
        CHECK_OK(T(_ring_inv)(mod, 2, X, 2, 1, X, 2, 1));
        CHECK(memcmp(X, CASES[t].inverse, sizeof X) == 0);
        MB_mod_free(mod);
    }
}

TEST(known_forms) {
    MBModInfo *mod = modulus(12);
    const E A[] = {4, 1, 0, 0, 0, 5, 0, 0, 0}, form[] = {4, 1, 0, 0, 3, 0, 0, 0, 1}, B[] = {2, 4, 4, 6, 6, 0, 10, 8, 8};
    E H[9];
    uint64_t d[3];
    size_t count;
    CHECK_OK(T(_howell)(mod, 2, 3, &count, H, 3, 1, A, 3, 1));
    CHECK(count == 3 && memcmp(H, form, sizeof H) == 0);
    CHECK_OK(T(_howell)(mod, 1, 3, &count, H, 3, 1, A + 6, 3, 1));
    CHECK(count == 0 && memcmp(H, form, sizeof H) == 0);
    CHECK_OK(T(_smith)(mod, 3, 3, d, B, 3, 1));
    CHECK(d[0] == 2 && d[1] == 6 && d[2] == 12);
    MB_mod_free(mod);
}

TEST(solutions_in_every_layout) {
    const uint64_t moduli[] = {12, LARGEST_PRIME, LARGEST_MODULUS};
    const size_t shapes[][2] = {{0, 0}, {0, 3}, {3, 0}, {1, 1}, {4, 9}, {9, 4}, {MOST, MOST}};
    for (size_t t = 0; t < COUNT(moduli) * COUNT(shapes) * BROADCAST; t++) {
        uint64_t p = moduli[t % COUNT(moduli)];
        size_t m = shapes[t % COUNT(shapes)][0], n = shapes[t % COUNT(shapes)][1];
        MBModInfo *mod = modulus(p);
        View A = operand(m, n, t), Y = operand(n, 2, t), B = operand(m, 2, t + 1), X = operand(n, 2, t + 2);
        EACH_CELL(B, i, j) put(B, i, j, product_cell(A, Y, i, j, p));
        CHECK_OK(T(_ring_solve)(mod, m, n, 2, MAT(X), MAT(A), MAT(B)));
        adopt(X, n, 2, p);
        EACH_CELL(B, i, j) CHECK_EQ(product_cell(A, X, i, j, p), get(B, i, j));
        verify();
        MB_mod_free(mod);
    }
}

TEST(frobenius_in_every_layout) {
    const uint64_t primes[] = {2, 3, LARGEST_PRIME};
    const size_t sizes[] = {0, 1, 2, 5, 6, 9, MOST};
    for (size_t t = 0; t < COUNT(primes) * COUNT(sizes) * BROADCAST; t++) {
        uint64_t p = primes[t % COUNT(primes)];
        size_t n = sizes[t % COUNT(sizes)], count, degrees[MOST], again, first = 0;
        E coeffs[2 * MOST], same[2 * MOST], *f = coeffs;
        MBModInfo *mod = modulus(p);
        View A = operand(n, n, t), V = operand(n, n, t + 1), F = operand(n, n, ROW_MAJOR);
        if (t % 2) EACH_CELL(A, i, j) put(A, i, j, get(A, i % 3, j % 2));
        CHECK_OK(T(_frobenius)(mod, n, &again, degrees, same, NULL, 0, 0, MAT(A)));
        CHECK_OK(T(_frobenius)(mod, n, &count, degrees, coeffs, MAT(V), MAT(A)));
        CHECK(again == count && memcmp(same, coeffs, (n + count) * sizeof(E)) == 0);
        adopt(V, n, n, p);
        EACH_CELL(F, i, j) put(F, i, j, i == j + 1);
        for (size_t k = 0; k < count; first += degrees[k], f += degrees[k++] + 1) {
            size_t last = first + degrees[k] - 1;
            CHECK(degrees[k] > 0 && last < n && f[degrees[k]] == 1);
            for (size_t i = first; i < n; i++) put(F, i, last, i <= last ? neg_mod(f[i - first], p) : 0);
        }
        EACH_CELL(F, i, j) CHECK_EQ(product_cell(A, V, i, j, p), product_cell(V, F, i, j, p));
        CHECK_OK(T(_rank)(mod, n, n, &again, MAT(V)));
        CHECK(first == n && again == n);
        verify();
        MB_mod_free(mod);
    }
}

TEST(refusals_change_nothing) {
    MBModInfo *mod = modulus(6), *field = modulus(5);
    const E A[] = {2, 0, 0, 1}, b[] = {1, 1};
    size_t counts[3] = {7, 7, 7};
    View X = operand(2, 2, ROW_MAJOR), f = operand(1, 4, ROW_MAJOR);
    CHECK_FAILS(T(_ring_inv)(mod, 2, MAT(X), A, 2, 1), MB_ESINGULAR, NAME(_ring_inv), "A");
    CHECK_FAILS(T(_ring_inv)(mod, 2, X.at, 0, 1, A, 2, 1), MB_ESTRIDE, NAME(_ring_inv), "X");
    CHECK_FAILS(T(_ring_solve)(mod, 2, 2, 1, MAT(X), A, 2, 1, b, 1, 1), MB_EINCONSISTENT, NAME(_ring_solve), "B");
    CHECK_FAILS(T(_ring_det)(mod, 2, NULL, A, 2, 1), MB_ENULL, NAME(_ring_det), "det");
    CHECK_FAILS(T(_ring_charpoly)(NULL, 2, f.at, A, 2, 1), MB_ENULL, NAME(_ring_charpoly), "mod");
    CHECK_FAILS(T(_howell)(mod, 2, 2, counts, MAT(X), NULL, 2, 1), MB_ENULL, NAME(_howell), "A");
    CHECK_FAILS(T(_smith)(mod, 2, 2, NULL, A, 2, 1), MB_ENULL, NAME(_smith), "d");
    CHECK_FAILS(T(_frobenius)(mod, 2, counts, counts + 1, f.at, MAT(X), A, 2, 1), MB_ENOTPRIME, NAME(_frobenius), "mod");
    CHECK_FAILS(T(_frobenius)(field, 2, counts, counts + 1, X.at, MAT(X), A, 2, 1), MB_ESTRIDE, NAME(_frobenius), "coeffs");
    CHECK_FAILS(T(_frobenius)(field, 2, counts, counts, f.at, MAT(X), A, 2, 1), MB_ESTRIDE, NAME(_frobenius), "count");
    CHECK(counts[0] == 7 && counts[1] == 7 && counts[2] == 7);
    verify();
    MB_mod_free(mod), MB_mod_free(field);
}

TEST(residues_of_big_integers) {
    enum { LONGEST = 600 };
    const uint64_t moduli[] = {2, 12, LARGEST_PRIME, LARGEST_MODULUS};
    const int sizes[] = {0, 1, -1, 2, -3, 4, 5, -256, 257, -LONGEST};
    uint64_t limbs[LONGEST];
    MBZ A[COUNT(sizes)];
    for (size_t t = 0; t < COUNT(moduli) * BROADCAST; t++) {
        uint64_t p = moduli[t % COUNT(moduli)];
        MBModInfo *mod = modulus(p);
        View Z = operand(2, 5, t), z = operand(1, COUNT(sizes), t);
        for (size_t l = 0; l < LONGEST; l++) limbs[l] = t % 3 ? random_bits() | 2 : UINT64_MAX;
        for (size_t e = 0; e < COUNT(sizes); e++) {
            uint64_t x = 0;
            for (int l = abs(sizes[e]); l--;) x = (uint64_t)(((unsigned __int128)x << 64 | limbs[l]) % p);
            A[e] = (MBZ){-1, sizes[e], sizes[e] ? limbs : NULL};
            x = sizes[e] < 0 ? neg_mod(x, p) : x;
            expect(Z, e % 2, e / 2, x), expect(z, 0, COUNT(sizes) - 1 - e, x);
        }
        CHECK_OK(T(_modm_z)(mod, 2, 5, MAT(Z), A, 1, 2));
        CHECK_OK(T(_modv_z)(mod, COUNT(sizes), VEC(z), A + COUNT(sizes) - 1, -1));
        limbs[LONGEST - 1] = 0;
        CHECK_FAILS(T(_modm_z)(mod, 2, 5, MAT(Z), A, 5, 1), MB_EARGUMENT, NAME(_modm_z), "A");
        CHECK(strstr(MB_last_error(), "(1, 4)"));
        verify();
        MB_mod_free(mod);
    }
}
