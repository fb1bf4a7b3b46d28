#include "cap.h"

#include "check.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

static struct rlimit uncapped;

/* The main stack grows on demand, and could not under the cap: grow it to what callers must have. */
__attribute__((noinline)) static void grow_stack(void) {
    volatile char stack[256 << 10];
    for (size_t i = sizeof stack; i > 0; i -= 1024) stack[i - 1] = 0;
}

void cap_address_space(size_t slack) {
    /* Keep malloc from serving the call out of memory that it already holds. */
    mallopt(M_TOP_PAD, 0);
    mallopt(M_MMAP_THRESHOLD, 4096);
    malloc_trim(0);
    grow_stack();
    size_t pages;
    FILE *statm = fopen("/proc/self/statm", "r");
    CHECK(statm && fscanf(statm, "%zu", &pages) == 1 && fclose(statm) == 0);
    CHECK(getrlimit(RLIMIT_AS, &uncapped) == 0);
    struct rlimit capped = {pages * (size_t)getpagesize() + slack, uncapped.rlim_max};
    CHECK(setrlimit(RLIMIT_AS, &capped) == 0);
}

void lift_address_cap(void) { CHECK(setrlimit(RLIMIT_AS, &uncapped) == 0); }
