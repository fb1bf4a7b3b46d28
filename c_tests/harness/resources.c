/* The ordeals in which memory, threads or stack are short. */
#include "case.h"

enum { SMALL_STACK = 256 << 10, CROWD = 64 };

/* Runs under the case's conditions, then shows that the library still works. */
static void run_and_recover(void *context) {
    Case *c = context;
    c->refused = endure(c, c->conditions).refused;
    run_calmly(c);
}

void guard_pages(Case *c) {
    note("operands that end at a guard page");
    endure(c, (Conditions){.placement = BEFORE_GUARD});
    note("operands that start at a guard page");
    endure(c, (Conditions){.placement = AFTER_GUARD});
}

/* Every request in turn. Threads order theirs at random anyway, so there the later ones are sampled. */
static size_t next_request(const Case *c, size_t k) {
    return k + (c->scenario->traits & THREADED && k > 30 ? k / 6 : 1);
}

static void refuse_each(Case *c, Resource resource) {
    /* Everything from the k-th request on, in fresh processes so that first-use set-up is hit too. */
    size_t k = 0;
    do {
        note("request %zu and all later ones refused", k = next_request(c, k));
        c->conditions = (Conditions){.resource = resource, .first_refused = k, .last_refused = SIZE_MAX};
        CHECK(passes_in_child(run_and_recover, c));
    } while (c->refused);

    run_calmly(c);
    Conditions one = {.resource = resource};
    do note("request %zu refused", one.first_refused = one.last_refused = next_request(c, one.last_refused));
    while (without_leak(endure(c, one)).refused);
}

void failing_allocations(Case *c) { refuse_each(c, ALLOCATION); }

void failing_threads(Case *c) { refuse_each(c, THREAD_START); }

void address_cap(Case *c) {
    for (size_t slack = 0; slack <= 16 << 20; slack = slack ? 4 * slack : 64 << 10) {
        note("%zu bytes of address space to spare", slack);
        c->conditions = (Conditions){.capped = 1, .slack = slack};
        CHECK(passes_in_child(run_and_recover, c));
    }
}

static void run_under_cap(void *context) {
    Case *c = context;
    c->refused = endure(c, c->conditions).status != MB_OK;
}

static int fits(Case *c, size_t threads, size_t slack) {
    note("%zu threads, %zu bytes of address space to spare", threads, slack);
    CHECK_OK(MB_set_num_threads(threads));
    c->conditions = (Conditions){.capped = 1, .slack = slack};
    CHECK(passes_in_child(run_under_cap, c));
    return !c->refused;
}

/* What one thread can do in some room, many can too. */
void many_threads_under_a_cap(Case *c) {
    c->size += c->size / 2;
    CHECK(passes_in_child(measure, c));
    size_t slack = 256 << 10;
    while (!fits(c, 1, slack)) slack *= 2;
    for (; slack < 1 << 30; slack *= 7) CHECK(fits(c, CROWD, slack));
}

void small_stack(Case *c) { on_threads(1, SMALL_STACK, run_calmly, c); }
