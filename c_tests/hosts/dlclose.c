/* A host that loads, uses and unloads the library on short-lived threads. argv[1] is its path. */
#include <dlfcn.h>
#include <mblas.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "%s\n", #condition), exit(1)))
#define LOAD(name)                                                                                 \
    __typeof__(name) *name;                                                                        \
    REQUIRE(*(void **)&name = dlsym(library, #name))

/* N makes milliseconds of work, which is worth several threads. */
enum { ROUNDS = 100, N = 500 };
static uint32_t A[N * N], C[N * N];

static void *visit(void *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    REQUIRE(library);
    LOAD(MB_mod_new);
    LOAD(MB_mod_free);
    LOAD(MB_set_local_threads);
    LOAD(MB_last_error);
    LOAD(MB32_mulmm);
    MBModInfo *mod;
    REQUIRE(MB_mod_new(&mod, 1) == MB_EMODULUS && *MB_last_error());
    REQUIRE(MB_mod_new(&mod, 4294967291) == MB_OK && MB_set_local_threads(2) == MB_OK);
    C[0] = C[N * N - 1] = 0;
    REQUIRE(MB32_mulmm(mod, N, N, N, C, N, 1, A, N, 1, A, N, 1) == MB_OK);
    REQUIRE(C[0] == 4 * N && C[N * N - 1] == 4 * N);
    MB_mod_free(mod);
    REQUIRE(dlclose(library) == 0);
    return NULL;
}

int main(int argc, char **argv) {
    REQUIRE(argc == 2);
    for (size_t i = 0; i < N * N; i++) A[i] = 2;
    for (int round = 0; round < ROUNDS; round++) {
        pthread_t thread;
        REQUIRE(pthread_create(&thread, NULL, visit, argv[1]) == 0);
        REQUIRE(pthread_join(thread, NULL) == 0);
    }
    return 0;
}
