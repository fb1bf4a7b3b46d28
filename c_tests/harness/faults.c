#include "faults.h"

#include "check.h"

#include <dlfcn.h>
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sched.h>
#include <time.h>

/* glibc's allocator, under the names that it keeps for replacements to call. */
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t), __libc_free(void *);

static struct {
    atomic_size_t requests, first, last, refused;
} plans[RESOURCES];
static atomic_long live;
static atomic_size_t started, set_free;
/* glibc keeps what pthread_create allocates with its cache of stacks: that is no leak. */
static __thread int starting_thread;

void refuse(Resource resource, size_t first, size_t last) {
    plans[resource].requests = plans[resource].refused = 0;
    plans[resource].first = first;
    plans[resource].last = last;
}

size_t stop_refusing(Resource resource) {
    plans[resource].last = 0;
    return plans[resource].refused;
}

static int granted(Resource resource) {
    size_t number = ++plans[resource].requests;
    if (number < plans[resource].first || number > plans[resource].last) return 1;
    plans[resource].refused++;
    errno = ENOMEM;
    return 0;
}

static void *counted(void *block) {
    if (block && !starting_thread) live++;
    return block;
}

long live_allocations(void) { return live; }

size_t threads_started(void) { return started; }

size_t threads_set_free(void) { return set_free; }

void *malloc(size_t bytes) { return granted(ALLOCATION) ? counted(__libc_malloc(bytes)) : NULL; }

void *calloc(size_t count, size_t size) {
    return granted(ALLOCATION) ? counted(__libc_calloc(count, size)) : NULL;
}

void *realloc(void *block, size_t bytes) {
    if (!block) return malloc(bytes);
    return granted(ALLOCATION) ? __libc_realloc(block, bytes) : NULL;
}

void *memalign(size_t alignment, size_t bytes) {
    return granted(ALLOCATION) ? counted(__libc_memalign(alignment, bytes)) : NULL;
}

void *aligned_alloc(size_t alignment, size_t bytes) { return memalign(alignment, bytes); }

int posix_memalign(void **result, size_t alignment, size_t bytes) {
    void *block = memalign(alignment, bytes);
    if (!block) return ENOMEM;
    *result = block;
    return 0;
}

void free(void *block) {
    if (block) live--;
    __libc_free(block);
}

static __typeof__(pthread_create) *real_pthread_create;
static __typeof__(clock_gettime) *real_clock_gettime;

__attribute__((constructor)) static void find_real_functions(void) {
    *(void **)&real_clock_gettime = dlsym(RTLD_NEXT, "clock_gettime");
    *(void **)&real_pthread_create = dlsym(RTLD_NEXT, "pthread_create");
}

static int has_other_cores(pthread_t thread) {
    cpu_set_t its, own, both;
    if (pthread_getaffinity_np(thread, sizeof its, &its) || sched_getaffinity(0, sizeof own, &own)) return 0;
    CPU_OR(&both, &its, &own);
    return !CPU_EQUAL(&both, &own);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*body)(void *),
                   void *context) {
    if (!granted(THREAD_START)) return EAGAIN;
    starting_thread = 1;
    int error = real_pthread_create(thread, attributes, body, context);
    starting_thread = 0;
    if (!error) set_free += has_other_cores(*thread);
    if (!error) started++;
    return error;
}

static long haste = 1;

void hasten_clock(long factor) { haste = factor; }

int clock_gettime(clockid_t clock, struct timespec *now) {
    int failed = real_clock_gettime(clock, now);
    if (failed || clock != CLOCK_MONOTONIC_COARSE) return failed;
    long long nanoseconds = (long long)now->tv_nsec * haste;
    *now = (struct timespec){now->tv_sec * haste + nanoseconds / 1000000000, nanoseconds % 1000000000};
    return 0;
}
