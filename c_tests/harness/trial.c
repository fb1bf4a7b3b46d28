#include "trial.h"

#include "cap.h"
#include "interrupt.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MOST_ARRAYS = 32, MOST_HANDLES = 8 };

typedef struct {
    unsigned char *data, *mapping;
    size_t bytes, mapped;
} Array;

typedef struct Trial {
    Conditions conditions;
    Outcome outcome;
    Array arrays[MOST_ARRAYS];
    size_t array_count, calls;
    uint64_t digest_before;
    pthread_t caller;
    uint64_t floats_before;
    sigset_t mask_before;
    sigjmp_buf exit;
} Trial;

/* Found by `make` or by `p`. The first run fills the table, before any threads read it. */
typedef struct {
    void *(*make)(Run *);
    uint64_t p;
    void *handle;
    void (*release)(void *);
} Handle;

static Handle handles[MOST_HANDLES];
static size_t handle_count;
static atomic_size_t calls;

size_t calls_begun(void) { return calls; }

static Array guarded_array(size_t bytes, Placement placement) {
    size_t page = (size_t)getpagesize(), usable = (bytes + page - 1) / page * page;
    Array array = {.bytes = bytes, .mapped = usable + 2 * page};
    array.mapping = mmap(NULL, array.mapped, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(array.mapping != MAP_FAILED);
    CHECK(mprotect(array.mapping + page, usable, PROT_READ | PROT_WRITE) == 0);
    array.data = array.mapping + page + (placement == BEFORE_GUARD ? usable - bytes : 0);
    return array;
}

void *new_array(Run *run, size_t bytes) {
    Trial *trial = run->trial;
    Placement placement = trial->conditions.placement;
    CHECK(trial->array_count < MOST_ARRAYS);
    Array array = placement == ON_HEAP ? (Array){.data = allocate(bytes, 1), .bytes = bytes}
                                       : guarded_array(bytes, placement);
    fill_random(&run->seed, array.data, bytes);
    trial->arrays[trial->array_count++] = array;
    trial->outcome.bytes += bytes;
    return array.data;
}

static void free_arrays(Trial *trial) {
    for (Array *array = trial->arrays; array < trial->arrays + trial->array_count; array++) {
        if (array->mapping) CHECK(munmap(array->mapping, array->mapped) == 0);
        else free(array->data);
    }
}

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15;
    return hash ^ hash >> 32;
}

static uint64_t digest(const Trial *trial) {
    uint64_t hash = 1, word;
    for (const Array *array = trial->arrays; array < trial->arrays + trial->array_count; array++) {
        size_t b = 0;
        for (; b + sizeof word <= array->bytes; b += sizeof word) {
            memcpy(&word, array->data + b, sizeof word);
            hash = mix(hash, word);
        }
        for (; b < array->bytes; b++) hash = mix(hash, array->data[b]);
    }
    return hash;
}

static void *find_or_make(Run *run, Handle wanted) {
    for (size_t h = 0; h < handle_count; h++)
        if (handles[h].make == wanted.make && handles[h].p == wanted.p) return handles[h].handle;
    Trial own = {0};
    wanted.handle = wanted.make ? wanted.make(&(Run){run->size, 2, &own}) : modulus(wanted.p);
    free_arrays(&own);
    CHECK(handle_count < MOST_HANDLES);
    handles[handle_count++] = wanted;
    return wanted.handle;
}

void *shared_handle(Run *run, void *(*make)(Run *), void (*release)(void *)) {
    return find_or_make(run, (Handle){.make = make, .release = release});
}

static void release_modulus(void *mod) { MB_mod_free(mod); }

const MBModInfo *shared_modulus(Run *run, uint64_t p) {
    return find_or_make(run, (Handle){.p = p, .release = release_modulus});
}

void release_handles(void) {
    while (handle_count) {
        Handle *last = &handles[--handle_count];
        last->release(last->handle);
        *last = (Handle){0};
    }
}

/* The host finds its own state, after a call and in a callback. */
static void check_host_state(const Trial *trial) {
    if (float_state() != trial->floats_before) FAIL("the floating-point environment has changed");
    sigset_t mask;
    CHECK(pthread_sigmask(SIG_BLOCK, NULL, &mask) == 0);
    for (int signal = 1; signal < NSIG; signal++)
        CHECK_EQ(sigismember(&mask, signal), sigismember(&trial->mask_before, signal));
}

static int report(void *user, double done) {
    Trial *trial = user;
    CHECK(pthread_equal(pthread_self(), trial->caller));
    check_host_state(trial);
    CHECK(done >= 0 && done <= 1);
    /* What a callback changes is the host's from then on. */
    set_floats(trial->outcome.reports % 2 ? UPWARD : DOWNWARD);
    trial->floats_before = float_state();
    return ++trial->outcome.reports == trial->conditions.cancel_at;
}

void begin_call(Run *run) {
    Trial *trial = run->trial;
    const Conditions *c = &trial->conditions;
    trial->calls++;
    trial->outcome.threads = threads_started();
    if (c->capped || c->last_refused) trial->digest_before = digest(trial);
    if (c->cancel_at) CHECK_OK(MB_set_progress(report, trial));
    if (c->capped) cap_address_space(c->slack);
    if (c->last_refused) refuse(c->resource, c->first_refused, c->last_refused);
    CHECK(pthread_sigmask(SIG_BLOCK, NULL, &trial->mask_before) == 0);
    set_floats(c->floats);
    trial->floats_before = float_state();
    if (c->signal_after) arm_interrupt(c->signal_after, c->jumps ? &trial->exit : NULL);
    calls++;
}

int end_call(Run *run, MBStatus status) {
    Trial *trial = run->trial;
    const Conditions *c = &trial->conditions;
    Outcome *outcome = &trial->outcome;
    if (c->signal_after) outcome->signals = disarm_interrupt();
    check_host_state(trial);
    set_floats(USUAL_FLOATS);
    if (c->last_refused) outcome->refused = stop_refusing(c->resource);
    if (c->capped) lift_address_cap();
    outcome->status = status;
    outcome->threads = threads_started() - outcome->threads;

    int starved = c->capped || (outcome->refused && c->resource == ALLOCATION);
    if (c->cancel_at && outcome->reports >= c->cancel_at) {
        CHECK_EQ(status, MB_ECANCELLED);
    } else if (starved && status == MB_ENOMEM) {
        if (digest(trial) != trial->digest_before) FAIL("MB_ENOMEM, but an array has changed");
    } else {
        CHECK_OK(status);
    }
    if (status != MB_OK) CHECK(strncmp(MB_last_error(), "MB", 2) == 0);
    if (c->cancel_at) CHECK_OK(MB_set_progress(NULL, NULL));
    return status == MB_OK;
}

/* Whether the scenario ran to its end. */
static int run_to_end(const Scenario *scenario, size_t size, Trial *trial) {
    if (sigsetjmp(trial->exit, 1)) return 0;
    scenario->body(&(Run){size, 1, trial});
    return 1;
}

Outcome attempt(const Scenario *scenario, size_t size, Conditions conditions) {
    Trial trial = {.conditions = conditions, .caller = pthread_self()};
    long live = live_allocations();
    trial.outcome.left = !run_to_end(scenario, size, &trial);
    CHECK_EQ(trial.calls, 1);
    if (!trial.outcome.left) trial.outcome.digest = digest(&trial);
    free_arrays(&trial);
    if (trial.outcome.left) check_clean_exit();
    trial.outcome.leaked = live_allocations() - live;
    return trial.outcome;
}
