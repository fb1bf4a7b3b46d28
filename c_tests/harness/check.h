/* Assertions, test registration and plain modular arithmetic for every C test. */
#ifndef CHECK_H
#define CHECK_H

#include <mblas.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define QUOTE_(text) #text
#define QUOTE(text) QUOTE_(text)

/* Files that include width.h are compiled once per width, which their test names carry. */
#ifdef WIDTH
#define LABEL(name) #name "/" QUOTE(WIDTH)
#else
#define LABEL(name) #name
#endif

/* Defines a test. Each runs in a process of its own, in which MBLAS has not been called yet. */
#define TEST(name)                                                                                 \
    static void test_##name(void);                                                                 \
    __attribute__((constructor)) static void add_##name(void) {                                    \
        add_test(LABEL(name), test_##name);                                                        \
    }                                                                                              \
    static void test_##name(void)
void add_test(const char *name, void (*body)(void));

#define FAIL(...) fail(__FILE__, __LINE__, __VA_ARGS__)
#define CHECK(condition) ((condition) ? (void)0 : FAIL("%s", #condition))
#define CHECK_EQ(got, want) check_equal(__FILE__, __LINE__, #got, (uint64_t)(got), (uint64_t)(want))
#define CHECK_OK(call) check_status(__FILE__, __LINE__, (call), MB_OK, NULL, NULL)
/* The call gives `status` and a message "<function>: <argument>: <cause>". A null `argument`
   accepts any. */
#define CHECK_FAILS(call, status, function, argument)                                              \
    check_status(__FILE__, __LINE__, (call), status, function, argument)

__attribute__((noreturn, format(printf, 3, 4))) void fail(const char *file, int line,
                                                          const char *format, ...);
void check_equal(const char *file, int line, const char *what, uint64_t got, uint64_t want);
void check_status(const char *file, int line, MBStatus got, MBStatus want, const char *function,
                  const char *argument);
/* Describes the case at hand, to be printed if a check fails on this thread. */
__attribute__((format(printf, 1, 2))) void note(const char *format, ...);

/* Runs body(context) in a child process. False, with the reason printed, if it fails, crashes or
   hangs. */
int passes_in_child(void (*body)(void *), void *context);
/* Runs body(context) on `count` new threads at once, with stacks of the given size (0: default). */
void on_threads(size_t count, size_t stack_bytes, void *(*body)(void *), void *context);

/* Seeded pseudo-random numbers: from the given state, or from this thread's. */
uint64_t next_random(uint64_t *state);
void fill_random(uint64_t *state, void *data, size_t bytes);
void reseed(uint64_t seed);
uint64_t random_bits(void);
void randomize(void *data, size_t bytes);

/* calloc that cannot fail, and a modulus likewise. */
void *allocate(size_t count, size_t size);
MBModInfo *modulus(uint64_t p);

static inline uint64_t largest_modulus(int width) { return width < 64 ? UINT64_C(1) << width : UINT64_MAX; }

/* Reference arithmetic. Arguments need not be reduced. */
static inline uint64_t mul_add_mod(uint64_t a, uint64_t b, uint64_t c, uint64_t p) {
    return (uint64_t)(((unsigned __int128)a * b + c) % p);
}
static inline uint64_t add_mod(uint64_t a, uint64_t b, uint64_t p) { return mul_add_mod(1, a, b, p); }
static inline uint64_t mul_mod(uint64_t a, uint64_t b, uint64_t p) { return mul_add_mod(a, b, 0, p); }
static inline uint64_t neg_mod(uint64_t a, uint64_t p) { return (p - a % p) % p; }
static inline uint64_t residue(__int128 a, uint64_t p) { return (uint64_t)((a % p + p) % p); }

#endif
