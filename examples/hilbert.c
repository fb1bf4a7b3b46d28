/* Solves the 20 x 20 Hilbert system in doubles, in double-double and exactly, and prints each error.

   The matrix is scaled by the least common multiple of 1 to 39, so that doubles hold it exactly. The right side is the
   first unit vector, scaled alike, so the solution is the first column of the inverse Hilbert matrix:
   x[i] = (-1)^i (i + 1) C(N + i, N - 1) C(N, i + 1). */
#include <math.h>
#include <mblas.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 20 };
static const double SCALE = 5342931457063200.0;

static void check(MBStatus status) {
    if (status != MB_OK) fprintf(stderr, "%s\n", MB_last_error()), exit(1);
}

static long long binomial(int n, int k) {
    long long product = 1;
    for (int i = 0; i < k; i++) product = product * (n - i) / (i + 1);
    return product;
}

/* Gaussian elimination with partial pivoting. The last column goes from the right side to the solution. */
static void solve_in_doubles(double M[N][N + 1]) {
    for (int k = 0; k < N; k++) {
        int pivot = k;
        for (int i = k; i < N; i++)
            if (fabs(M[i][k]) > fabs(M[pivot][k])) pivot = i;
        for (int j = 0; j <= N; j++) {
            const double held = M[k][j];
            M[k][j] = M[pivot][j], M[pivot][j] = held;
        }
        for (int i = k + 1; i < N; i++)
            for (int j = N; j > k; j--) M[i][j] -= M[i][k] / M[k][k] * M[k][j];
    }
    for (int k = N - 1; k >= 0; k--) {
        for (int j = k + 1; j < N; j++) M[k][N] -= M[k][j] * M[j][N];
        M[k][N] /= M[k][k];
    }
}

int main(void) {
    double M[N][N + 1] = {{0}};
    MBDD D[N][N + 1], x[N];
    for (int i = 0; i < N; i++)
        for (int j = 0; j <= N; j++) {
            M[i][j] = j < N ? SCALE / (i + j + 1) : i == 0 ? SCALE : 0;
            D[i][j] = (MBDD){{M[i][j], 0}};
        }

    MBRationals *X;
    check(MB_exact_solve_f64(N, 1, &X, &M[0][0], N + 1, 1, &M[0][N], N + 1, 1));
    check(MBDD_solve(N, 1, x, 1, 1, &D[0][0], N + 1, 1, &D[0][N], N + 1, 1));
    solve_in_doubles(M);

    double errors[3] = {0};
    for (int i = 0; i < N; i++) {
        const double truth = (double)((i % 2 ? -1 : 1) * (i + 1) * binomial(N + i, N - 1) * binomial(N, i + 1));
        double exact;
        check(MB_rationals_get_f64(&exact, X, i, 0));
        const double differences[] = {M[i][N] - truth, x[i].x[0] - truth + x[i].x[1], exact - truth};
        for (int method = 0; method < 3; method++) errors[method] = fmax(errors[method], fabs(differences[method] / truth));
    }
    MB_rationals_free(X);
    printf("largest relative error\n  doubles        %.1e\n  double-double  %.1e\n  exact          %.1e\n", errors[0],
           errors[1], errors[2]);
    return errors[2] != 0;
}
