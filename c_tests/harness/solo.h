/* A grid of one process without MPI. Its transfers fail while `solo_code` is set. */
#ifndef SOLO_H
#define SOLO_H

#include "check.h"

static _Thread_local int solo_code;

static inline int solo_derive(int64_t *made, int *rank, int *count, int64_t comm, int colour) {
    (void)colour;
    return *made = comm, *rank = 0, *count = 1, 0;
}

static inline int solo_release(int64_t comm) { return (int)comm; }

static inline int solo_start(int64_t *request, int64_t comm, int kind, void *data, int bytes, int peer) {
    (void)kind, (void)data, (void)bytes, (void)peer;
    return *request = comm, solo_code;
}

static inline int solo_test(int *is_done, int64_t request) { return *is_done = 1, (int)request; }

static const MBTransport SOLO = {sizeof SOLO, solo_derive, solo_release, solo_start, solo_test};

static inline MBGrid *solo_grid(void) {
    MBGrid *grid;
    CHECK_OK(MB_grid_new_with(&grid, &SOLO, 0, 0, 0, 3));
    return grid;
}

#endif
