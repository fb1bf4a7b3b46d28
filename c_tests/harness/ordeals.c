/* main() of a survival program: `program ordeal [part of a scenario's name | --small]`.

   Each scenario meets the ordeal in a child process, in which MBLAS has not been called yet. --small leaves out
   the THREADED ones. */
#include "case.h"

#include <sys/mman.h>

static Scenario scenarios[512];
static size_t scenario_count;

void add_scenario(const char *name, void (*body)(Run *), size_t size, int traits) {
    CHECK(scenario_count < COUNT(scenarios));
    scenarios[scenario_count++] = (Scenario){name, body, size, traits};
}

static const struct {
    const char *name;
    Ordeal *body;
    int needs; /* the traits of the scenarios that it applies to */
} ORDEALS[] = {
    {"guard", guard_pages, PLAIN},       {"allocations", failing_allocations, PLAIN},
    {"threads", failing_threads, PLAIN}, {"cap", address_cap, PLAIN},
    {"stack", small_stack, PLAIN},       {"callers", many_callers, PLAIN},
    {"fork", fork_during_call, PLAIN},   {"floats", other_floats, PLAIN},
    {"cancel", cancelling, LONG},        {"signals", signals, LONG},
    {"pinned", pinned_caller, THREADED}, {"crowd", many_threads_under_a_cap, THREADED},
    {"storage", plain_threads, PLAIN},   {"sandbox", sandbox, PLAIN},
};

static Ordeal *ordeal;
static int needs;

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

/* For valgrind: every scenario once, in this process, on exactly sized heap blocks. THREADED ones only in one width. */
static int run_plainly(void) {
    for (size_t s = 0; s < scenario_count; s++) {
        Case c = {.scenario = &scenarios[s], .size = scenarios[s].size};
        const char *width = strchr(c.scenario->name, '/');
        if (c.scenario->traits & THREADED && width && strcmp(width, "/32") != 0) continue;
        note("%s", c.scenario->name);
        choose_threads(&c);
        measure(&c);
    }
    return !scenario_count;
}

int main(int argc, char **argv) {
    CHECK(argc > 1);
    if (strcmp(argv[1], "plain") == 0) return run_plainly();
    for (size_t o = 0; o < COUNT(ORDEALS); o++)
        if (strcmp(argv[1], ORDEALS[o].name) == 0) ordeal = ORDEALS[o].body, needs = ORDEALS[o].needs;
    if (!ordeal) FAIL("no ordeal is called %s", argv[1]);

    /* Shared, so that children can hand back what they find. */
    Case *c = mmap(NULL, sizeof *c, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(c != MAP_FAILED);
    size_t ran = 0, failed = 0;
    for (const Scenario *s = scenarios; s < scenarios + scenario_count; s++) {
        if (argc > 2 && (strcmp(argv[2], "--small") ? !strstr(s->name, argv[2]) : s->traits & THREADED)) continue;
        *c = (Case){.scenario = s, .size = s->size};
        ran++;
        if ((s->traits & needs) != needs || passes_in_child(undergo, c)) continue;
        fprintf(stderr, "FAILED %s at size %zu\n", s->name, c->size);
        failed++;
    }
    printf("%zu of %zu passed\n", ran - failed, ran);
    return failed || !ran;
}
