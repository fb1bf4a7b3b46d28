/* A plain FLINT program that prints a digest of each result, to be run with and without the bridge. */
#include <flint/fmpz.h>
#include <flint/fmpz_mat.h>
#include <flint/nmod_mat.h>
#include <flint/nmod_poly.h>
#include <flint/ulong_extras.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define EACH_CELL(A, i, j)                                                                         \
    for (slong i = 0; i < (A)->r; i++)                                                             \
        for (slong j = 0; j < (A)->c; j++)

static const ulong MODULI[] = {1, 2, 3, 10, 65521, 4294967291, 4294967311, (1UL << 61) - 1, 1UL << 63, -59UL, -1UL};
static const slong SHAPES[][3] = {{0, 3, 2}, {3, 0, 2}, {2, 3, 0},    {1, 1, 1},    {2, 2, 2},   {9, 9, 9},
                                  {7, 30, 4}, {40, 5, 9}, {47, 47, 47}, {70, 131, 90}, {150, 150, 20}};

static ulong seed, p;

static ulong below(ulong bound) {
    seed = seed * 6364136223846793005 + 1442695040888963407;
    return (seed ^ seed >> 29) % bound;
}

/* A matrix that is mostly a window, in a parent whose rows FLINT has exchanged. */
typedef struct {
    nmod_mat_t parent, at;
} Operand;

static Operand operands[64];
static size_t operand_count;

static nmod_mat_struct *operand(slong m, slong n) {
    Operand *new = &operands[operand_count++];
    slong margin = below(3), zeros = below(2) * below(8);
    nmod_mat_init(new->parent, m + 2 * margin, n + 2 * margin, p);
    EACH_CELL(new->parent, i, j) nmod_mat_entry(new->parent, i, j) = (slong)below(8) < zeros ? 0 : below(p);
    if (m > 0 && n > 0 && below(2)) nmod_mat_swap_rows(new->parent, NULL, margin, margin + m / 2);
    nmod_mat_window_init(new->at, new->parent, margin, margin, margin + m, margin + n);
    return new->at;
}

/* Half of the time, some columns repeat earlier ones. */
static nmod_mat_struct *of_any_rank(slong m, slong n) {
    nmod_mat_struct *A = operand(m, n);
    if (below(2)) EACH_CELL(A, i, j) if (j % 5 == 3) nmod_mat_entry(A, i, j) = nmod_mat_entry(A, i, j / 2);
    return A;
}

static ulong digest(const nmod_mat_t A) {
    ulong sum = 0;
    EACH_CELL(A, i, j) sum = (sum ^ nmod_mat_entry(A, i, j)) * 0x9e3779b97f4a7c15 + (sum >> 32);
    return sum;
}

/* Prints the result with all operands, margins included if they are `defined`, and frees those. */
static void show(const char *name, ulong result, int defined) {
    printf("%s mod %lu: %lu", name, p, result);
    while (operand_count > 0) {
        Operand *last = &operands[--operand_count];
        if (defined) printf(" %lx", digest(last->parent));
        nmod_mat_window_clear(last->at);
        nmod_mat_clear(last->parent);
    }
    puts("");
}

static void over_any_ring(slong m, slong n, slong k) {
    nmod_mat_struct *A = operand(m, k), *B = operand(k, n), *C = operand(m, n), *D = operand(m, n), *S = operand(n, n);
    nmod_mat_mul(operand(m, n), A, B);
    nmod_mat_addmul(D, C, A, B);
    nmod_mat_submul(C, C, A, B);
    nmod_mat_submul(operand(m, n), D, A, B);
    nmod_mat_addmul(D, D, A, B);
    nmod_mat_mul(B, B, S);
    nmod_mat_mul(S, S, S);
    show("products", 0, 1);

    if (p == 1 || (!n_is_prime(p) && m > 9)) return;
    nmod_poly_t f;
    nmod_poly_init(f, p);
    A = of_any_rank(m, m);
    nmod_mat_charpoly(f, A);
    show("charpoly and det", (nmod_poly_evaluate_nmod(f, below(p)) + f->length) * 31 + nmod_mat_det(A), 1);
    nmod_poly_clear(f);
}

static void over_a_field(slong m, slong n) {
    for (int unit = 0; unit < 2; unit++) {
        nmod_mat_struct *T = operand(m, m), *B = operand(m, n), *X = operand(m, n);
        for (slong i = 0; i < m && !unit; i++) nmod_mat_entry(T, i, i) = 1 + below(p - 1);
        nmod_mat_solve_tril(X, T, B, unit);
        nmod_mat_solve_triu(B, T, B, unit);
        show("triangles", 0, 1);
    }
    show("rank", nmod_mat_rank(of_any_rank(m, n)), 1);

    slong *P = calloc(m + 1, sizeof *P);
    nmod_mat_struct *A = of_any_rank(m, n);
    ulong result = nmod_mat_lu(P, A, 0);
    for (slong i = 0; i < m; i++) result = 31 * result + P[i];
    show("lu", result + digest(A), 1);
    A = of_any_rank(m, m);
    result = nmod_mat_lu(P, A, 1);
    show("lu with a check", result ? result + digest(A) : 0, result > 0);
    A = of_any_rank(m, n);
    result = nmod_mat_lu_recursive(P, A, 0);
    show("lu on FLINT's own windows", result + digest(A), 1);
    free(P);

    A = of_any_rank(m, n);
    result = nmod_mat_rref(A);
    show("rref", result + digest(A), 0);
    A = of_any_rank(m, m);
    nmod_mat_struct *X = below(2) ? A : operand(m, m);
    int invertible = nmod_mat_inv(X, A);
    show("inverse", invertible, invertible);
}

static void *over_the_integers(void *unused) {
    enum { N = 70 };
    fmpz_mat_t A, C;
    fmpz_t det;
    fmpz_mat_init(A, N, N), fmpz_mat_init(C, N, N), fmpz_init(det);
    EACH_CELL(A, i, j) fmpz_set_si(fmpz_mat_entry(A, i, j), (slong)below(-1UL));
    fmpz_mat_mul_multi_mod(C, A, A);
    fmpz_mat_det(det, C);
    printf("integers: %lu\n", fmpz_fdiv_ui(det, -59UL));
    fmpz_mat_clear(A), fmpz_mat_clear(C), fmpz_clear(det);
    return unused;
}

int main(void) {
    for (size_t t = 0; t < COUNT(MODULI) * COUNT(SHAPES); t++) {
        const slong *shape = SHAPES[t % COUNT(SHAPES)];
        p = MODULI[t / COUNT(SHAPES)];
        over_any_ring(shape[0], shape[1], shape[2]);
        if (n_is_prime(p)) over_a_field(shape[0], shape[1]);
    }
    pthread_t thread;
    if (pthread_create(&thread, NULL, over_the_integers, NULL) || pthread_join(thread, NULL)) return 1;
    flint_set_num_threads(3);
    p = -59UL;
    over_any_ring(200, 210, 220);
    over_the_integers(NULL);
    return 0;
}
