#include "interrupt.h"

#include "check.h"

#include <signal.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static const long LATEST_MICROSECONDS = 500000;

static sigjmp_buf *volatile jump_target;
static volatile size_t handled;
/* By the calling thread's CPU time, which runs no faster than the timer. */
static volatile long due, came;

static long thread_microseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static void handle(int signal) {
    (void)signal;
    handled++;
    came = thread_microseconds();
    if (jump_target) siglongjmp(*jump_target, 1);
}

void arm_interrupt(long microseconds, sigjmp_buf *target) {
    struct timeval delay = {microseconds / 1000000, microseconds % 1000000}, never = {0};
    jump_target = target;
    handled = 0;
    due = thread_microseconds() + microseconds;
    CHECK(sigaction(SIGPROF, &(struct sigaction){.sa_handler = handle}, NULL) == 0);
    CHECK(setitimer(ITIMER_PROF, &(struct itimerval){target ? never : delay, delay}, NULL) == 0);
}

size_t disarm_interrupt(void) {
    jump_target = NULL;
    CHECK(setitimer(ITIMER_PROF, &(struct itimerval){0}, NULL) == 0);
    return handled;
}

__attribute__((noinline)) void check_clean_exit(void) {
    volatile unsigned char stack[256 << 10];
    for (size_t i = 0; i < sizeof stack; i++) stack[i] = 0xa5;
    if (came - due > LATEST_MICROSECONDS) FAIL("the handler came %ld microseconds late", came - due);
    usleep(50000);
    for (size_t i = 0; i < sizeof stack; i++)
        if (stack[i] != 0xa5) FAIL("the stack has changed after the jump");
}

void check_alone(void) {
    struct stat threads;
    for (int wait = 0; wait < 5000; wait++) {
        CHECK(stat("/proc/self/task", &threads) == 0);
        if (threads.st_nlink == 3) return;
        usleep(1000);
    }
    FAIL("%ld threads are left over", (long)threads.st_nlink - 3);
}
