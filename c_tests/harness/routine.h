/* Tests a routine over strided operands from one line that describes it:

       ROUTINE(_mulmv, "*z[m] M[mn] x[n]", model, c->mod, c->m, c->n, V(0), M(1), V(2))

   The string lists the operands: `*` if written, the name that error messages use, the dimensions
   (none for a scalar), and the bytes of a cell where that is not an E. The model is the routine in
   plain C, written with get() and expect(); it may first put() inputs that need a special form. The
   rest are the routine's arguments.

   Results are compared over moduli, reduction methods, shapes, layouts, extreme values and overlaps.
   Each kind of bad argument must get its status and message, and change nothing. */
#ifndef ROUTINE_H
#define ROUTINE_H

#include "view.h"

enum { MOST_OPERANDS = 4 };

typedef struct {
    const MBModInfo *mod;
    uint64_t p;
    size_t m, n, k;
    int64_t alpha, beta;
    View v[MOST_OPERANDS];
} Call;

typedef struct {
    const char *name, *operands;
    int width, takes_modulus;
    void (*model)(const Call *);
    MBStatus (*call)(const Call *);
} Routine;

void check_routine(const Routine *routine);

#define V(index) VEC(c->v[index])
#define M(index) MAT(c->v[index])
#define ROUTINE(name, operands, model, ...)                                                        \
    static MBStatus call_##name(const Call *c) { return T(name)(__VA_ARGS__); }                    \
    TEST(name) {                                                                                   \
        int takes_modulus = strstr(#__VA_ARGS__, "c->mod") != NULL;                                \
        check_routine(&(Routine){NAME(name), operands, WIDTH, takes_modulus, model, call_##name}); \
    }

#endif
