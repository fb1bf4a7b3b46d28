/* The memory that calls take, touch and keep. An emulator has its own, and ignores limits on it. */
#include "cap.h"
#include "check.h"

#include <sys/mman.h>
#include <sys/resource.h>

#define NATIVE_TEST(name)                                                                          \
    static void native_##name(void);                                                               \
    TEST(name) {                                                                                   \
        if (getenv("MBLAS_EMULATOR")) fputs("SKIPPED: " #name " under an emulator\n", stdout), fflush(stdout); \
        else native_##name();                                                                      \
    }                                                                                              \
    static void native_##name(void)

static const size_t MEBIBYTE = 1 << 20, GIBIBYTE = 1 << 30;

static struct rusage usage(void) {
    struct rusage so_far;
    CHECK(getrusage(RUSAGE_SELF, &so_far) == 0);
    return so_far;
}

/* Zeros that take no memory until they are written. */
static void *untouched(size_t bytes) {
    void *zeros = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    CHECK(zeros != MAP_FAILED);
    return zeros;
}

/* Under a cap of `room`, the call gets MB_ENOMEM before it has filled any of that. */
#define CHECK_REFUSED_AT_ONCE(room, call)                                                          \
    do {                                                                                           \
        long kilobytes = usage().ru_maxrss;                                                        \
        cap_address_space(room);                                                                   \
        CHECK_EQ(call, MB_ENOMEM);                                                                 \
        lift_address_cap();                                                                        \
        CHECK(usage().ru_maxrss - kilobytes < 16 << 10);                                           \
    } while (0)

static MBSparse *one_entry(size_t n) {
    MBSparse *S;
    CHECK_OK(MB_sparse_new(&S, modulus(251), n, n, 1, &(size_t){0}, &(size_t){0}, &(int64_t){1}));
    return S;
}

NATIVE_TEST(a_size_that_cannot_fit_is_refused_at_once) {
    const size_t n = 100000000;
    const MBModInfo *mod = modulus(251);
    uint8_t *x = untouched(n), *y = untouched(n), *z = untouched(n), *w = untouched(n);
    MBSparse *N, *widest = one_entry(UINT32_MAX), *wide = one_entry(n);
    MBRationals *X;
    size_t len, other_len;
    CHECK_REFUSED_AT_ONCE(6 * GIBIBYTE, MB_sparse_nullspace(&N, widest));
    CHECK_REFUSED_AT_ONCE(GIBIBYTE, MB_sparse_nullspace(&N, wide));
    CHECK_REFUSED_AT_ONCE(GIBIBYTE, MB_sparse_kernel(&N, widest, n));
    CHECK_REFUSED_AT_ONCE(GIBIBYTE, MB8rref(mod, 1, n, &len, NULL, x, 1, 1));
    CHECK_REFUSED_AT_ONCE(GIBIBYTE / 2, MB8_poly_gcd(mod, &len, z, x, n, y, n));
    CHECK_REFUSED_AT_ONCE(GIBIBYTE / 2, MB8_poly_divrem(mod, &len, z, &other_len, w, x, n, y, n));
    CHECK_REFUSED_AT_ONCE(GIBIBYTE + GIBIBYTE / 8, MB_exact_det_f64(10000, &X, &(double){1}, 0, 0));
}

NATIVE_TEST(products_keep_to_the_stated_workspace) {
    const size_t LONG = 20000000;
    const size_t shapes[][3] = {{1, LONG, 1},     {LONG, 1, 1},     {1, 1, LONG},    {2, LONG / 4, 2},
                                {2, 1, LONG / 4}, {LONG / 8, 5, 3}, {900, 900, 900}, {1500, 1500, 40}};
    const MBModInfo *mod = modulus(65521);
    uint32_t *A = untouched(8 * LONG), *C = untouched(4 * LONG);
    CHECK_OK(MB_set_num_threads(1));
    for (size_t s = 0; s < COUNT(shapes); s++) {
        const size_t m = shapes[s][0], n = shapes[s][1], k = shapes[s][2];
        note("%zu x %zu times %zu x %zu", m, k, k, n);
        cap_address_space(4 * MEBIBYTE + (m * k + k * n + m * n) / 3 * sizeof *C);
        CHECK_OK(MB32_mulmm(mod, m, n, k, C, (ptrdiff_t)n, 1, A, 2 * (ptrdiff_t)k, 2, A, (ptrdiff_t)n, 1));
        lift_address_cap();
    }
}

/* After a few calls, further ones take hardly a page fault. */
#define CHECK_KEEPS_PAGES(call)                                                                    \
    do {                                                                                           \
        for (int warm = 0; warm < 4; warm++) CHECK_OK(call);                                       \
        long faults = usage().ru_minflt;                                                           \
        for (int again = 0; again < 10; again++) CHECK_OK(call);                                   \
        CHECK(usage().ru_minflt - faults < 100);                                                   \
    } while (0)

static void *random_array(size_t bytes) {
    void *array = untouched(bytes);
    randomize(array, bytes);
    return array;
}

NATIVE_TEST(a_loop_of_divisions_keeps_its_pages) {
    enum { N = 8192 };
    const MBModInfo *mod = modulus(2147483647);
    uint32_t *f = random_array(8 * N), *g = random_array(4 * N), *q = random_array(8 * N), *r = random_array(4 * N);
    size_t qlen, rlen;
    CHECK_OK(MB_set_num_threads(1));
    CHECK_KEEPS_PAGES(MB32_poly_divrem(mod, &qlen, q, &rlen, r, f, 2 * N, g, N));
}

NATIVE_TEST(a_loop_of_products_over_a_large_prime_keeps_its_pages) {
    enum { N = 2048, BYTES = 32 * N };
    const uint64_t p[] = {-UINT64_C(189), UINT64_MAX, UINT64_MAX, UINT64_MAX};
    uint64_t *f = random_array(BYTES), *g = random_array(BYTES), *h = random_array(2 * BYTES);
    MBBigMod *mod;
    CHECK_OK(MB_bigmod_new(&mod, p, COUNT(p)));
    CHECK_KEEPS_PAGES(MB_bigpoly_mul(mod, h, f, N, g, N));
}

NATIVE_TEST(a_loop_of_inverses_keeps_its_pages) {
    enum { N = 300 };
    const MBModInfo *mod = modulus(2147483647);
    uint32_t *A = random_array(4 * N * N), *X = random_array(4 * N * N);
    CHECK_OK(MB_set_num_threads(1));
    CHECK_KEEPS_PAGES(MB32_inv(mod, N, X, N, 1, A, N, 1));
}
