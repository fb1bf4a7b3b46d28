#include "case.h"

/* A scenario that has grown this large without keeping its promise never will. */
static const size_t MOST_BYTES = (size_t)1 << 30;

size_t grown(size_t size, Outcome last, const char *promise) {
    if (last.bytes > MOST_BYTES) FAIL("no size up to %zu %s", size, promise);
    release_handles();
    return size + size / 3 + 1;
}

Outcome endure(const Case *c, Conditions conditions) {
    Outcome outcome = attempt(c->scenario, c->size, conditions);
    if (outcome.status == MB_OK && outcome.digest != c->digest)
        FAIL("the result differs from that of an undisturbed run");
    return outcome;
}

Outcome without_leak(Outcome outcome) {
    if (outcome.leaked > 0) FAIL("%ld allocations leaked", outcome.leaked);
    return outcome;
}

void measure(void *context) {
    Case *c = context;
    Outcome outcome = attempt(c->scenario, c->size, CALM);
    while (c->scenario->traits & THREADED && !outcome.threads) {
        c->size = grown(c->size, outcome, "starts a thread");
        outcome = attempt(c->scenario, c->size, CALM);
    }
    c->digest = outcome.digest;
    release_handles();
}

void *run_calmly(void *c) {
    endure(c, CALM);
    return NULL;
}
