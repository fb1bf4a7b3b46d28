/* Prints the rank mod p of the matrix in an SMS or Matrix Market file. */
#define _POSIX_C_SOURCE 200809L
#include <mblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static int bar(void *stage, double done) {
    fprintf(stderr, "\r%s [%-30.*s]", (char *)stage, (int)(30 * done), "##############################");
    return 0; /* anything else cancels */
}

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(int argc, char **argv) {
    char *end = NULL;
    uint64_t p = argc == 3 ? strtoull(argv[2], &end, 10) : 0;
    if (!end || *end) return fprintf(stderr, "usage: sparse_rank FILE PRIME\n"), 2;

    MBModInfo *mod = NULL;
    MBSparse *S = NULL;
    size_t m, n, nnz, rank;
    int terminal = isatty(STDERR_FILENO);
    double start = now();
    int failed = MB_mod_new(&mod, p)
        || MB_set_progress(terminal ? bar : NULL, "read") || MB_sparse_read(&S, mod, argv[1])
        || MB_set_progress(terminal ? bar : NULL, "rank") || MB_sparse_rank(&rank, S)
        || MB_sparse_shape(&m, &n, &nnz, S);
    if (terminal) fputs("\r\033[K", stderr);
    if (failed) fprintf(stderr, "%s\n", MB_last_error());
    else printf("%zu x %zu, %zu entries, rank %zu, %.3f s\n", m, n, nnz, rank, now() - start);
    MB_sparse_free(S);
    MB_mod_free(mod);
    return failed;
}
