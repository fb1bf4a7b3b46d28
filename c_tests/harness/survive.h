/* Scenarios: calls that the harness repeats under every ordeal that a host can put us through.

       SCENARIO(sum, 100, PLAIN) {
           size_t n = run->size;
           const MBModInfo *mod = shared_modulus(run, 7);
           E *z = ARRAY(run, E, n), *x = ARRAY(run, E, n);
           CALL(run, T(addv)(mod, n, z, 1, x, 1));
       }

   A scenario makes one CALL and must be repeatable: all its randomness comes from `run`. Its result
   is the final content of all its arrays, which must equal that of an undisturbed run. After
   MB_ENOMEM they must be as they were before the CALL. */
#ifndef SURVIVE_H
#define SURVIVE_H

#include "check.h"

/* What a scenario promises once its size is large enough; the harness finds that size. */
enum {
    PLAIN = 0,
    THREADED = 1, /* it starts threads */
    LONG = 2      /* it reports progress and can be cancelled; this costs about 2 s to test */
};

typedef struct {
    size_t size;           /* the scenario's scale: the declared one or, for some ordeals, more */
    uint64_t seed;         /* for next_random(&run->seed) */
    struct Trial *trial;   /* the harness's own */
} Run;

#define SCENARIO(name, size, traits)                                                               \
    static void scenario_##name(Run *run);                                                         \
    __attribute__((constructor)) static void add_##name(void) {                                    \
        add_scenario(LABEL(name), scenario_##name, size, traits);                                  \
    }                                                                                              \
    static void scenario_##name(Run *run)
void add_scenario(const char *name, void (*body)(Run *), size_t size, int traits);

/* An operand full of random bits, freed by the harness. Scalar outputs are arrays of one. */
#define ARRAY(run, type, count) ((type *)new_array(run, (count) * sizeof(type)))
void *new_array(Run *run, size_t bytes);

/* A handle that is made once and then shared by all runs and threads. `make` gets a Run of its own,
   of the same size, whose arrays are freed when it returns. */
void *shared_handle(Run *run, void *(*make)(Run *), void (*release)(void *));
const MBModInfo *shared_modulus(Run *run, uint64_t p);

/* Makes the call under the ordeal. True if it succeeded. */
#define CALL(run, call) (begin_call(run), end_call(run, call))
/* The same for a constructor, which must store NULL in `handle` when it fails. If it succeeds, copy
   what the handle holds into new arrays and free it. */
#define CALL_NEW(run, handle, call)                                                                \
    ((handle) = (void *)(run), CALL(run, call) ? 1 : (CHECK((handle) == NULL), 0))
void begin_call(Run *run);
int end_call(Run *run, MBStatus status);

#endif
