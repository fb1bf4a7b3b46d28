/* Scenarios on a grid of one process. */
#include "solo.h"
#include "survive.h"

SCENARIO(new_grid, 1, PLAIN) {
    MBGrid *grid;
    if (CALL_NEW(run, grid, MB_grid_new_with(&grid, &SOLO, 0, 1, 1, 0))) MB_grid_free(grid);
}

#define OVER(name, call)                                                                           \
    SCENARIO(name, 37, PLAIN) {                                                                    \
        const ptrdiff_t n = (ptrdiff_t)run->size;                                                  \
        const MBModInfo *mod = shared_modulus(run, 65521);                                         \
        uint16_t *A = ARRAY(run, uint16_t, n * n), *B = ARRAY(run, uint16_t, n * n);               \
        MBGrid *grid = solo_grid();                                                                \
        (void)mod;                                                                                 \
        CALL(run, call);                                                                           \
        MB_grid_free(grid);                                                                        \
    }

OVER(scatter, MB16_dist_scatterm(grid, n, n, A, 1, n, B, n, 1, 0))
OVER(product, MB16_dist_mulmm(grid, mod, n, n, n, A, n, 1, A, n, 1, B, 1, n))
OVER(solve, MB16_dist_solve(grid, mod, n, n, B, n, 1, A, n, 1, B, 1, n))
