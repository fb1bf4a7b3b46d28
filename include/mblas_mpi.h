/*
 * MBLAS on many machines. Compile this header with your mpicc: it holds the only calls of MPI, so that one libmblas
 * serves any MPI from version 3.0 on. mblas.h declares the functions on grids. Licence: MIT OR Apache-2.0.
 */
#ifndef MBLAS_MPI_H
#define MBLAS_MPI_H

#include <mpi.h>

#include "mblas.h"

static inline int mblas_mpi_derive(int64_t *made, int *rank, int *count, int64_t comm, int colour) {
    int is_up = 0, is_down = 0, is_inter = 0, code;
    MPI_Comm parent, child = MPI_COMM_NULL;
    if (MPI_Initialized(&is_up) || MPI_Finalized(&is_down) || !is_up || is_down) return MPI_ERR_OTHER;
    parent = MPI_Comm_f2c((MPI_Fint)comm);
    if (parent == MPI_COMM_NULL || MPI_Comm_test_inter(parent, &is_inter) || is_inter) return MPI_ERR_COMM;
    if (colour == MB_COMM_DUPLICATE) code = MPI_Comm_dup(parent, &child);
    else if (colour == MB_COMM_HOST) code = MPI_Comm_split_type(parent, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &child);
    else code = MPI_Comm_split(parent, colour, 0, &child);
    if (!code) code = MPI_Comm_set_errhandler(child, MPI_ERRORS_RETURN);
    if (!code) code = MPI_Comm_rank(child, rank);
    if (!code) code = MPI_Comm_size(child, count);
    if (!code) *made = MPI_Comm_c2f(child);
    return code;
}

static inline int mblas_mpi_release(int64_t comm) {
    int is_down = 0;
    MPI_Comm own;
    if (MPI_Finalized(&is_down) || is_down) return MPI_ERR_OTHER;
    own = MPI_Comm_f2c((MPI_Fint)comm);
    return MPI_Comm_free(&own);
}

static inline int mblas_mpi_start(int64_t *request, int64_t comm, int kind, void *data, int bytes, int peer) {
    int is_down = 0, code = MPI_ERR_OP;
    MPI_Comm own;
    MPI_Request started = MPI_REQUEST_NULL;
    if (MPI_Finalized(&is_down) || is_down) return MPI_ERR_OTHER;
    own = MPI_Comm_f2c((MPI_Fint)comm);
    if (kind == MB_COMM_BROADCAST) code = MPI_Ibcast(data, bytes, MPI_BYTE, peer, own, &started);
    if (kind == MB_COMM_SEND) code = MPI_Isend(data, bytes, MPI_BYTE, peer, 0, own, &started);
    if (kind == MB_COMM_RECEIVE) code = MPI_Irecv(data, bytes, MPI_BYTE, peer, 0, own, &started);
    if (kind == MB_COMM_MAXIMUM) code = MPI_Iallreduce(MPI_IN_PLACE, data, bytes / 8, MPI_INT64_T, MPI_MAX, own, &started);
    if (!code) *request = MPI_Request_c2f(started);
    return code;
}

static inline int mblas_mpi_test(int *is_done, int64_t request) {
    MPI_Request started = MPI_Request_f2c((MPI_Fint)request);
    return MPI_Test(&started, is_done, MPI_STATUS_IGNORE);
}

/*
 * *grid = the processes of comm as prows x pcols, with blocks of block x block cells. A size of 0 lets MBLAS choose.
 * Collective. The grid duplicates comm, with MPI_ERRORS_RETURN. Free it with MB_grid_free. Errors: MB_ENULL; MB_ESIZE unless
 * prows pcols is the size of comm; MB_ENOMEM; MB_ECOMM, also outside MPI_Init and MPI_Finalize, for MPI_COMM_NULL and for an
 * intercommunicator. *grid is then NULL.
 */
static inline MBStatus MB_grid_new(MBGrid **grid, MPI_Comm comm, size_t prows, size_t pcols, size_t block) {
    int is_up = 0, is_down = 0;
    MBTransport table = {sizeof(MBTransport), mblas_mpi_derive, mblas_mpi_release, mblas_mpi_start, mblas_mpi_test};
    MPI_Initialized(&is_up);
    MPI_Finalized(&is_down);
    return MB_grid_new_with(grid, &table, is_up && !is_down ? MPI_Comm_c2f(comm) : 0, prows, pcols, block);
}

#endif
