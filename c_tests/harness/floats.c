#include "floats.h"

#include "check.h"

#include <fenv.h>

#if defined __x86_64__
#include <xmmintrin.h>
static uint64_t control(void) { return _mm_getcsr(); }
static void flush_subnormals(void) { _mm_setcsr(_mm_getcsr() | 0x8040); }
#elif defined __aarch64__
static uint64_t control(void) {
    uint64_t fpcr;
    __asm__ volatile("mrs %0, fpcr" : "=r"(fpcr));
    return fpcr;
}
static void flush_subnormals(void) { __asm__ volatile("msr fpcr, %0" : : "r"(control() | 1 << 24)); }
#else
static uint64_t control(void) { return (uint64_t)fegetround(); }
static void flush_subnormals(void) {}
#endif

void set_floats(FloatMode mode) {
    CHECK(fesetenv(FE_DFL_ENV) == 0);
    if (mode == TOWARD_ZERO) CHECK(fesetround(FE_TOWARDZERO) == 0);
    if (mode == UPWARD) CHECK(fesetround(FE_UPWARD) == 0);
    if (mode == DOWNWARD) CHECK(fesetround(FE_DOWNWARD) == 0);
    if (mode == NO_SUBNORMALS) flush_subnormals();
    if (mode == TRAPPING) feenableexcept(FE_ALL_EXCEPT);
    if (mode == FLAGGED) CHECK(feraiseexcept(FE_DIVBYZERO | FE_INVALID) == 0);
}

uint64_t float_state(void) { return control() << 32 | (uint64_t)fetestexcept(FE_ALL_EXCEPT); }
