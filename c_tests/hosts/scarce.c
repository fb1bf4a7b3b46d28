/* A host that loads the library and then runs short of memory. argv[1] is its path. */
#include "../harness/cap.c"
#include "../harness/check.c"

#include <dlfcn.h>

#define FIND(name) (__extension__(__typeof__(name) *) dlsym(library, #name))

static void *library;
/* The harness calls these by name. */
MBStatus MB_mod_new(MBModInfo **mod, uint64_t p) { return FIND(MB_mod_new)(mod, p); }
MBStatus MB_mod_new64(MBModInfo **mod, uint64_t p) { return FIND(MB_mod_new64)(mod, p); }
const char *MB_strerror(int status) { return FIND(MB_strerror)(status); }
const char *MB_last_error(void) { return FIND(MB_last_error)(); }

enum { N = 700, MEBIBYTE = 1 << 20 };
static uint32_t A[N * N], X[N * N], WANTED[N * N];

static void invert(size_t threads, uint32_t *result) {
    CHECK_OK(FIND(MB_set_num_threads)(threads));
    CHECK_OK(FIND(MB32_inv)(modulus(2147483647), N, result, N, 1, A, N, 1));
}

static void invert_under_cap(void *slack) {
    cap_address_space(*(size_t *)slack);
    invert(64, X);
    CHECK(memcmp(X, WANTED, sizeof X) == 0);
}

/* glibc would end the process if it had to allocate our thread-local storage now. */
static void *call_first_without_memory(void *unused) {
    __typeof__(MB_mod_new) *mod_new = FIND(MB_mod_new);
    MBModInfo *mod;
    cap_address_space(0);
    for (size_t bytes = MEBIBYTE; bytes > 0; bytes = bytes > 1024 ? bytes / 2 : bytes - 8)
        for (void *volatile block = &mod; block;) block = malloc(bytes);
    CHECK_EQ(mod_new(&mod, 7), MB_ENOMEM);
    lift_address_cap();
    return unused;
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && (library = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL)));
    if (getenv("MBLAS_EMULATOR")) return puts("SKIPPED: an emulator ignores limits on memory") < 0;
    randomize(A, sizeof A);
    invert(1, WANTED);
    for (size_t slack = 16 * MEBIBYTE; slack < 1000 * MEBIBYTE; slack += slack / 4) {
        note("%zu bytes to spare", slack);
        CHECK(passes_in_child(invert_under_cap, &slack));
    }
    on_threads(1, 0, call_first_without_memory, NULL);
    return 0;
}
