/* Thread settings, threaded results, fork and progress. */
#include "check.h"

#include <pthread.h>
#include <sched.h>

static size_t thread_count(void) {
    size_t count = 0;
    CHECK_OK(MB_get_num_threads(&count));
    return count;
}

/* Sets both variables (NULL: unset) and leaves the process one usable core. */
static size_t default_count(const char *mblas, const char *omp) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    CHECK(sched_setaffinity(0, sizeof one, &one) == 0);
    CHECK((mblas ? setenv("MBLAS_NUM_THREADS", mblas, 1) : unsetenv("MBLAS_NUM_THREADS")) == 0);
    CHECK((omp ? setenv("OMP_NUM_THREADS", omp, 1) : unsetenv("OMP_NUM_THREADS")) == 0);
    return thread_count();
}

TEST(own_variable_comes_first) { CHECK_EQ(default_count("5", "7"), 5); }
TEST(openmp_variable_comes_second) { CHECK_EQ(default_count(NULL, "7"), 7); }
TEST(usable_cores_come_last) { CHECK_EQ(default_count(NULL, NULL), 1); }
TEST(nonsense_in_a_variable_is_ignored) { CHECK_EQ(default_count("many", "-3"), 1); }
TEST(zero_in_a_variable_is_ignored) { CHECK_EQ(default_count("0", "7"), 7); }

static void *read_count(void *count) {
    *(size_t *)count = thread_count();
    return NULL;
}

TEST(local_overrides_process_overrides_environment) {
    size_t elsewhere;
    CHECK_EQ(default_count("5", NULL), 5);
    CHECK_OK(MB_set_num_threads(3));
    CHECK_OK(MB_set_local_threads(2));
    CHECK_EQ(thread_count(), 2);
    on_threads(1, 0, read_count, &elsewhere);
    CHECK_EQ(elsewhere, 3);
    CHECK_OK(MB_set_local_threads(0));
    CHECK_EQ(thread_count(), 3);
    CHECK_OK(MB_set_num_threads(0));
    CHECK_EQ(thread_count(), 5);
}

static const uint64_t P = 4294967291;
/* Milliseconds of work on the fastest kernel, which is worth several threads. */
enum { THREADED_SIDE = 601 };

static void multiply_vector(size_t n, uint32_t *z, const uint32_t *M, const uint32_t *x) {
    for (size_t i = 0; i < n; i++) {
        uint64_t sum = 0;
        for (size_t j = 0; j < n; j++) sum += (uint64_t)M[i * n + j] * x[j] % P;
        z[i] = (uint32_t)(sum % P);
    }
}

/* Squares a random matrix; a success is checked by C x = A (A x) for a random x. */
static MBStatus checked_square(size_t n) {
    uint32_t *A = allocate(2 * n * n + 3 * n, sizeof *A), *C = A + n * n;
    uint32_t *x = C + n * n, *y = x + n, *z = y + n;
    ptrdiff_t rs = (ptrdiff_t)n;
    MBModInfo *mod = modulus(P);
    randomize(A, n * n * sizeof *A);
    randomize(x, n * sizeof *x);
    MBStatus status = MB32_mulmm(mod, n, n, n, C, rs, 1, A, rs, 1, A, rs, 1);
    if (status == MB_OK) {
        multiply_vector(n, y, A, x);
        multiply_vector(n, z, A, y);
        multiply_vector(n, y, C, x);
        CHECK(memcmp(y, z, n * sizeof *y) == 0);
    }
    MB_mod_free(mod);
    free(A);
    return status;
}

TEST(any_thread_count_gives_the_product) {
    const size_t counts[] = {1, 2, 3, 7, SIZE_MAX};
    for (size_t i = 0; i < COUNT(counts); i++) {
        note("%zu threads", counts[i]);
        CHECK_OK(MB_set_num_threads(counts[i]));
        CHECK_OK(checked_square(THREADED_SIDE));
    }
}

static void threaded_product(void *unused) {
    (void)unused;
    CHECK_OK(checked_square(THREADED_SIDE));
}

TEST(products_before_in_and_after_a_fork) {
    CHECK_OK(MB_set_num_threads(2));
    threaded_product(NULL);
    CHECK(passes_in_child(threaded_product, NULL));
    threaded_product(NULL);
}

typedef struct {
    pthread_t caller;
    size_t reports;
    double done;
    int answer;
} Watcher;

static int watch(void *user, double done) {
    Watcher *w = user;
    CHECK(pthread_equal(pthread_self(), w->caller));
    CHECK(done >= w->done && done <= 1);
    w->done = done;
    w->reports++;
    return w->answer;
}

static void *square_elsewhere(void *n) {
    CHECK_OK(checked_square(*(size_t *)n));
    return NULL;
}

TEST(progress_and_cancelling) {
    enum { LONG_ON_ANY_MACHINE = 12000 };
    Watcher w = {.caller = pthread_self(), .answer = 1};
    CHECK_OK(MB_set_num_threads(2));
    CHECK_OK(MB_set_progress(watch, &w));
    size_t n = 200;
    MBStatus status;
    while ((status = checked_square(n)) == MB_OK) {
        CHECK(w.reports == 0 && n < LONG_ON_ANY_MACHINE);
        n += n / 3;
    }
    CHECK_FAILS(status, MB_ECANCELLED, "MB32_mulmm", NULL);
    CHECK_EQ(w.reports, 1);

    /* Another thread's calls neither report nor are cancelled. */
    on_threads(1, 0, square_elsewhere, &n);
    CHECK_EQ(w.reports, 1);

    w = (Watcher){.caller = pthread_self()};
    for (; !w.reports; n += n / 8) {
        CHECK(n < LONG_ON_ANY_MACHINE);
        CHECK_OK(checked_square(n));
    }
    CHECK(w.done > 0);
    CHECK_OK(MB_set_progress(NULL, NULL));
    w.reports = 0;
    CHECK_OK(checked_square(n));
    CHECK_EQ(w.reports, 0);
}
