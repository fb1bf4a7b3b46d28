/* Multiplies random n x n matrices mod p in each width, checks the products and prints the rates.

   Usage: multiply [p [n]]     p = 0, the default, takes the largest prime of each width. */
#include <errno.h>
#include <inttypes.h>
#include <mblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* A wrong product passes one round of the check with probability 1/2 at most. */
enum { CHECK_ROUNDS = 20, TIMED_RUNS = 3 };

static void quit(const char *message) {
    fprintf(stderr, "multiply: %s\n", message);
    exit(1);
}

static void must(MBStatus status) {
    if (status != MB_OK) quit(MB_last_error());
}

static void *allocate(size_t count, size_t size) {
    void *data = calloc(count, size);
    if (!data) quit("not enough memory");
    return data;
}

static uint64_t random_below(uint64_t p) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint64_t)((unsigned __int128)(state ^ state >> 32) * p >> 64);
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static uint64_t get(int bits, const void *M, size_t i) {
    if (bits == 8) return ((const uint8_t *)M)[i];
    if (bits == 16) return ((const uint16_t *)M)[i];
    return bits == 32 ? ((const uint32_t *)M)[i] : ((const uint64_t *)M)[i];
}

static void *random_matrix(int bits, size_t n, uint64_t p) {
    void *M = allocate(n * n, (size_t)bits / 8);
    for (size_t i = 0; i < n * n; i++) {
        if (bits == 8) ((uint8_t *)M)[i] = (uint8_t)random_below(p);
        else if (bits == 16) ((uint16_t *)M)[i] = (uint16_t)random_below(p);
        else if (bits == 32) ((uint32_t *)M)[i] = (uint32_t)random_below(p);
        else ((uint64_t *)M)[i] = random_below(p);
    }
    return M;
}

/* C = A B, all row-major: the row stride is n and the column stride 1. */
static MBStatus multiply(int bits, const MBModInfo *mod, size_t n, void *C, const void *A,
                         const void *B) {
    ptrdiff_t rs = (ptrdiff_t)n;
    if (bits == 8) return MB8_mulmm(mod, n, n, n, C, rs, 1, A, rs, 1, B, rs, 1);
    if (bits == 16) return MB16_mulmm(mod, n, n, n, C, rs, 1, A, rs, 1, B, rs, 1);
    if (bits == 32) return MB32_mulmm(mod, n, n, n, C, rs, 1, A, rs, 1, B, rs, 1);
    return MB64_mulmm(mod, n, n, n, C, rs, 1, A, rs, 1, B, rs, 1);
}

/* z = M x in plain C. */
static void apply(int bits, uint64_t p, size_t n, uint64_t *z, const void *M, const uint64_t *x) {
    for (size_t i = 0; i < n; i++) {
        unsigned __int128 sum = 0;
        for (size_t j = 0; j < n; j++) {
            unsigned __int128 term = (unsigned __int128)get(bits, M, i * n + j) * x[j];
            sum += bits == 64 ? term % p : term;
        }
        z[i] = (uint64_t)(sum % p);
    }
}

/* Freivalds' check, without MBLAS: C is reduced, and C x = A (B x) for random vectors x. */
static int is_product(int bits, uint64_t p, size_t n, const void *C, const void *A, const void *B) {
    uint64_t *x = allocate(3 * n, sizeof *x), *y = x + n, *z = y + n;
    int right = 1;
    for (size_t i = 0; i < n * n; i++) right &= get(bits, C, i) < p;
    for (int round = 0; round < CHECK_ROUNDS; round++) {
        for (size_t i = 0; i < n; i++) x[i] = random_below(p);
        apply(bits, p, n, y, B, x);
        apply(bits, p, n, z, A, y);
        apply(bits, p, n, y, C, x);
        for (size_t i = 0; i < n; i++) right &= y[i] == z[i];
    }
    free(x);
    return right;
}

static int demonstrate(int bits, uint64_t p, size_t n) {
    MBModInfo *mod;
    must(MB_mod_new64(&mod, p));
    void *A = random_matrix(bits, n, p), *B = random_matrix(bits, n, p);
    void *C = allocate(n * n, (size_t)bits / 8);
    double best = 0;
    for (int run = 0; run < TIMED_RUNS; run++) {
        double start = seconds();
        must(multiply(bits, mod, n, C, A, B));
        double time = seconds() - start;
        if (run == 0 || time < best) best = time;
    }
    int right = is_product(bits, p, n, C, A, B);
    printf("MB%-2d  p = %-20" PRIu64 " %9.2f ms %9.1f billion multiply-adds/s   %s\n", bits, p,
           1e3 * best, 1e-9 * (double)n * (double)n * (double)n / best, right ? "correct" : "WRONG");
    free(A);
    free(B);
    free(C);
    MB_mod_free(mod);
    return right;
}

static uint64_t number(const char *text) {
    char *end;
    errno = 0;
    uint64_t value = strtoull(text, &end, 10);
    if (*text < '0' || *text > '9' || *end || errno) quit("usage: multiply [p [n]]");
    return value;
}

int main(int argc, char **argv) {
    uint64_t p = argc > 1 ? number(argv[1]) : 0;
    size_t n = argc > 2 ? number(argv[2]) : 2048, threads;
    if (n == 0 || n > UINT32_MAX) quit("n must lie between 1 and 2^32 - 1");
    must(MB_get_num_threads(&threads));
    printf("MBLAS %s, kernel %s, threads %zu: %zu x %zu products, best of %d\n", MB_version(),
           MB_kernel_name(), threads, n, n, TIMED_RUNS);

    int right = 1;
    for (int bits = 8; bits <= 64; bits *= 2) {
        uint64_t largest = UINT64_MAX >> (64 - bits), modulus = p;
        if (p == 0) must(MB_prev_prime(&modulus, largest));
        if (modulus - 1 > largest) printf("MB%-2d  too narrow for this modulus\n", bits);
        else right &= demonstrate(bits, modulus, n);
    }
    return !right;
}
