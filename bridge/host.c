#include "host.h"

#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define AS_NAME(name, ...) "nmod_mat_" #name,
#define AS_LEAST(name, ...) {__VA_ARGS__},
static const char *const NAMES[] = {ROUTINES(AS_NAME)};
static const size_t LEAST_WORK[][3] = {ROUTINES(AS_LEAST)};

/* A handle tests its modulus for primality, which takes up to 3 us. It is made once calls with one modulus add up to
   this much work, so that a loop over many primes with small matrices loses nothing. */
enum { WORK_PER_HANDLE = 1 << 15 };

struct Flint flint;
atomic_size_t gates[ROUTINE_COUNT];

static __typeof__(flint_get_num_threads) *thread_count;
static bool usable, reporting, always;
static atomic_size_t calls[ROUTINE_COUNT], answers[ROUTINE_COUNT];
/* Holds the thread's handle, to free it when the thread ends. */
static pthread_key_t owner;

static _Thread_local struct {
    ulong p;
    size_t work;
    MBModInfo *mod;
    bool is_prime;
} latest;

static int note_flint(struct dl_phdr_info *object, size_t size, void *path) {
    (void)size;
    const char *slash = strrchr(object->dlpi_name, '/');
    if (strncmp(slash ? slash + 1 : object->dlpi_name, "libflint", strlen("libflint")) != 0) return 0;
    *(const char **)path = object->dlpi_name;
    return 1;
}

/* RTLD_NEXT does not see a FLINT that came with RTLD_LOCAL, as under Python. */
static void *find(const char *name) {
    void *function = dlsym(RTLD_NEXT, name);
    const char *path;
    if (!function && dl_iterate_phdr(note_flint, &path)) function = dlsym(dlopen(path, RTLD_LAZY | RTLD_NOLOAD), name);
    if (function) return function;
    /* Without the bridge, the loader would have ended the program for the same reason. */
    fprintf(stderr, "libmblas-flint: no shared FLINT library in this process defines %s\n", name);
    abort();
}
#define FIND(name) ((__typeof__(name) *)find(#name))

/* Has FLINT make a matrix, and looks for its parts where our headers put them. */
static bool has_our_layout(void) {
    enum { M = 3, N = 5, P = 7, LOWEST_ADDRESS = 4096 };
    nmod_mat_struct room[4] = {0}, *A = room;
    FIND(nmod_mat_init)(A, M, N, P);
    bool agrees = A->r == M && A->c == N && A->mod.n == P;
#if HAS_STRIDE
    agrees = agrees && A->stride >= N && A->stride < LOWEST_ADDRESS;
#else
    agrees = agrees && (uintptr_t)A->rows >= LOWEST_ADDRESS && A->rows[1] == A->entries + N;
#endif
    FIND(nmod_mat_clear)(A);
    return agrees;
}

static bool is_set(const char *variable) {
    const char *value = getenv(variable);
    return value && *value && strcmp(value, "0") != 0;
}

static void forget_handle(void *mod) {
    MB_mod_free(mod);
    latest.mod = NULL;
}

static void set_up(void) {
#define AS_SEARCH(name, ...) flint.name = FIND(nmod_mat_##name);
    ROUTINES(AS_SEARCH)
    flint.poly_fit_length = FIND(nmod_poly_fit_length);
    thread_count = FIND(flint_get_num_threads);
    reporting = is_set("MBLAS_FLINT_REPORT");
    always = is_set("MBLAS_FLINT_ALWAYS");
    if (has_our_layout())
        usable = pthread_key_create(&owner, forget_handle) == 0;
    else
        fprintf(stderr,
                "libmblas-flint: refusing to run: it was built for FLINT " FLINT_VERSION ", and the loaded FLINT %s has "
                "another layout of nmod_mat. FLINT answers every call; rebuild with `make flint-bridge FLINT=prefix`.\n",
                (const char *)find("flint_version"));
    for (Routine routine = 0; routine < ROUTINE_COUNT; routine++)
        gates[routine] = !usable ? SIZE_MAX : reporting || always ? 0 : LEAST_WORK[routine][1];
}

static bool make_handle(void) {
    size_t rank;
    if (MB_mod_new64(&latest.mod, latest.p) != MB_OK) return false;
    latest.is_prime = MB64_rank(latest.mod, 0, 0, &rank, NULL, 0, 1) == MB_OK;
    if (pthread_setspecific(owner, latest.mod) != 0) forget_handle(latest.mod);
    return latest.mod;
}

const MBModInfo *begin(Routine routine, size_t work, const nmod_mat_struct *A) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
    if (reporting) calls[routine]++;
    if (!usable || work < (always ? 1 : LEAST_WORK[routine][(A->mod.n > 255) + (A->mod.n > UINT64_C(1) << 32)])) return NULL;
    if (latest.p != A->mod.n) {
        forget_handle(latest.mod);
        pthread_setspecific(owner, NULL);
        latest.p = A->mod.n, latest.work = 0;
    }
    if (!latest.mod && !((always || (latest.work += work) >= WORK_PER_HANDLE) && make_handle())) return NULL;
    if (!latest.is_prime && routine > ROUTINE_submul) return NULL;
    return MB_set_local_threads((size_t)thread_count()) == MB_OK ? latest.mod : NULL;
}

bool served(Routine routine, MBStatus status) {
    if (reporting && status == MB_OK) answers[routine]++;
    return status == MB_OK;
}

__attribute__((destructor)) static void report(void) {
    for (Routine routine = 0; routine < ROUTINE_COUNT; routine++)
        if (calls[routine])
            fprintf(stderr, "libmblas-flint: %s: served %zu of %zu calls\n", NAMES[routine], answers[routine],
                    calls[routine]);
}
