/* The FLINT that the process has loaded, and the choice of who answers a call. */
#ifndef HOST_H
#define HOST_H

#include <flint/nmod_mat.h>
#include <flint/nmod_poly.h>
#include <mblas.h>
#include <stdatomic.h>
#include <stdbool.h>

/* FLINT 3.3 replaced a matrix's array of row pointers by a stride. */
#define HAS_STRIDE (__FLINT_RELEASE >= 30300)

/* Each routine that is served, and the work from which MBLAS is faster for a modulus of 8, 32 and 64 bits: the product
   of the sizes, as in routines.c. The second is the least. Set by `make flint-bridge-bench`. */
#define ROUTINES(X)                                                                                                    \
    X(mul, 1024, 1024, 2048) X(addmul, 1024, 1024, 2048) X(submul, 1024, 1024, 2048)                                   \
    X(solve_tril, 4096, 4096, 32768) X(solve_triu, 4096, 4096, 32768) X(lu, 500000, 110000, 1000000)                   \
    X(rank, 250000, 12000, 1000000) X(det, 250000, 4096, 1000000) X(inv, 512, 512, 32768)                              \
    X(rref, 500000, 110000, 1000000) X(charpoly, 4096, 4096, 32768)

#define AS_CONSTANT(name, ...) ROUTINE_##name,
typedef enum { ROUTINES(AS_CONSTANT) ROUTINE_COUNT } Routine;

/* FLINT's own functions. They are known once `is_small` has said yes or `begin` has returned. */
#define AS_MEMBER(name, ...) __typeof__(nmod_mat_##name) *name;
extern struct Flint {
    ROUTINES(AS_MEMBER)
    __typeof__(nmod_poly_fit_length) *poly_fit_length;
} flint;

extern atomic_size_t gates[ROUTINE_COUNT];

/* Whether the call goes straight to FLINT. This is all that a tiny call pays. */
static inline bool is_small(Routine routine, size_t work) {
    return work < atomic_load_explicit(&gates[routine], memory_order_acquire);
}

/* The modulus of A, with MBLAS set to FLINT's thread count; or NULL if FLINT should answer. The handle stays valid
   until the thread's next call. */
const MBModInfo *begin(Routine routine, size_t work, const nmod_mat_struct *A);

/* Counts a call as served if the status is MB_OK, and returns whether it is. */
bool served(Routine routine, MBStatus status);

#endif
