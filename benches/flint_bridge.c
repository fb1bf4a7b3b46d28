/* Times a plain FLINT program with and without the bridge: `make flint-bridge-bench`.

   With the bridge's path as its argument, it runs itself both ways in turn, and prints each row's best times. */
#include <flint/fmpz.h>
#include <flint/fmpz_mat.h>
#include <flint/fmpz_poly.h>
#include <flint/nmod_mat.h>
#include <flint/nmod_poly.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
enum { ROUNDS = 8, MOST_ROWS = 4096, MOST_SIZE = 1024 };

static const ulong MODULI[] = {251, 2147483647, (1UL << 61) - 1};
static const slong SIZES[] = {2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256, MOST_SIZE};

static nmod_mat_t A, B, C;
static nmod_poly_t f;
static slong P[MOST_SIZE];
static fmpz_mat_t Z, W;
static fmpz_t number;
static fmpz_poly_t g;

static void mul(void) { nmod_mat_mul(C, A, B); }
static void submul(void) { nmod_mat_submul(C, C, A, B); }
static void solve_triu(void) { nmod_mat_solve_triu(C, A, B, 0); }
static void lu(void) { nmod_mat_set(C, B), nmod_mat_lu(P, C, 0); }
static void rank(void) { nmod_mat_rank(B); }
static void det(void) { nmod_mat_det(A); }
static void inv(void) { nmod_mat_inv(C, A); }
static void rref(void) { nmod_mat_set(C, B), nmod_mat_rref(C); }
static void charpoly(void) { nmod_mat_charpoly(f, A); }
static void integer_mul(void) { fmpz_mat_mul(W, Z, Z); }
static void integer_det(void) { fmpz_mat_det(number, Z); }
static void integer_charpoly(void) { fmpz_mat_charpoly(g, Z); }

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* Prints the row if it starts with $ROWS. */
static void time_row(const char *task, void (*call)(void), ulong p, slong m, slong n) {
    char name[64];
    const char *wanted = getenv("ROWS");
    snprintf(name, sizeof name, "%s/%lu/%ldx%ld", task, p, m, n);
    if (wanted && strncmp(name, wanted, strlen(wanted)) != 0) return;
    double best = 1e9, end = now() + 0.006;
    for (size_t calls = 1; calls == 1 || now() < end; calls += calls < 256 ? calls : 0) {
        double start = now();
        for (size_t i = 0; i < calls; i++) call();
        double each = (now() - start) / calls;
        best = each < best ? each : best;
    }
    printf("%s %g\n", name, best);
}
#define TIME(task, p, m, n) time_row(#task, task, p, m, n)

static ulong random_word(void) { return (ulong)random() << 42 ^ (ulong)random() << 21 ^ (ulong)random(); }

static void fill(nmod_mat_t M, slong m, slong n, ulong p) {
    nmod_mat_init(M, m, n, p);
    for (slong i = 0; i < m * n; i++) nmod_mat_entry(M, i / n, i % n) = 1 + random_word() % (p - 1);
}

/* A is m x m, and B and C are m x n. */
static void time_shape(ulong p, slong m, slong n) {
    fill(A, m, m, p), fill(B, m, n, p), fill(C, m, n, p), nmod_poly_init(f, p);
    TIME(mul, p, m, n);
    if (m < MOST_SIZE || n < MOST_SIZE) {
        TIME(submul, p, m, n), TIME(solve_triu, p, m, n), TIME(lu, p, m, n), TIME(rank, p, m, n), TIME(rref, p, m, n);
        if (m == n) TIME(det, p, m, n), TIME(inv, p, m, n), TIME(charpoly, p, m, n);
    }
    nmod_mat_clear(A), nmod_mat_clear(B), nmod_mat_clear(C), nmod_poly_clear(f);
}

/* The row is named by the words of an entry. */
static void time_integers(const char *name, void (*call)(void), ulong words, slong n) {
    fmpz_mat_init(Z, n, n), fmpz_mat_init(W, n, n), fmpz_poly_init(g);
    for (ulong i = 0; i < n * n * words; i++) {
        fmpz *entry = fmpz_mat_entry(Z, i / words / n, i / words % n);
        fmpz_mul_2exp(entry, entry, 64), fmpz_add_si(entry, entry, (slong)random_word());
    }
    time_row(name, call, words, n, n);
    fmpz_mat_clear(Z), fmpz_mat_clear(W), fmpz_poly_clear(g);
}

static void time_all(void) {
    for (size_t t = 0; t < COUNT(MODULI); t++) {
        for (size_t s = 0; s < COUNT(SIZES); s++) time_shape(MODULI[t], SIZES[s], SIZES[s]);
        for (slong thin = 1; thin <= 16; thin *= 2)
            for (slong side = 32; side <= 512; side *= 16) time_shape(MODULI[t], side, thin), time_shape(MODULI[t], thin, side);
    }
    time_integers("fmpz_mat_mul", integer_mul, 4, 400);
    time_integers("fmpz_mat_det", integer_det, 1, 300);
    time_integers("fmpz_mat_charpoly", integer_charpoly, 1, 150);
}

int main(int argc, char **argv) {
    if (argc < 2) return time_all(), 0;
    static struct {
        char name[64];
        double best[2];
    } rows[MOST_ROWS];
    size_t count = 0;
    for (int run = 0; run < 2 * ROUNDS; run++) {
        setenv("LD_PRELOAD", run % 2 ? argv[1] : "", 1);
        FILE *child = popen(argv[0], "r");
        double seconds;
        for (count = 0; child && count < MOST_ROWS && fscanf(child, "%63s %lf", rows[count].name, &seconds) == 2; count++)
            if (run < 2 || seconds < rows[count].best[run % 2]) rows[count].best[run % 2] = seconds;
        if (!child || pclose(child) != 0) return 1;
    }
    printf("%-44s %12s %12s %7s\n", "task/modulus/shape", "FLINT, us", "bridged, us", "ratio");
    for (size_t i = 0; i < count; i++) {
        const double *best = rows[i].best;
        printf("%-44s %12.3f %12.3f %7.2f\n", rows[i].name, 1e6 * best[0], 1e6 * best[1], best[0] / best[1]);
    }
}
