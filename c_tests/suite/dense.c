/* Dense elimination: every layout against textbook elimination, known answers, and bad input. */
#include "view.h"
#include "width.h"

enum { MOST = 70 };
typedef struct {
    size_t rank, pivots[MOST];
    uint64_t det, at[MOST][2 * MOST];
} Form;

static const uint64_t PRIMES[] = {2, 3, LARGEST_PRIME};
static const size_t SHAPES[][2] = {{0, 0}, {0, 3}, {3, 0}, {1, 1}, {5, 5}, {4, 9}, {9, 4}, {MOST, MOST}};

static uint64_t inverse(uint64_t a, uint64_t p) {
    uint64_t x = 1;
    for (int bit = WIDTH - 1; bit >= 0; bit--) x = mul_mod(mul_mod(x, x, p), (p - 2) >> bit & 1 ? a : 1, p);
    return x;
}

/* The reduced echelon form of [A B], with pivots in A only. */
static Form echelon(View A, View B, uint64_t p) {
    Form F = {.det = 1};
    EACH_CELL(A, i, j) F.at[i][j] = get(A, i, j) % p;
    EACH_CELL(B, i, j) F.at[i][A.n + j] = get(B, i, j) % p;
    for (size_t j = 0; j < A.n; j++) {
        size_t r = F.rank, found = r;
        while (found < A.m && !F.at[found][j]) found++;
        F.det = found == A.m ? 0 : mul_mod(F.det, F.at[found][j], p);
        if (found == A.m) continue;
        if (found != r) F.det = neg_mod(F.det, p);
        uint64_t scale = inverse(F.at[found][j], p);
        for (size_t t = j; t < A.n + B.n; t++) {
            uint64_t cell = mul_mod(F.at[found][t], scale, p);
            F.at[found][t] = F.at[r][t];
            F.at[r][t] = cell;
        }
        for (size_t i = 0; i < A.m; i++) {
            uint64_t weight = i == r ? 0 : neg_mod(F.at[i][j], p);
            for (size_t t = j; t < A.n + B.n; t++) F.at[i][t] = mul_add_mod(weight, F.at[r][t], F.at[i][t], p);
        }
        F.pivots[F.rank++] = j;
    }
    return F;
}

static const View NONE = {0};
static View output(size_t m, size_t n) { return new_view(m, n, sizeof(E), random_bits() % BROADCAST); }
static View indices(size_t n) { return new_view(1, n, sizeof(size_t), ROW_MAJOR); }
/* An output that shares memory with `input` half of the time. */
static View output_near(View input, size_t m, size_t n) {
    if (random_bits() % 2) return output(m, n);
    return overlapping_view(input, m, n, sizeof(E), random_bits() % BROADCAST);
}

/* Runs `check` on matrices of raw bits, of every prime, shape and layout up to `layouts`. */
static void for_matrices(int square, Layout layouts, void (*check)(const MBModInfo *, uint64_t, View)) {
    for (size_t t = 0; t < COUNT(PRIMES); t++) {
        MBModInfo *mod = modulus(PRIMES[t]);
        for (size_t s = 0; s < COUNT(SHAPES); s++) {
            size_t m = SHAPES[s][0], n = square ? m : SHAPES[s][1];
            for (Layout layout = 0; layout < layouts; layout++) {
                note("prime %zu, %zu x %zu, layout %d", t, m, n, layout);
                check(mod, PRIMES[t], new_view(m, n, sizeof(E), layout));
                verify();
            }
        }
        MB_mod_free(mod);
    }
}

#define ON_MATRICES(name, square, layouts)                                                         \
    static void check_##name(const MBModInfo *, uint64_t, View);                                   \
    TEST(name) { for_matrices(square, layouts, check_##name); }                                    \
    static void check_##name(const MBModInfo *mod, uint64_t p, View A)

ON_MATRICES(rank_and_det, 0, LAYOUTS) {
    Form F = echelon(A, NONE, p);
    size_t rank = SIZE_MAX;
    E det = (E)-1;
    CHECK_OK(T(_rank)(mod, A.m, A.n, &rank, MAT(A)));
    CHECK_EQ(rank, F.rank);
    if (A.m != A.n) return;
    CHECK_OK(T(_det)(mod, A.n, &det, MAT(A)));
    CHECK_EQ(det, F.det);
}

ON_MATRICES(inverse, 1, LAYOUTS) {
    View I = output(A.n, A.n), X = output_near(A, A.n, A.n);
    EACH_CELL(I, i, j) put(I, i, j, i == j);
    Form F = echelon(A, I, p);
    if (F.det) EACH_CELL(X, i, j) expect(X, i, j, F.at[i][A.n + j]);
    MBStatus status = T(_inv)(mod, A.n, MAT(X), MAT(A));
    if (F.det) CHECK_OK(status);
    else CHECK_FAILS(status, MB_ESINGULAR, NAME(_inv), "A");
}

ON_MATRICES(solve, 0, LAYOUTS) {
    size_t r = random_bits() % 4;
    View B = output(A.m, r), X = output_near(random_bits() % 2 ? A : B, A.n, r);
    Form F = echelon(A, B, p);
    int solvable = 1;
    EACH_CELL(B, i, j) solvable &= i < F.rank || !F.at[i][A.n + j];
    if (solvable) {
        EACH_CELL(X, i, j) expect(X, i, j, 0);
        EACH_CELL(B, i, j) if (i < F.rank) expect(X, F.pivots[i], j, F.at[i][A.n + j]);
    }
    MBStatus status = T(_solve)(mod, A.m, A.n, r, MAT(X), MAT(A), MAT(B));
    if (solvable) CHECK_OK(status);
    else CHECK_FAILS(status, MB_EINCONSISTENT, NAME(_solve), "B");
}

ON_MATRICES(rref, 0, BROADCAST) {
    Form F = echelon(A, NONE, p);
    View pivots = indices(A.m < A.n ? A.m : A.n);
    size_t rank = SIZE_MAX, listed = random_bits() % 4 > 0;
    EACH_CELL(A, i, j) expect(A, i, j, F.at[i][j]);
    for (size_t t = 0; listed && t < F.rank; t++) expect(pivots, 0, t, F.pivots[t]);
    CHECK_OK(T(rref)(mod, A.m, A.n, &rank, listed ? pivots.at : NULL, MAT(A)));
    CHECK_EQ(rank, F.rank);
}

ON_MATRICES(nullspace, 0, LAYOUTS) {
    Form F = echelon(A, NONE, p);
    View N = output_near(A, A.n, A.n);
    size_t nullity = SIZE_MAX, passed = 0;
    for (size_t column = 0; column < A.n; column++) {
        if (passed < F.rank && F.pivots[passed] == column) {
            passed++;
            continue;
        }
        for (size_t j = 0; j < A.n; j++) expect(N, column - passed, j, j == column);
        for (size_t i = 0; i < F.rank; i++)
            expect(N, column - passed, F.pivots[i], neg_mod(F.at[i][column], p));
    }
    CHECK_OK(T(_nullspace)(mod, A.m, A.n, &nullity, MAT(N), MAT(A)));
    CHECK_EQ(nullity, A.n - F.rank);
}

static int contains(const size_t *list, size_t n, size_t index) {
    for (size_t t = 0; t < n; t++)
        if (list[t] == index) return 1;
    return 0;
}

static int is_permutation(const size_t *list, size_t n) {
    for (size_t index = 0; index < n; index++)
        if (!contains(list, n, index)) return 0;
    return 1;
}

/* Several results are right, so a plain copy is checked, and then sets what to expect of A. */
ON_MATRICES(pluq, 0, BROADCAST) {
    size_t rank = SIZE_MAX, P[MOST], Q[MOST];
    E LU[MOST][MOST];
    EACH_CELL(A, i, j) LU[i][j] = (E)get(A, i, j);
    CHECK_OK(T(pluq)(mod, A.m, A.n, &rank, P, Q, LU[0], MOST, 1));
    Form F = echelon(A, NONE, p);
    CHECK_EQ(rank, F.rank);
    CHECK(is_permutation(P, A.m) && is_permutation(Q, A.n));
    for (size_t t = 0; t < rank; t++) CHECK(contains(Q, rank, F.pivots[t]));
    EACH_CELL(A, i, j) {
        uint64_t sum = 0;
        for (size_t t = 0; t < rank && t <= i && t <= j; t++)
            sum = add_mod(sum, mul_mod(t == i ? 1 : LU[i][t], LU[t][j], p), p);
        CHECK_EQ(sum, get(A, P[i], Q[j]) % p);
    }
    EACH_CELL(A, i, j) expect(A, i, j, LU[i][j]);
    View rows = indices(A.m), columns = indices(A.n);
    for (size_t i = 0; i < A.m; i++) expect(rows, 0, i, P[i]);
    for (size_t j = 0; j < A.n; j++) expect(columns, 0, j, Q[j]);
    rank = SIZE_MAX;
    CHECK_OK(T(pluq)(mod, A.m, A.n, &rank, rows.at, columns.at, MAT(A)));
    CHECK_EQ(rank, F.rank);
}

ON_MATRICES(lu, 0, BROADCAST) {
    uint64_t LU[MOST][MOST], row[MOST];
    size_t rank = 0, got = SIZE_MAX, P[MOST];
    for (size_t i = 0; i < A.m; i++) P[i] = i;
    EACH_CELL(A, i, j) LU[i][j] = get(A, i, j) % p;
    for (size_t j = 0; j < A.n; j++) {
        size_t found = rank;
        while (found < A.m && !LU[found][j]) found++;
        if (found == A.m) continue;
        size_t origin = P[found];
        P[found] = P[rank], P[rank] = origin;
        memcpy(row, LU[found], sizeof row);
        memmove(LU[found], LU[rank], sizeof row);
        memcpy(LU[rank], row, sizeof row);
        uint64_t scale = inverse(row[j], p);
        for (size_t i = rank + 1; i < A.m; i++) {
            uint64_t multiplier = mul_mod(LU[i][j], scale, p);
            for (size_t t = j; t < A.n; t++) LU[i][t] = mul_add_mod(p - multiplier, row[t], LU[i][t], p);
            LU[i][rank] = multiplier;
        }
        rank++;
    }
    View rows = indices(A.m);
    EACH_CELL(A, i, j) expect(A, i, j, LU[i][j]);
    for (size_t i = 0; i < A.m; i++) expect(rows, 0, i, P[i]);
    CHECK_OK(T(lu)(mod, A.m, A.n, &got, rows.at, MAT(A)));
    CHECK_EQ(got, rank);
}

ON_MATRICES(trsm, 1, LAYOUTS) {
    int flags = (int)(random_bits() % 4);
    View triangle = output(A.n, A.n), B = output_near(A, A.n, 3);
    EACH_CELL(A, i, j) {
        int inside = flags & MB_UPPER ? j >= i : j <= i;
        put(triangle, i, j, i == j && flags & MB_UNIT ? 1 : inside ? get(A, i, j) : 0);
    }
    Form F = echelon(triangle, B, p);
    if (F.det) EACH_CELL(B, i, j) expect(B, i, j, F.at[i][A.n + j]);
    MBStatus status = T(trsm)(mod, A.n, B.n, MAT(B), MAT(A), flags);
    if (F.det) CHECK_OK(status);
    else CHECK_FAILS(status, MB_ESINGULAR, NAME(trsm), "A");
}

ON_MATRICES(hessenberg_and_charpoly, 1, BROADCAST) {
    E f[MOST + 1], g[MOST + 1], H[MOST][MOST];
    View shifted = output(A.n, A.n);
    uint64_t x = random_bits() % p, value = 0;
    EACH_CELL(A, i, j) put(shifted, i, j, add_mod(i == j ? x : 0, neg_mod(get(A, i, j), p), p));
    CHECK_OK(T(_charpoly)(mod, A.n, f, MAT(A)));
    CHECK_EQ(f[A.n], 1);
    for (size_t t = A.n + 1; t-- > 0;) value = mul_add_mod(value, x, f[t], p);
    CHECK_EQ(value, echelon(shifted, NONE, p).det);

    EACH_CELL(A, i, j) H[i][j] = (E)get(A, i, j);
    CHECK_OK(T(hessenberg)(mod, A.n, H[0], MOST, 1));
    CHECK_OK(T(_charpoly)(mod, A.n, g, H[0], MOST, 1));
    CHECK(memcmp(f, g, (A.n + 1) * sizeof(E)) == 0);
    EACH_CELL(A, i, j) expect(A, i, j, i > j + 1 ? 0 : H[i][j]);
    CHECK_OK(T(hessenberg)(mod, A.n, MAT(A)));
}

#define LIST(...) (const E[]){__VA_ARGS__}, sizeof((const E[]){__VA_ARGS__})

static void has_polynomials(uint64_t p, size_t n, const E *A, const E *characteristic, size_t bytes,
                            const E *minimal, size_t minimal_bytes) {
    MBModInfo *mod = modulus(p);
    E f[5];
    size_t flen;
    CHECK_OK(T(_charpoly)(mod, n, f, A, (ptrdiff_t)n, 1));
    CHECK(memcmp(f, characteristic, bytes) == 0);
    memset(f, 0xff, sizeof f);
    CHECK_OK(T(_minpoly)(mod, n, &flen, f, A, (ptrdiff_t)n, 1));
    CHECK(flen * sizeof(E) == minimal_bytes && memcmp(f, minimal, minimal_bytes) == 0);
    MB_mod_free(mod);
}

TEST(known_polynomials) {
    const E counting[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};
    has_polynomials(7, 0, NULL, LIST(1), LIST(1));
    has_polynomials(7, 3, (const E[9]){0}, LIST(0, 0, 0, 1), LIST(0, 1));
    has_polynomials(2, 1, counting, LIST(1, 1), LIST(1, 1));
    has_polynomials(3, 2, (const E[]){0, 1, 1, 1}, LIST(2, 2, 1), LIST(2, 2, 1));
    has_polynomials(101, 4, counting, LIST(0, 0, 21, 67, 1), LIST(0, 21, 67, 1));
}

TEST(known_systems) {
    MBModInfo *mod = modulus(13), *two = modulus(2);
    E x[2] = {9, 9}, cycle[64][64] = {{0}};
    const E ones[] = {1, 1}, corner[] = {0, 0, 0, 1};
    CHECK_FAILS(T(_solve)(mod, 2, 2, 1, x, 1, 1, corner, 2, 1, ones, 1, 1), MB_EINCONSISTENT, NAME(_solve), "B");
    CHECK(x[0] == 9 && x[1] == 9);
    CHECK_OK(T(_solve)(mod, 1, 2, 1, x, 1, 1, ones, 2, 1, ones, 1, 1));
    CHECK(x[0] == 1 && x[1] == 0);

    size_t rank;
    for (size_t i = 0; i < 64; i++) cycle[i][i] = cycle[i][(i + 1) % 64] = 1;
    CHECK_OK(T(_rank)(two, 64, 64, &rank, cycle[0], 64, 1));
    CHECK_EQ(rank, 63);
    MB_mod_free(mod);
    MB_mod_free(two);
}

TEST(threads_keep_the_echelon_form) {
    enum { N = 900, BLOCK = 3 };
    const E block[BLOCK][BLOCK] = {{1, 2, 3}, {4, 5, 6}, {7, 8, 9}}, form[2][BLOCK] = {{1, 0, 12}, {0, 1, 2}};
    MBModInfo *mod = modulus(13);
    for (size_t threads = 1, rank; threads <= 2; threads++) {
        E(*A)[N] = allocate(N, sizeof *A);
        for (size_t i = 0; i < N; i++) memcpy(&A[i][i - i % BLOCK], block[i % BLOCK], sizeof *block);
        CHECK_OK(MB_set_local_threads(threads));
        CHECK_OK(T(rref)(mod, N, N, &rank, NULL, A[0], N, 1));
        CHECK_EQ(rank, N / BLOCK * 2);
        for (size_t i = 0; i < N; i++)
            for (size_t j = 0; j < N; j++) CHECK_EQ(A[i][j], j / BLOCK == i / 2 ? form[i % 2][j % BLOCK] : 0);
        free(A);
    }
    MB_mod_free(mod);
}

/* Every routine answers these operands with `status`, blaming `argument`. */
static void all_refuse(const MBModInfo *mod, size_t n, View A, MBStatus status, const char *argument) {
    View X = output(4, 4), P = indices(4), Q = indices(4), count = indices(1), f = new_view(1, 5, sizeof(E), ROW_MAJOR);
#define REFUSES(name, ...) CHECK_FAILS(T(name)(mod, __VA_ARGS__), status, NAME(name), argument)
    REFUSES(_rank, n, n, count.at, MAT(A));
    REFUSES(_det, n, f.at, MAT(A));
    REFUSES(_inv, n, MAT(X), MAT(A));
    REFUSES(_solve, n, n, n, MAT(X), MAT(A), MAT(X));
    REFUSES(rref, n, n, count.at, P.at, MAT(A));
    REFUSES(_nullspace, n, n, count.at, MAT(X), MAT(A));
    REFUSES(pluq, n, n, count.at, P.at, Q.at, MAT(A));
    REFUSES(lu, n, n, count.at, P.at, MAT(A));
    REFUSES(trsm, n, n, MAT(X), MAT(A), MB_UNIT);
    REFUSES(hessenberg, n, MAT(A));
    REFUSES(_charpoly, n, f.at, MAT(A));
    REFUSES(_minpoly, n, count.at, f.at, MAT(A));
    verify();
}

TEST(bad_input) {
    MBModInfo *mod = modulus(7), *composite = modulus(10), *wide = modulus(UINT64_C(4294967311));
    all_refuse(composite, 4, output(4, 4), MB_ENOTPRIME, "mod");
    all_refuse(NULL, 4, output(4, 4), MB_ENULL, "mod");
    if (WIDTH < 64) all_refuse(wide, 4, output(4, 4), MB_EMODULUS, "mod");
    all_refuse(mod, 4, (View){.rs = 4, .cs = 1}, MB_ENULL, "A");
    all_refuse(mod, SIZE_MAX, output(4, 4), MB_ESIZE, NULL);

    View A = new_view(4, 4, sizeof(E), ROW_MAJOR), X = output(4, 4);
    size_t count, *P = indices(4).at;
#define FAILS(name, status, argument, ...) CHECK_FAILS(T(name)(mod, 4, __VA_ARGS__), status, NAME(name), argument)
    FAILS(_rank, MB_ENULL, "rank", 4, NULL, MAT(A));
    FAILS(_det, MB_ENULL, "det", NULL, MAT(A));
    FAILS(_inv, MB_ESTRIDE, "X", A.at, 1, 1, MAT(X));
    FAILS(_solve, MB_ENULL, "B", 4, 4, MAT(X), MAT(A), NULL, 4, 1);
    FAILS(rref, MB_ESTRIDE, "rank", 4, P + 1, P, MAT(A));
    FAILS(_nullspace, MB_ENULL, "nullity", 4, NULL, MAT(X), MAT(A));
    FAILS(pluq, MB_ESTRIDE, "Q", 4, &count, P, P, MAT(A));
    FAILS(pluq, MB_ENULL, "P", 4, &count, NULL, P, MAT(A));
    FAILS(lu, MB_ESTRIDE, "rank", 4, P, P, MAT(A));
    FAILS(lu, MB_ENULL, "P", 4, &count, NULL, MAT(A));
    FAILS(trsm, MB_EARGUMENT, "flags", 4, MAT(X), MAT(A), 4);
    FAILS(hessenberg, MB_ESTRIDE, "A", A.at, 0, 1);
    FAILS(_charpoly, MB_ENULL, "f", NULL, MAT(A));
    FAILS(_minpoly, MB_ENULL, "flen", NULL, A.at, MAT(X));
    verify();
    MB_mod_free(mod);
    MB_mod_free(composite);
    MB_mod_free(wide);
}
