/* FLINT's matrices as operands of MBLAS. */
#ifndef CELLS_H
#define CELLS_H

#include "host.h"

/* The cells of a matrix that is not empty: FLINT's own if its rows are evenly spaced, and otherwise a copy. */
typedef struct {
    ulong *at; /* NULL if there was no memory, which MBLAS then refuses */
    ptrdiff_t stride;
    bool is_copy;
} Cells;

#define MAT(cells) (cells).at, (cells).stride, 1

Cells cells_of(const nmod_mat_struct *A);
/* Ends the use of an input. */
void release(Cells cells);
/* Ends the use of an output, which A gets if the status is MB_OK. Returns the status. */
MBStatus commit(nmod_mat_struct *A, Cells cells, MBStatus status);

/* The same pair for a routine after which row i is the former row P[i]. */
Cells movable_cells_of(const nmod_mat_struct *A);
MBStatus commit_moved(nmod_mat_struct *A, Cells cells, const slong *P, MBStatus status);

#endif
