/* Solves a tall system of GMP's integers, and checks the solution with GMP.

       cc gmp.c -lmblas -lgmp */
#include <gmp.h>
#include <mblas.h>
#include <stdio.h>

enum { M = 52, N = 26, BITS = 100 };

int main(void) {
    static mpz_t A[M][N], x[N], b[M];
    gmp_randstate_t state;
    gmp_randinit_default(state);
    for (int j = 0; j < N; j++) mpz_init(x[j]), mpz_urandomb(x[j], state, BITS);
    for (int i = 0; i < M; i++) {
        mpz_init(b[i]);
        for (int j = 0; j < N; j++) {
            mpz_init(A[i][j]), mpz_urandomb(A[i][j], state, BITS);
            if (gmp_urandomb_ui(state, 1)) mpz_neg(A[i][j], A[i][j]);
            mpz_addmul(b[i], A[i][j], x[j]);
        }
    }

    MBRationals *X;
    if (MB_exact_solve_z(M, N, 1, &X, (const MBZ *)A, N, 1, (const MBZ *)b, 1, 1) != MB_OK) {
        fprintf(stderr, "%s\n", MB_last_error());
        return 1;
    }
    int wrong = 0;
    for (int j = 0; j < N; j++) {
        mpz_t num, den; /* views into X: GMP may read them, but not change or clear them */
        wrong |= MB_rationals_get_z((MBZ *)num, (MBZ *)den, X, j, 0) != MB_OK;
        mpz_mul(x[j], x[j], den);
        wrong |= mpz_cmp(x[j], num) != 0;
    }
    MB_rationals_free(X);
    puts(wrong ? "WRONG" : "the solution is exact");
    return wrong;
}
