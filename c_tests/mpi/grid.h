/* The tests of this folder run on each grid in turn, on all its processes at once. */
#ifndef GRID_H
#define GRID_H

#include <mblas_mpi.h>

#include "check.h"

extern MBGrid *grid;
extern MPI_Comm comm;
extern int me, processes;

/* Whether a fault is to be planted here. */
static inline int is_last(void) { return me == processes - 1; }

#endif
