/* Scenarios for extension fields. */
#include "survive.h"
#include "width.h"

static void *field(uint64_t p, size_t k) {
    MBModInfo *mod;
    CHECK_OK(MB_field_new(&mod, p, k, NULL));
    return mod;
}
/* In 64-bit cells, both pass through bytes. */
static void *make_binary(Run *run) { return (void)run, field(2, WIDTH == 64 ? 7 : WIDTH); }
static void *make_odd(Run *run) { return (void)run, field(WIDTH == 16 ? 251 : WIDTH == 32 ? 1621 : 5, WIDTH == 16 ? 2 : 3); }
static void free_field(void *mod) { MB_mod_free(mod); }

#define PRODUCT(name, size_, traits, make, m)                                                      \
    SCENARIO(name, size_, traits) {                                                                \
        const MBModInfo *mod = shared_handle(run, make, free_field);                               \
        ptrdiff_t n = (ptrdiff_t)run->size;                                                        \
        E *C = ARRAY(run, E, m * n), *A = ARRAY(run, E, m * n), *B = ARRAY(run, E, n * n);         \
        CALL(run, T(addmulmm)(mod, m, n, n, C, n, 1, -3, A, 1, m, B, n, 1, 2));                    \
    }
#define IN_FIELD(name, make)                                                                       \
    PRODUCT(name##_thin, 67, PLAIN, make, 5)                                                       \
    SCENARIO(name##_vector, 67, PLAIN) {                                                           \
        const MBModInfo *mod = shared_handle(run, make, free_field);                               \
        size_t n = run->size;                                                                      \
        E *y = ARRAY(run, E, n), *M = ARRAY(run, E, n * n), *x = ARRAY(run, E, n);                 \
        CALL(run, T(addmulmv)(mod, n, n, y, 1, 3, M, (ptrdiff_t)n, 1, x, 1, -2));                  \
    }
IN_FIELD(binary, make_binary)
IN_FIELD(odd, make_odd)

#if WIDTH == 16
PRODUCT(bit_planes, 301, THREADED, make_binary, n)
PRODUCT(residue_planes, 67, THREADED, make_odd, n)
#endif

#if WIDTH == 8
SCENARIO(field_new, 1, PLAIN) {
    MBModInfo *mod;
    if (CALL_NEW(run, mod, MB_field_new(&mod, 2, 4, NULL))) MB_mod_free(mod);
}

SCENARIO(echelon_form, 70, PLAIN) {
    const MBModInfo *mod = shared_handle(run, make_binary, free_field);
    size_t n = run->size, *rank = ARRAY(run, size_t, 1);
    E *A = ARRAY(run, E, n * (n + 9));
    CALL(run, T(rref)(mod, n, n + 9, rank, NULL, A, (ptrdiff_t)n + 9, 1));
}

/* Each handle holds the field's tables, whichever thread makes or frees it. */
SCENARIO(stored_factors, 9, PLAIN) {
    const MBModInfo *mod = shared_handle(run, make_odd, free_field);
    size_t n = run->size;
    E *A = ARRAY(run, E, n * n);
    MBLU *F;
    if (CALL_NEW(run, F, T(_lu_new)(&F, mod, n, n, A, (ptrdiff_t)n, 1))) MB_lu_free(F);
}
#endif
