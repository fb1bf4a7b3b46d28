#include "cells.h"

#include <stdlib.h>
#include <string.h>

void release(Cells cells) {
    if (cells.is_copy) free(cells.at);
}

MBStatus commit(nmod_mat_struct *A, Cells cells, MBStatus status) {
    for (slong i = 0; cells.is_copy && status == MB_OK && i < A->r; i++)
        memcpy(&nmod_mat_entry(A, i, 0), cells.at + i * cells.stride, (size_t)A->c * sizeof(ulong));
    release(cells);
    return status;
}

#if HAS_STRIDE

Cells cells_of(const nmod_mat_struct *A) { return (Cells){A->entries, A->stride, false}; }

Cells movable_cells_of(const nmod_mat_struct *A) { return cells_of(A); }

MBStatus commit_moved(nmod_mat_struct *A, Cells cells, const slong *P, MBStatus status) {
    (void)P;
    return commit(A, cells, status);
}

#else

/* A copy, followed by the row pointers. */
Cells movable_cells_of(const nmod_mat_struct *A) {
    size_t m = (size_t)A->r, n = (size_t)A->c;
    ulong *copy = malloc(m * n * sizeof *copy + m * sizeof *A->rows);
    for (size_t i = 0; copy && i < m; i++) memcpy(copy + i * n, A->rows[i], n * sizeof *copy);
    if (copy) memcpy(copy + m * n, A->rows, m * sizeof *A->rows);
    return (Cells){copy, A->c, true};
}

Cells cells_of(const nmod_mat_struct *A) {
    ptrdiff_t stride = A->r > 1 ? A->rows[1] - A->rows[0] : A->c;
    for (slong i = 2; i < A->r; i++)
        if (A->rows[i] - A->rows[i - 1] != stride) return movable_cells_of(A);
    return (Cells){A->rows[0], stride, false};
}

/* This FLINT moves only the pointers. Its callers rely on that when A is a window: they then move the pointers of the
   whole matrix in the same way. */
MBStatus commit_moved(nmod_mat_struct *A, Cells cells, const slong *P, MBStatus status) {
    for (slong i = 0; status == MB_OK && i < A->r; i++)
        memcpy(&A->rows[i], cells.at + A->r * A->c + P[i], sizeof *A->rows);
    return commit(A, cells, status);
}

#endif
