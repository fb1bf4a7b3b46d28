/* main() of a suite program: runs every test, or those whose names contain the argument. */
#include "check.h"

typedef struct {
    const char *name;
    void (*body)(void);
} Test;

static Test tests[1024];
static size_t test_count;

void add_test(const char *name, void (*body)(void)) {
    CHECK(test_count < COUNT(tests));
    tests[test_count++] = (Test){name, body};
}

static void run_test(void *test) { ((Test *)test)->body(); }

int main(int argc, char **argv) {
    size_t ran = 0, failed = 0;
    for (size_t t = 0; t < test_count; t++) {
        if (argc > 1 && !strstr(tests[t].name, argv[1])) continue;
        ran++;
        if (passes_in_child(run_test, &tests[t])) continue;
        fprintf(stderr, "FAILED %s\n", tests[t].name);
        failed++;
    }
    printf("%zu of %zu passed\n", ran - failed, ran);
    return failed || !ran;
}
