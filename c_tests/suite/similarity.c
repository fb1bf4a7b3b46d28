/* Similarity transforms, each compared with P M Q for the elementary matrix P and its inverse Q. */
#include "view.h"
#include "width.h"

enum { N = 19 };
typedef struct {
    uint64_t at[N][N];
} Square;

static Square identity(void) {
    Square I = {0};
    for (size_t i = 0; i < N; i++) I.at[i][i] = 1;
    return I;
}

static Square times(const Square *A, const Square *B, uint64_t p) {
    Square C = {0};
    for (size_t i = 0; i < N; i++)
        for (size_t j = 0; j < N; j++)
            for (size_t t = 0; t < N; t++)
                C.at[i][j] = add_mod(C.at[i][j], mul_mod(A->at[i][t], B->at[t][j], p), p);
    return C;
}

/* A matrix of raw bits, expected to become P M Q in the row and the column given and nowhere else. */
static View conjugated(Layout layout, const Square *P, const Square *Q, size_t row, size_t column,
                       uint64_t p) {
    View M = new_view(N, N, sizeof(E), layout);
    Square S;
    EACH_CELL(M, i, j) S.at[i][j] = get(M, i, j);
    S = times(P, &S, p);
    S = times(&S, Q, p);
    EACH_CELL(M, i, j) if (i == row || j == column) expect(M, i, j, S.at[i][j]);
    return M;
}

static size_t exchanged(size_t i, size_t j, size_t k) { return i == j ? k : i == k ? j : i; }

TEST(simswap) {
    for (Layout layout = 0; layout < BROADCAST; layout++) {
        size_t j = 2, k = layout == PADDED ? j : N - 1;
        View M = new_view(N, N, sizeof(E), layout);
        EACH_CELL(M, r, c) expect(M, r, c, get(M, exchanged(r, j, k), exchanged(c, j, k)));
        CHECK_OK(T(simswap)(N, MAT(M), j, k));
        verify();
    }
}

TEST(simscal_and_simaddscal) {
    /* 7 is a unit modulo each of these. */
    const uint64_t moduli[] = {2, 10, LARGEST_PRIME, LARGEST_MODULUS};
    const int64_t alpha = -7;
    for (size_t t = 0; t < COUNT(moduli); t++) {
        uint64_t p = moduli[t];
        unsigned __int128 multiple = 1;
        while (multiple % 7) multiple += p;
        MBModInfo *mod = modulus(p);
        for (Layout layout = 0; layout < BROADCAST; layout++) {
            size_t j = random_bits() % N, k = (j + 1 + random_bits() % (N - 1)) % N;
            Square P = identity(), Q = identity();
            P.at[j][j] = residue(alpha, p);
            Q.at[j][j] = neg_mod((uint64_t)(multiple / 7), p);
            View M = conjugated(layout, &P, &Q, j, j, p);
            CHECK_OK(T(simscal)(mod, N, MAT(M), j, alpha));
            verify();

            P = Q = identity();
            P.at[j][k] = residue(alpha, p);
            Q.at[j][k] = residue(-alpha, p);
            M = conjugated(layout, &P, &Q, j, k, p);
            CHECK_OK(T(simaddscal)(mod, N, MAT(M), j, k, alpha));
            verify();
        }
        MB_mod_free(mod);
    }
}

TEST(bad_input) {
    MBModInfo *mod = modulus(10);
    View M = new_view(3, 3, sizeof(E), ROW_MAJOR);
    CHECK_FAILS(T(simswap)(3, NULL, 3, 1, 0, 1), MB_ENULL, NAME(simswap), "M");
    CHECK_FAILS(T(simswap)(3, M.at, 1, 1, 0, 1), MB_ESTRIDE, NAME(simswap), "M");
    CHECK_FAILS(T(simswap)(3, MAT(M), 3, 1), MB_EARGUMENT, NAME(simswap), "j");
    CHECK_FAILS(T(simswap)(3, MAT(M), 1, 3), MB_EARGUMENT, NAME(simswap), "k");
    CHECK_FAILS(T(simscal)(NULL, 3, MAT(M), 1, 3), MB_ENULL, NAME(simscal), "mod");
    CHECK_FAILS(T(simscal)(mod, 3, MAT(M), 3, 3), MB_EARGUMENT, NAME(simscal), "j");
    CHECK_FAILS(T(simscal)(mod, 3, MAT(M), 1, 0), MB_ESINGULAR, NAME(simscal), "alpha");
    CHECK_FAILS(T(simscal)(mod, 3, MAT(M), 1, 4), MB_ESINGULAR, NAME(simscal), "alpha");
    CHECK_FAILS(T(simaddscal)(mod, 3, MAT(M), 3, 1, 2), MB_EARGUMENT, NAME(simaddscal), "j");
    CHECK_FAILS(T(simaddscal)(mod, 3, MAT(M), 1, 3, 2), MB_EARGUMENT, NAME(simaddscal), "k");
    CHECK_FAILS(T(simaddscal)(mod, 3, MAT(M), 1, 1, 2), MB_EARGUMENT, NAME(simaddscal), NULL);
    verify();
    MB_mod_free(mod);
}
