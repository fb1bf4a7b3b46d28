/* Stand-ins for library calls, each with a fault that the ordeal it is named after must catch. */
#include "survive.h"

#include <fenv.h>
#include <pthread.h>
#include <signal.h>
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

static MBStatus divide(double *x) {
    volatile double three = 3;
    int flags = fetestexcept(FE_ALL_EXCEPT);
    *x = 1 / three;
    feclearexcept(FE_ALL_EXCEPT & ~flags);
    return MB_OK;
}

SCENARIO(floats_rounding, 1, PLAIN) {
    double *x = ARRAY(run, double, 1);
    CALL(run, divide(x));
}

SCENARIO(floats_flags, 1, PLAIN) { CALL(run, feraiseexcept(FE_INEXACT)); }

static void *write_for_ever(void *cell) {
    for (;;) *(volatile char *)cell = 1;
    return NULL;
}

static MBStatus leave_a_worker_behind(size_t size) {
    if (size == 1) return MB_OK;
    volatile char frame[4096];
    pthread_t worker;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    CHECK(pthread_create(&worker, NULL, write_for_ever, (void *)frame) == 0);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    for (;;) pause();
    return MB_OK;
}

SCENARIO(signals_stray_worker, 1, LONG) { CALL(run, leave_a_worker_behind(run->size)); }
