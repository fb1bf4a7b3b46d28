#include "check.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdarg.h>
#include <sys/wait.h>
#include <unistd.h>

/* Far above what any test takes, even under an emulator: it only turns a hang into a failure. */
enum { HANG_SECONDS = 240, MOST_THREADS = 16 };

static __thread char current_note[256];
static __thread uint64_t thread_seed = 1;

void note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(current_note, sizeof current_note, format, arguments);
    va_end(arguments);
}

void fail(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s:%d: ", file, line);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fprintf(stderr, current_note[0] ? "\n  with %s\n" : "%s\n", current_note);
    _exit(1);
}

void check_equal(const char *file, int line, const char *what, uint64_t got, uint64_t want) {
    if (got != want) fail(file, line, "%s is %" PRIu64 ", not %" PRIu64, what, got, want);
}

void check_status(const char *file, int line, MBStatus got, MBStatus want, const char *function,
                  const char *argument) {
    if (got != want)
        fail(file, line, "status %d (%s), not %d (%s); last error \"%s\"", got, MB_strerror(got),
             want, MB_strerror(want), MB_last_error());
    if (want == MB_OK) return;
    char start[128];
    size_t length = (size_t)snprintf(start, sizeof start, argument ? "%s: %s: " : "%s: ", function,
                                     argument);
    if (strncmp(MB_last_error(), start, length) != 0 || strlen(MB_last_error()) == length)
        fail(file, line, "message \"%s\" is not \"%s<cause>\"", MB_last_error(), start);
}

int passes_in_child(void (*body)(void *), void *context) {
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(HANG_SECONDS);
        body(context);
        _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child);
    if (WIFSIGNALED(status)) fprintf(stderr, "killed: %s\n", strsignal(WTERMSIG(status)));
    return status == 0;
}

void on_threads(size_t count, size_t stack_bytes, void *(*body)(void *), void *context) {
    pthread_t threads[MOST_THREADS];
    pthread_attr_t attributes;
    CHECK(count <= MOST_THREADS && pthread_attr_init(&attributes) == 0);
    if (stack_bytes) CHECK(pthread_attr_setstacksize(&attributes, stack_bytes) == 0);
    for (size_t t = 0; t < count; t++)
        CHECK(pthread_create(&threads[t], &attributes, body, context) == 0);
    for (size_t t = 0; t < count; t++) CHECK(pthread_join(threads[t], NULL) == 0);
    pthread_attr_destroy(&attributes);
}

/* SplitMix64. */
uint64_t next_random(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

void fill_random(uint64_t *state, void *data, size_t bytes) {
    unsigned char *at = data;
    uint64_t word = next_random(state);
    for (; bytes >= sizeof word; at += sizeof word, bytes -= sizeof word) {
        memcpy(at, &word, sizeof word);
        word = next_random(state);
    }
    if (bytes) memcpy(at, &word, bytes);
}

void reseed(uint64_t seed) { thread_seed = seed; }

uint64_t random_bits(void) { return next_random(&thread_seed); }

void randomize(void *data, size_t bytes) { fill_random(&thread_seed, data, bytes); }

void *allocate(size_t count, size_t size) {
    void *data = calloc(count ? count : 1, size);
    CHECK(data);
    return data;
}

MBModInfo *modulus(uint64_t p) {
    MBModInfo *mod = NULL;
    CHECK_OK((p >> 32 ? MB_mod_new64 : MB_mod_new)(&mod, p));
    return mod;
}
