/* A host that loads, uses and unloads the library: on short-lived threads, beside a thread that is in a call, and
   while threads that have used it live on. argv[1] is its path. */
#define _POSIX_C_SOURCE 200809L
#include <dlfcn.h>
#include <mblas.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "%s\n", #condition), exit(1)))
/* Calls the library's function of that name, which must succeed. */
#define CALL(name, ...) REQUIRE(FIND(name)(__VA_ARGS__) == MB_OK)
#define FIND(name) (__extension__(__typeof__(name) *) find(library, #name))

/* N makes milliseconds of work, which is worth several threads. */
enum { ROUNDS = 100, N = 500, CELLS = N * N };
static const char *path;
/* Twos, and the upper triangle of those. */
static uint32_t A[CELLS], U[CELLS];

static void *find(void *library, const char *name) {
    void *function = dlsym(library, name);
    REQUIRE(function);
    return function;
}

/* Each family gets room for 2 * CELLS zeros. */
typedef void Family(void *library, const MBModInfo *mod, uint32_t *C);

static void product(void *library, const MBModInfo *mod, uint32_t *C) {
    CALL(MB32_mulmm, mod, N, N, N, C, N, 1, A, N, 1, A, N, 1);
    REQUIRE(C[0] == 4 * N && C[CELLS - 1] == 4 * N);
}

static void elimination(void *library, const MBModInfo *mod, uint32_t *C) {
    CALL(MB32_solve, mod, N, N, N, C, N, 1, U, N, 1, A, N, 1);
    REQUIRE(C[0] == 0 && C[CELLS - 1] == 1);
}

static void polynomials(void *library, const MBModInfo *mod, uint32_t *C) {
    CALL(MB32_poly_mul, mod, C, A, CELLS, A, CELLS);
    REQUIRE(C[CELLS - 1] == 4 * CELLS);
}

static void large_primes(void *library, const MBModInfo *mod, uint32_t *C) {
    (void)mod, (void)C;
    MBBigMod *big;
    uint64_t p = 101, e = 6, f[] = {99, 0, 1}, h[2];
    CALL(MB_bigmod_new, &big, &p, 1);
    CALL(MB_bigpoly_powx, big, h, &e, 1, f, 3);
    REQUIRE(h[0] == 8 && h[1] == 0);
    FIND(MB_bigmod_free)(big);
}

static void sparse(void *library, const MBModInfo *mod, uint32_t *C) {
    size_t start[N + 1], col[3 * N], rank;
    for (size_t i = 0; i <= N; i++) start[i] = 3 * i;
    for (size_t k = 0; k < 3 * N; k++) col[k] = (k / 3 + k % 3) % N, C[k] = k % 3 ? 1 : 3;
    MBSparse *S;
    CALL(MB32_sparse_from_csr, &S, mod, N, N, start, col, C);
    CALL(MB_sparse_rank, &rank, S);
    REQUIRE(rank == N);
    FIND(MB_sparse_free)(S);
}

static void exact(void *library, const MBModInfo *mod, uint32_t *C) {
    (void)mod, (void)C;
    double a[] = {1e200, 0, 0, 5}, b[] = {1, 9}, x;
    MBRationals *X;
    CALL(MB_exact_solve_f64, 2, 1, &X, a, 2, 1, b, 1, 1);
    CALL(MB_rationals_get_f64, &x, X, 1, 0);
    REQUIRE(x == 1.8);
    FIND(MB_rationals_free)(X);
}

static void extended(void *library, const MBModInfo *mod, uint32_t *C) {
    (void)mod;
    MBDD two = {{2, 0}}, *product = (void *)C;
    CALL(MBDD_mulmm, N / 2, N / 2, N / 2, product, N / 2, 1, &two, 0, 0, &two, 0, 0);
    REQUIRE(product[CELLS / 4 - 1].x[0] == 2 * N);
}

static Family *const FAMILIES[] = {product, elimination, polynomials, large_primes, sparse, exact, extended};
enum { FAMILY_COUNT = sizeof FAMILIES / sizeof *FAMILIES };

static int never_cancel(void *user, double done) { return (void)user, (void)done, 0; }

/* Leaves an error message, a thread count and a callback behind on this thread. */
static void *visit(void *family) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    uint32_t *C = calloc(2 * CELLS, sizeof *C);
    MBModInfo *mod;
    REQUIRE(library && C);
    REQUIRE(FIND(MB_mod_new)(&mod, 1) == MB_EMODULUS && *FIND(MB_last_error)());
    CALL(MB_mod_new, &mod, 4294967291);
    CALL(MB_set_local_threads, 2);
    CALL(MB_set_progress, never_cancel, NULL);
    (**(Family *const *)family)(library, mod, C);
    FIND(MB_mod_free)(mod);
    free(C);
    REQUIRE(dlclose(library) == 0);
    return NULL;
}

static pthread_barrier_t all_closed;

static void *visit_and_linger(void *family) {
    visit(family);
    pthread_barrier_wait(&all_closed);
    return NULL;
}

int main(int argc, char **argv) {
    REQUIRE(argc == 2);
    path = argv[1];
    for (size_t i = 0; i < CELLS; i++) A[i] = 2, U[i] = i / N <= i % N ? 2 : 0;
    pthread_t threads[FAMILY_COUNT];
    for (int round = 0; round < ROUNDS; round++) {
        REQUIRE(pthread_create(threads, NULL, visit, (void *)&FAMILIES[round % FAMILY_COUNT]) == 0);
        REQUIRE(pthread_join(*threads, NULL) == 0);
    }
    /* All at once: the quick ones close the library while the others are in their calls, and none ends until all have. */
    REQUIRE(pthread_barrier_init(&all_closed, NULL, FAMILY_COUNT) == 0);
    for (int f = 0; f < FAMILY_COUNT; f++)
        REQUIRE(pthread_create(&threads[f], NULL, visit_and_linger, (void *)&FAMILIES[f]) == 0);
    for (int f = 0; f < FAMILY_COUNT; f++) REQUIRE(pthread_join(threads[f], NULL) == 0);
    return 0;
}
