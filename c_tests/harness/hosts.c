/* The ordeals of a host that goes its own way: with threads, fork, signals, floating point and cores. */
#include "case.h"
#include "interrupt.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

enum { CALLERS = 8, FORKS = 3, CANCEL_POINTS = 2, HASTE = 5 };

void many_callers(Case *c) {
    run_calmly(c);
    on_threads(CALLERS, 0, run_calmly, c);
}

static void *run_until_stopped(void *context) {
    Case *c = context;
    while (!c->stop) run_calmly(c);
    return NULL;
}

static void run_in_child(void *c) { run_calmly(c); }

void fork_during_call(Case *c) {
    size_t (*activity)(void) = c->scenario->traits & THREADED ? threads_started : calls_begun;
    pthread_t caller;
    run_calmly(c);
    CHECK(pthread_create(&caller, NULL, run_until_stopped, c) == 0);
    for (int f = 0; f < FORKS; f++) {
        for (size_t seen = activity(); activity() == seen;) sched_yield();
        CHECK(passes_in_child(run_in_child, c));
    }
    c->stop = 1;
    CHECK(pthread_join(caller, NULL) == 0);
}

void cancelling(Case *c) {
    size_t size = c->size;
    hasten_clock(HASTE);
    run_calmly(c);
    for (size_t point = 1; point <= CANCEL_POINTS; point++) {
        /* Guarded arrays are unmapped on return, so a worker that outlived the call would crash. */
        Conditions conditions = {.placement = BEFORE_GUARD, .cancel_at = point, .floats = TOWARD_ZERO};
        CHECK_OK(MB_set_local_threads(point == 1 ? 1 : WORKERS));
        Outcome outcome;
        do {
            note("size %zu, cancelled at report %zu", size, point);
            release_handles();
            long live = live_allocations();
            outcome = attempt(c->scenario, size, conditions);
            release_handles();
            outcome.leaked = live_allocations() - live;
            if (without_leak(outcome).status == MB_OK) size = grown(size, outcome, "reports progress");
        } while (outcome.status == MB_OK);
        run_calmly(c);
    }
}

void other_floats(Case *c) {
    for (FloatMode mode = USUAL_FLOATS; mode < FLOAT_MODES; mode++) {
        note("floating-point mode %d", mode);
        endure(c, (Conditions){.floats = mode});
    }
}

/* Grows the scenario until the handler comes in time to leave it. Guarded arrays are unmapped at once. */
static size_t leave(const Case *c, size_t size, long microseconds) {
    Conditions conditions = {.placement = BEFORE_GUARD, .signal_after = microseconds, .jumps = 1};
    for (;;) {
        note("size %zu, left after %ld microseconds", size, microseconds);
        release_handles();
        Outcome outcome = attempt(c->scenario, size, conditions);
        if (outcome.left) return size;
        size = grown(size, outcome, "lasts until a signal");
    }
}

void signals(Case *c) {
    CHECK_OK(MB_set_local_threads(WORKERS));
    Case larger = {.scenario = c->scenario, .size = leave(c, c->size, 100000)};
    /* Here a handler that waited for the end would be late. */
    leave(c, 2 * larger.size, 30000);
    CHECK_OK(MB_set_local_threads(1));
    leave(c, larger.size, 20000);
    release_handles();

    note("size %zu, with a handler that returns", larger.size);
    CHECK_OK(MB_set_local_threads(WORKERS));
    larger.digest = attempt(c->scenario, larger.size, CALM).digest;
    CHECK(endure(&larger, (Conditions){.signal_after = 5000}).signals > 0);
    check_alone();
    release_handles();
    run_calmly(c);
}

/* For conditions that the caller has set up. */
void plain_threads(Case *c) {
    if (c->scenario->traits & THREADED) CHECK(endure(c, CALM).threads > 0);
}

static void *call_pinned(void *context) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    CHECK(sched_setaffinity(0, sizeof one, &one) == 0);
    plain_threads(context);
    CHECK_EQ(threads_set_free(), threads_started() - 1);
    return NULL;
}

/* Needs two cores. */
void pinned_caller(Case *c) {
    CHECK_OK(MB_set_num_threads(0));
    on_threads(1, 0, call_pinned, c);
    plain_threads(c);
}

void sandbox(Case *c) {
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_sched_setaffinity, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){COUNT(rules), rules}) == 0);
    plain_threads(c);
}
