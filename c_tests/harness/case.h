/* What the ordeals share, and their list. */
#ifndef CASE_H
#define CASE_H

#include "trial.h"

#include <stdatomic.h>

/* The threads of a THREADED scenario. */
enum { WORKERS = 3 };
static const Conditions CALM = {0};

/* A scenario at one size, and what an undisturbed run of it gives. */
typedef struct {
    const Scenario *scenario;
    size_t size;
    uint64_t digest;
    Conditions conditions; /* in: for the next child */
    size_t refused;        /* out: from the last child */
    atomic_int stop;
} Case;

/* About doubles the work of a cubic routine. Fails once the `last` run was too large to keep the promise. */
size_t grown(size_t size, Outcome last, const char *promise);
/* Runs the case; a success must give the undisturbed result. */
Outcome endure(const Case *c, Conditions conditions);
/* Finds the case's digest, and first the size from which it is THREADED if it should be. */
void measure(void *c);
void *run_calmly(void *c);

typedef void Ordeal(Case *);
/* resources.c */
Ordeal guard_pages, failing_allocations, failing_threads, address_cap, many_threads_under_a_cap, small_stack;
/* hosts.c */
Ordeal many_callers, fork_during_call, cancelling, other_floats, signals, plain_threads, pinned_caller, sandbox;

Outcome without_leak(Outcome outcome);

#endif
