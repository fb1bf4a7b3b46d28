/* Stand-ins for library calls, each with a fault that the ordeal it is named after must catch. */
#include "survive.h"

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

__attribute__((constructor)) static void leave_no_core_files(void) {
    CHECK(setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}) == 0);
}

/* Sets MB_last_error(), as a real failure would. */
static MBStatus failure(MBStatus status) {
    CHECK(MB_mod_get(NULL, NULL) != MB_OK);
    return status;
}

static MBStatus read_cell(const volatile char *cell) {
    (void)*cell;
    return MB_OK;
}

SCENARIO(guard_overrun, 10, PLAIN) {
    char *x = ARRAY(run, char, run->size);
    CALL(run, read_cell(x + run->size));
}

SCENARIO(guard_underrun, 10, PLAIN) {
    char *x = ARRAY(run, char, run->size);
    CALL(run, read_cell(x - 1));
}

static MBStatus write_then_allocate(char *x) {
    ++*x;
    void *volatile block = malloc(1 << 20);
    if (!block) return failure(MB_ENOMEM);
    free(block);
    return MB_OK;
}

SCENARIO(allocations_and_cap_early_write, 1, PLAIN) {
    char *x = ARRAY(run, char, 1);
    CALL(run, write_then_allocate(x));
}

static MBStatus leak_on_failure(void) {
    void *volatile first = malloc(1), *volatile second = malloc(1);
    if (!first || !second) return failure(MB_ENOMEM);
    free(first);
    free(second);
    return MB_OK;
}

SCENARIO(allocations_leak, 1, PLAIN) { CALL(run, leak_on_failure()); }

static void *increment(void *x) {
    ++*(char *)x;
    return NULL;
}

static MBStatus drop_work_without_thread(char *x) {
    pthread_t worker;
    if (pthread_create(&worker, NULL, increment, x) == 0) pthread_join(worker, NULL);
    return MB_OK;
}

SCENARIO(threads_lost_work, 1, THREADED) {
    char *x = ARRAY(run, char, 1);
    CALL(run, drop_work_without_thread(x));
}

static MBStatus use_deep_stack(void) {
    volatile char frame[300 << 10];
    for (size_t i = sizeof frame; i > 0; i -= 1024) frame[i - 1] = 0;
    return MB_OK;
}

SCENARIO(stack_deep_frame, 1, PLAIN) { CALL(run, use_deep_stack()); }

static MBStatus use_global_state(char *x) {
    static _Atomic char calls_under_way;
    *x = calls_under_way++;
    usleep(200000);
    calls_under_way--;
    return MB_OK;
}

SCENARIO(callers_and_fork_global_state, 1, PLAIN) {
    char *x = ARRAY(run, char, 1);
    CALL(run, use_global_state(x));
}
