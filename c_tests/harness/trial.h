/* One run of a scenario under given conditions: what the ordeals are made of. */
#ifndef TRIAL_H
#define TRIAL_H

#include "faults.h"
#include "floats.h"
#include "survive.h"

typedef struct {
    const char *name;
    void (*body)(Run *);
    size_t size;
    int traits;
} Scenario;

typedef enum { ON_HEAP, BEFORE_GUARD, AFTER_GUARD } Placement;

/* All zero for an undisturbed run. */
typedef struct {
    Placement placement;
    Resource resource;
    size_t first_refused, last_refused;
    int capped;
    size_t slack;
    size_t cancel_at; /* the progress report, counted from 1, that cancels */
    FloatMode floats;
    long signal_after; /* microseconds */
    int jumps;         /* whether the signal's handler leaves the call */
} Conditions;

typedef struct {
    MBStatus status;
    uint64_t digest; /* of all arrays at the end */
    size_t bytes;    /* in all arrays */
    size_t refused, threads, reports, signals;
    int left;        /* by a jump; then there is no status or digest */
    long leaked;     /* meaningful once the handles exist, and with no other caller at work */
} Outcome;

Outcome attempt(const Scenario *scenario, size_t size, Conditions conditions);
/* Frees the shared handles, which belong to one scenario at one size. */
void release_handles(void);
/* How many CALLs have begun, on all threads. */
size_t calls_begun(void);

#endif
