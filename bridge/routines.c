/* FLINT's nmod_mat routines, answered by MBLAS. A call that MBLAS refuses has changed no input, and goes to FLINT. */
#include "cells.h"

#define EXPORT __attribute__((visibility("default")))
#define APART __attribute__((noinline)) static

_Static_assert(sizeof(ulong) == sizeof(uint64_t) && sizeof(slong) == sizeof(size_t), "FLINT's words have 64 bits");

typedef const nmod_mat_struct *Input;

static size_t terms(Input A, Input B) { return (size_t)A->r * (size_t)A->c * (size_t)B->c; }

/* FLINT is at its best on thin shapes. */
static size_t product_work(Input A, Input B) {
    return FLINT_MIN(FLINT_MIN(A->r, A->c), B->c) < 8 ? (terms(A, B) + 15) / 16 : terms(A, B);
}

static size_t elimination_work(Input A) { return (size_t)A->r * (size_t)A->c * (size_t)FLINT_MIN(A->r, A->c); }
/* The columns beyond a square gain nothing. */
static size_t lu_work(Input A) { return (size_t)A->r * (size_t)FLINT_MIN(A->r, A->c) * (size_t)FLINT_MIN(A->r, A->c); }

static bool has_shape(Input X, slong m, slong n, Input like) {
    return X->r == m && X->c == n && X->mod.n == like->mod.n;
}

static bool starts_with(Input X, Input Y) { return &nmod_mat_entry(X, 0, 0) == &nmod_mat_entry(Y, 0, 0); }

/* Gives `out`, which holds the cells of Z, the values of X. */
static MBStatus start_from(Cells out, Input Z, Input X) {
    if (Z == X) return MB_OK;
    Cells x = cells_of(X);
    MBStatus status = MB64_copym(X->r, X->c, MAT(out), MAT(x));
    release(x);
    return status;
}

/* D = C + sign A B, where C may be NULL. */
APART bool multiply(Routine routine, nmod_mat_t D, Input C, int sign, Input A, Input B) {
    const MBModInfo *mod = begin(routine, product_work(A, B), A);
    if (!mod || !has_shape(B, A->c, B->c, A) || !has_shape(D, A->r, B->c, A)) return false;
    if (C && (!has_shape(C, D->r, D->c, A) || (C != D && (starts_with(D, A) || starts_with(D, B))))) return false;
    Cells d = cells_of(D), a = cells_of(A), b = cells_of(B);
    MBStatus status = C ? start_from(d, D, C) : MB_OK;
    if (status == MB_OK) status = MB64addmulmm(mod, D->r, D->c, A->c, MAT(d), sign, MAT(a), MAT(b), C != NULL);
    release(a), release(b);
    return served(routine, commit(D, d, status));
}

EXPORT void nmod_mat_mul(nmod_mat_t C, const nmod_mat_t A, const nmod_mat_t B) {
    if (is_small(ROUTINE_mul, product_work(A, B)) || !multiply(ROUTINE_mul, C, NULL, 1, A, B)) flint.mul(C, A, B);
}

EXPORT void nmod_mat_addmul(nmod_mat_t D, const nmod_mat_t C, const nmod_mat_t A, const nmod_mat_t B) {
    if (is_small(ROUTINE_addmul, product_work(A, B)) || !multiply(ROUTINE_addmul, D, C, 1, A, B))
        flint.addmul(D, C, A, B);
}

EXPORT void nmod_mat_submul(nmod_mat_t D, const nmod_mat_t C, const nmod_mat_t A, const nmod_mat_t B) {
    if (is_small(ROUTINE_submul, product_work(A, B)) || !multiply(ROUTINE_submul, D, C, -1, A, B))
        flint.submul(D, C, A, B);
}

/* MBLAS inverts the diagonal blocks first, which only enough right sides repay. */
static size_t solving_work(Input T, Input B) { return B->c < 12 ? 1 : terms(T, B); }

APART bool solve(Routine routine, nmod_mat_t X, Input T, Input B, int unit) {
    const MBModInfo *mod = begin(routine, terms(T, B) ? solving_work(T, B) : 0, T);
    if (!mod || T->r != T->c || !has_shape(B, T->r, B->c, T) || !has_shape(X, B->r, B->c, T)) return false;
    if (starts_with(X, T)) return false;
    Cells x = cells_of(X), t = cells_of(T);
    int flags = (routine == ROUTINE_solve_triu ? MB_UPPER : 0) | (unit ? MB_UNIT : 0);
    MBStatus status = start_from(x, X, B);
    if (status == MB_OK) status = MB64trsm(mod, X->r, X->c, MAT(x), MAT(t), flags);
    release(t);
    return served(routine, commit(X, x, status));
}

EXPORT void nmod_mat_solve_tril(nmod_mat_t X, const nmod_mat_t L, const nmod_mat_t B, int unit) {
    if (is_small(ROUTINE_solve_tril, solving_work(L, B)) || !solve(ROUTINE_solve_tril, X, L, B, unit))
        flint.solve_tril(X, L, B, unit);
}

EXPORT void nmod_mat_solve_triu(nmod_mat_t X, const nmod_mat_t U, const nmod_mat_t B, int unit) {
    if (is_small(ROUTINE_solve_triu, solving_work(U, B)) || !solve(ROUTINE_solve_triu, X, U, B, unit))
        flint.solve_triu(X, U, B, unit);
}

/* What `rank_check` makes of a matrix that is not square depends on FLINT's method. */
APART bool factor(size_t *rank, slong *P, nmod_mat_t A, int rank_check) {
    const MBModInfo *mod = begin(ROUTINE_lu, lu_work(A), A);
    if (!mod || (rank_check && A->r != A->c)) return false;
    Cells a = movable_cells_of(A);
    return served(ROUTINE_lu, commit_moved(A, a, P, MB64lu(mod, A->r, A->c, rank, (size_t *)P, MAT(a))));
}

EXPORT slong nmod_mat_lu(slong *P, nmod_mat_t A, int rank_check) {
    size_t rank;
    if (is_small(ROUTINE_lu, lu_work(A)) || !factor(&rank, P, A, rank_check)) return flint.lu(P, A, rank_check);
    return rank_check && (slong)rank < A->r ? 0 : (slong)rank;
}

APART slong rank_of(Input A) {
    const MBModInfo *mod = begin(ROUTINE_rank, elimination_work(A), A);
    if (!mod) return flint.rank(A);
    size_t rank;
    Cells a = cells_of(A);
    MBStatus status = MB64_rank(mod, A->r, A->c, &rank, MAT(a));
    release(a);
    return served(ROUTINE_rank, status) ? (slong)rank : flint.rank(A);
}

EXPORT slong nmod_mat_rank(const nmod_mat_t A) {
    return is_small(ROUTINE_rank, elimination_work(A)) ? flint.rank(A) : rank_of(A);
}

APART ulong determinant(Input A) {
    const MBModInfo *mod = begin(ROUTINE_det, elimination_work(A), A);
    if (!mod || A->r != A->c) return flint.det(A);
    uint64_t det;
    Cells a = cells_of(A);
    MBStatus status = MB64_det(mod, A->r, &det, MAT(a));
    release(a);
    return served(ROUTINE_det, status) ? det : flint.det(A);
}

EXPORT ulong nmod_mat_det(const nmod_mat_t A) {
    return is_small(ROUTINE_det, elimination_work(A)) ? flint.det(A) : determinant(A);
}

APART int invert(nmod_mat_t X, Input A) {
    const MBModInfo *mod = begin(ROUTINE_inv, elimination_work(A), A);
    if (!mod || A->r != A->c || !has_shape(X, A->r, A->c, A)) return flint.inv(X, A);
    Cells x = cells_of(X), a = cells_of(A);
    MBStatus status = commit(X, x, MB64_inv(mod, A->r, MAT(x), MAT(a)));
    release(a);
    return served(ROUTINE_inv, status == MB_ESINGULAR ? MB_OK : status) ? status == MB_OK : flint.inv(X, A);
}

EXPORT int nmod_mat_inv(nmod_mat_t X, const nmod_mat_t A) {
    return is_small(ROUTINE_inv, elimination_work(A)) ? flint.inv(X, A) : invert(X, A);
}

APART slong reduce(nmod_mat_t A) {
    const MBModInfo *mod = begin(ROUTINE_rref, elimination_work(A), A);
    if (!mod) return flint.rref(A);
    size_t rank;
    Cells a = cells_of(A);
    MBStatus status = commit(A, a, MB64rref(mod, A->r, A->c, &rank, NULL, MAT(a)));
    return served(ROUTINE_rref, status) ? (slong)rank : flint.rref(A);
}

EXPORT slong nmod_mat_rref(nmod_mat_t A) { return is_small(ROUTINE_rref, elimination_work(A)) ? flint.rref(A) : reduce(A); }

APART bool find_charpoly(nmod_poly_t f, Input A) {
    const MBModInfo *mod = begin(ROUTINE_charpoly, elimination_work(A), A);
    if (!mod || A->r != A->c) return false;
    flint.poly_fit_length(f, A->r + 1);
    Cells a = cells_of(A);
    MBStatus status = MB64_charpoly(mod, A->r, f->coeffs, MAT(a));
    release(a);
    if (status == MB_OK) f->length = A->r + 1;
    return served(ROUTINE_charpoly, status);
}

EXPORT void nmod_mat_charpoly(nmod_poly_t f, const nmod_mat_t A) {
    if (is_small(ROUTINE_charpoly, elimination_work(A)) || !find_charpoly(f, A)) flint.charpoly(f, A);
}
