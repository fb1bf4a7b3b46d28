/* The floating-point environments that a host may call from. */
#ifndef FLOATS_H
#define FLOATS_H

#include <stdint.h>

typedef enum {
    USUAL_FLOATS, /* with no flag raised */
    TOWARD_ZERO,
    UPWARD,
    DOWNWARD,
    NO_SUBNORMALS, /* as linking with -ffast-math sets */
    TRAPPING,      /* where the CPU can */
    FLAGGED,
    FLOAT_MODES
} FloatMode;

void set_floats(FloatMode mode);
/* This thread's modes and flags. */
uint64_t float_state(void);

#endif
