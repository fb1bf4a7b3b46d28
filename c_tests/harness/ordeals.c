/* main() of a survival program: `program ordeal [part of a scenario's name]`.

   Each scenario meets the ordeal in a child process, in which MBLAS has not been called yet. */
#include "trial.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <sys/mman.h>

enum { WORKERS = 3, CALLERS = 8, SMALL_STACK = 256 << 10, FORKS = 3, CANCEL_POINTS = 3 };
/* A scenario that has grown this large without keeping its promise never will. */
static const size_t MOST_BYTES = (size_t)1 << 30;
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

static Scenario scenarios[512];
static size_t scenario_count;

void add_scenario(const char *name, void (*body)(Run *), size_t size, int traits) {
    CHECK(scenario_count < COUNT(scenarios));
    scenarios[scenario_count++] = (Scenario){name, body, size, traits};
}

/* About doubles the work of a cubic routine. */
static size_t grown(size_t size, Outcome last, const char *promise) {
    if (last.bytes > MOST_BYTES) FAIL("no size up to %zu %s", size, promise);
    release_handles();
    return size + size / 3 + 1;
}

/* Runs the case; a success must give the undisturbed result. */
static Outcome endure(const Case *c, Conditions conditions) {
    Outcome outcome = attempt(c->scenario, c->size, conditions);
    if (outcome.status == MB_OK && outcome.digest != c->digest)
        FAIL("the result differs from that of an undisturbed run");
    return outcome;
}

static Outcome without_leak(Outcome outcome) {
    if (outcome.leaked > 0) FAIL("%ld allocations leaked", outcome.leaked);
    return outcome;
}

static void measure(void *context) {
    Case *c = context;
    Outcome outcome = attempt(c->scenario, c->size, CALM);
    while (c->scenario->traits & THREADED && !outcome.threads) {
        c->size = grown(c->size, outcome, "starts a thread");
        outcome = attempt(c->scenario, c->size, CALM);
    }
    c->digest = outcome.digest;
    release_handles();
}

static void *run_calmly(void *c) {
    endure(c, CALM);
    return NULL;
}

/* Runs under the case's conditions, then shows that the library still works. */
static void run_and_recover(void *context) {
    Case *c = context;
    c->refused = endure(c, c->conditions).refused;
    run_calmly(c);
}

static void guard_pages(Case *c) {
    note("operands that end at a guard page");
    endure(c, (Conditions){.placement = BEFORE_GUARD});
    note("operands that start at a guard page");
    endure(c, (Conditions){.placement = AFTER_GUARD});
}

/* Every request in turn. Threads order theirs at random anyway, so there the later ones are sampled. */
static size_t next_request(const Case *c, size_t k) {
    return k + (c->scenario->traits & THREADED && k > 100 ? k / 8 : 1);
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

static void failing_allocations(Case *c) { refuse_each(c, ALLOCATION); }

static void failing_threads(Case *c) { refuse_each(c, THREAD_START); }

static void address_cap(Case *c) {
    for (size_t slack = 0; slack <= 16 << 20; slack = slack ? 4 * slack : 64 << 10) {
        note("%zu bytes of address space to spare", slack);
        c->conditions = (Conditions){.capped = 1, .slack = slack};
        CHECK(passes_in_child(run_and_recover, c));
    }
}

static void many_callers(Case *c) {
    run_calmly(c);
    on_threads(CALLERS, 0, run_calmly, c);
}

static void small_stack(Case *c) { on_threads(1, SMALL_STACK, run_calmly, c); }

static void *run_until_stopped(void *context) {
    Case *c = context;
    while (!c->stop) run_calmly(c);
    return NULL;
}

static void run_in_child(void *c) { run_calmly(c); }

static void fork_during_call(Case *c) {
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

static void cancelling(Case *c) {
    if (!(c->scenario->traits & LONG)) return;
    size_t size = c->size;
    run_calmly(c);
    for (size_t point = 1; point <= CANCEL_POINTS; point++) {
        /* Guarded arrays are unmapped on return, so a worker that outlived the call would crash. */
        Conditions conditions = {.placement = BEFORE_GUARD, .cancel_at = point};
        CHECK_OK(MB_set_local_threads(point == 1 ? WORKERS : point == 2 ? 2 : 1));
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

static const struct {
    const char *name;
    void (*body)(Case *);
} ORDEALS[] = {{"guard", guard_pages}, {"allocations", failing_allocations},
               {"threads", failing_threads}, {"cap", address_cap},
               {"callers", many_callers}, {"stack", small_stack},
               {"fork", fork_during_call}, {"cancel", cancelling}};

static void (*ordeal)(Case *);

/* Other scenarios keep the default, so that the ordeals also reach the code that finds it. */
static void choose_threads(const Case *c) {
    if (c->scenario->traits & THREADED) CHECK_OK(MB_set_num_threads(WORKERS));
}

static void undergo(void *context) {
    Case *c = context;
    choose_threads(c);
    CHECK(passes_in_child(measure, c));
    ordeal(c);
}

/* For valgrind: every scenario once, in this process, on exactly sized heap blocks. */
static int run_plainly(void) {
    for (size_t s = 0; s < scenario_count; s++) {
        Case c = {.scenario = &scenarios[s], .size = scenarios[s].size};
        note("%s", c.scenario->name);
        choose_threads(&c);
        measure(&c);
    }
    printf("%zu ran\n", scenario_count);
    return !scenario_count;
}

int main(int argc, char **argv) {
    CHECK(argc > 1);
    if (strcmp(argv[1], "plain") == 0) return run_plainly();
    for (size_t o = 0; o < COUNT(ORDEALS); o++)
        if (strcmp(argv[1], ORDEALS[o].name) == 0) ordeal = ORDEALS[o].body;
    if (!ordeal) FAIL("no ordeal is called %s", argv[1]);

    /* Shared, so that children can hand back what they find. */
    Case *c = mmap(NULL, sizeof *c, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(c != MAP_FAILED);
    size_t ran = 0, failed = 0;
    for (const Scenario *s = scenarios; s < scenarios + scenario_count; s++) {
        if (argc > 2 && !strstr(s->name, argv[2])) continue;
        *c = (Case){.scenario = s, .size = s->size};
        ran++;
        if (passes_in_child(undergo, c)) continue;
        fprintf(stderr, "FAILED %s at size %zu\n", s->name, c->size);
        failed++;
    }
    printf("%zu of %zu passed\n", ran - failed, ran);
    return failed || !ran;
}
