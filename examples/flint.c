/* For FLINT's users: multiplies and inverts an nmod_mat with MBLAS, and compares with FLINT's own results.
   The times for MBLAS include the conversions in and out.

   usage: flint [p [n]]        build: cc flint.c -lflint $(pkg-config --cflags --libs mblas) */
#define _POSIX_C_SOURCE 200809L
#include <flint/nmod_mat.h>
#include <mblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void check(MBStatus status) {
    if (status != MB_OK) fprintf(stderr, "%s\n", MB_last_error()), exit(1);
}

/* Row by row, which suits every version of FLINT, and windows too. A small p is as fast in MB32 as in MB8. */
static uint32_t *from_flint(const MBModInfo *mod, const nmod_mat_t A) {
    uint32_t *cells = malloc(sizeof *cells * (size_t)A->r * (size_t)A->c);
    if (!cells) perror("malloc"), exit(1);
    for (slong i = 0; i < A->r; i++)
        check(MB32_modv_u64(mod, A->c, cells + i * A->c, 1, (const uint64_t *)&nmod_mat_entry(A, i, 0), 1));
    return cells;
}

static void to_flint(const MBModInfo *mod, nmod_mat_t A, const uint32_t *cells) {
    for (slong i = 0; i < A->r; i++)
        check(MB32_exportv_u64(mod, A->c, (uint64_t *)&nmod_mat_entry(A, i, 0), 1, cells + i * A->c, 1));
}

static void multiply(const MBModInfo *mod, nmod_mat_t C, const nmod_mat_t A, const nmod_mat_t B) {
    uint32_t *a = from_flint(mod, A), *b = from_flint(mod, B), *c = malloc(sizeof *c * (size_t)C->r * (size_t)C->c);
    check(MB32_mulmm(mod, C->r, C->c, A->c, c, C->c, 1, a, A->c, 1, b, B->c, 1));
    to_flint(mod, C, c);
    free(a), free(b), free(c);
}

/* Like nmod_mat_inv, returns whether A is invertible. */
static int invert(const MBModInfo *mod, nmod_mat_t X, const nmod_mat_t A) {
    uint32_t *a = from_flint(mod, A);
    const MBStatus status = MB32_inv(mod, A->r, a, A->c, 1, a, A->c, 1);
    if (status != MB_ESINGULAR) check(status), to_flint(mod, X, a);
    free(a);
    return status == MB_OK;
}

static double lap(void) {
    static struct timespec last;
    const struct timespec before = last;
    clock_gettime(CLOCK_MONOTONIC, &last);
    return 1e3 * (double)(last.tv_sec - before.tv_sec) + 1e-6 * (double)(last.tv_nsec - before.tv_nsec);
}

static int report(const char *task, double ours, double theirs, int equal) {
    printf("%s: MBLAS %.1f ms, FLINT %.1f ms, %.1fx, %s\n", task, ours, theirs, theirs / ours, equal ? "equal" : "DIFFERENT");
    return equal;
}

int main(int argc, char **argv) {
    const uint64_t p = argc > 1 ? strtoull(argv[1], NULL, 10) : 65521;
    const slong n = argc > 2 ? atol(argv[2]) : 1024;
    if (n < 1) return fprintf(stderr, "usage: %s [p [n]]\n", argv[0]), 2;
    MBModInfo *mod;
    check(MB_mod_new(&mod, p));
    check(MB_set_num_threads(1));

    nmod_mat_t A, B, ours, theirs;
    nmod_mat_init(A, n, n, p), nmod_mat_init(B, n, n, p), nmod_mat_init(ours, n, n, p), nmod_mat_init(theirs, n, n, p);
    for (slong t = 0; t < n * n; t++) {
        nmod_mat_entry(A, t / n, t % n) = (uint64_t)rand() * (uint64_t)rand() % p;
        nmod_mat_entry(B, t / n, t % n) = (uint64_t)rand() * (uint64_t)rand() % p;
    }

    lap(), multiply(mod, ours, A, B);
    double our_time = lap();
    nmod_mat_mul(theirs, A, B);
    double their_time = lap();
    int good = report("product", our_time, their_time, nmod_mat_equal(ours, theirs));

    const int invertible = (lap(), invert(mod, ours, A));
    our_time = lap();
    const int agreed = nmod_mat_inv(theirs, A) == invertible;
    their_time = lap();
    good &= report("inverse", our_time, their_time, agreed && (!invertible || nmod_mat_equal(ours, theirs)));

    nmod_mat_clear(A), nmod_mat_clear(B), nmod_mat_clear(ours), nmod_mat_clear(theirs);
    MB_mod_free(mod);
    return !good;
}
