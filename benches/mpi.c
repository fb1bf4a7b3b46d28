/* Times all processes against one call on one thread, and counts what each receives and holds: `make mpi-bench NP=2 N=4096`.

   The peak is that of the operands and the call, over the operands' share. The others sleep while one runs alone. */
#include <malloc.h>
#include <mblas_mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ROUNDS = 5, EXACT = 200, BITS = 20 };
static MBGrid *grid;
static MBModInfo *mod;
static size_t n, cols, rank;
static uint16_t *A, *B, *C;
static int64_t Z[2 * EXACT * EXACT];
static double received;
static int me;

static void check(int status) {
    if (status) fprintf(stderr, "%s\n", MB_last_error()), MPI_Abort(MPI_COMM_WORLD, 1);
}

static int start_and_count(int64_t *request, int64_t comm, int kind, void *data, int bytes, int peer) {
    int own;
    MPI_Comm_rank(MPI_Comm_f2c((MPI_Fint)comm), &own);
    if (kind != MB_COMM_SEND && (kind != MB_COMM_BROADCAST || peer != own)) received += bytes;
    return mblas_mpi_start(request, comm, kind, data, bytes, peer);
}

static void product(int alone) {
    check(alone ? MB16_mulmm(mod, n, n, n, C, n, 1, A, n, 1, B, n, 1) : MB16_dist_mulmm(grid, mod, n, n, n, C, cols, 1, A, cols, 1, B, cols, 1));
}

static void find_rank(int alone) { check(alone ? MB16_rank(mod, n, n, &rank, A, n, 1) : MB16_dist_rank(grid, mod, n, n, &rank, A, cols, 1)); }

static void exact(int alone) {
    MBRationals *X;
    const int64_t *sides = Z + EXACT * EXACT;
    check(alone ? MB_exact_solve_i64(EXACT, EXACT, &X, Z, EXACT, 1, sides, EXACT, 1)
                : MB_dist_exact_solve_i64(grid, EXACT, EXACT, &X, Z, EXACT, 1, sides, EXACT, 1));
    MB_rationals_free(X);
}

static double status_bytes(const char *format) {
    char line[200];
    double kib = 0;
    FILE *file = fopen("/proc/self/status", "r");
    while (file && fgets(line, sizeof line, file)) sscanf(line, format, &kib);
    if (file) fclose(file);
    return 1024 * kib;
}

static void sleepy_barrier(void) {
    MPI_Request request;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    for (int is_done = 0; MPI_Test(&request, &is_done, MPI_STATUS_IGNORE), !is_done;) usleep(500);
    MPI_Barrier(MPI_COMM_WORLD);
}

/* `share` and `model` are in bytes, and 0 where they do not apply. */
static void measure(const char *name, void (*task)(int), double share, double model) {
    double best[2] = {1e9, 1e9}, most[2];
    malloc_trim(0);
    FILE *refs = fopen("/proc/self/clear_refs", "w");
    if (refs) fputs("5", refs), fclose(refs);
    double before = status_bytes("VmRSS: %lf");
    received = 0;
    task(0);
    most[0] = received, most[1] = status_bytes("VmHWM: %lf") - before;
    MPI_Allreduce(MPI_IN_PLACE, most, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    for (int run = 0; run < 2 * ROUNDS; run++) {
        sleepy_barrier();
        double start = MPI_Wtime();
        if (run % 2 == 0 || me == 0) task(run % 2);
        double seconds = MPI_Wtime() - start;
        best[run % 2] = seconds < best[run % 2] ? seconds : best[run % 2];
    }
    sleepy_barrier();
    if (me) return;
    printf("%-8s %7.1f ms, alone %7.1f ms, ratio %.2f; %.2f MiB received", name, 1e3 * best[0], 1e3 * best[1], best[1] / best[0], most[0] / (1 << 20));
    if (model > 0) printf(", %.2f of the model; peak %.2f", most[0] / model, 1 + most[1] / share);
    puts("");
}

static uint16_t *random_cells(size_t count) {
    uint16_t *cells = malloc(count * sizeof *cells + 1);
    if (!cells) MPI_Abort(MPI_COMM_WORLD, 1);
    for (size_t t = 0; t < count; t++) cells[t] = (uint16_t)(random() % 65521);
    return cells;
}

int main(int argc, char **argv) {
    const MBTransport table = {sizeof table, mblas_mpi_derive, mblas_mpi_release, start_and_count, mblas_mpi_test};
    size_t prows, pcols, block, rows;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &me);
    n = argc > 1 ? strtoul(argv[1], NULL, 10) : 4096;
    check(MB_set_num_threads(1) || MB_mod_new(&mod, 65521) || MB_grid_new_with(&grid, &table, MPI_Comm_c2f(MPI_COMM_WORLD), 0, 0, 0));
    check(MB_grid_shape(&prows, &pcols, &block, grid) || MB_grid_local(&rows, &cols, grid, n, n));
    for (size_t t = 0; t < 2 * EXACT * EXACT; t++) Z[t] = random() % (1 << BITS) - (1 << BITS) / 2;
    srandom((unsigned)me + 2);
    size_t count = me ? rows * cols : n * n;
    A = random_cells(count), B = random_cells(count), C = random_cells(count);

    double share = 2.0 * n * n / (prows * pcols), model = share * (prows + pcols - 2);
    if (me == 0) printf("n = %zu mod 65521 on %zu x %zu processes; exact: %d right sides of %d x %d\n", n, prows, pcols, EXACT, EXACT, EXACT);
    measure("product", product, 3 * share, model);
    measure("rank", find_rank, share, model / 2);
    measure("exact", exact, 0, 0);
    MB_grid_free(grid), MB_mod_free(mod);
    MPI_Finalize();
}
