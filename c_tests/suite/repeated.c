/* Inputs of stride 0 name far more cells than memory holds. Calls on them end, or can be cancelled. */
#include "check.h"

static int cancel(void *user, double done) {
    (void)user, (void)done;
    return 1;
}

TEST(extended_products) {
    const size_t huge = (size_t)1 << 31;
    const MBDD one = {{1}};
    MBDD C[4];
    CHECK_OK(MBDD_mulmm(0, huge, huge, NULL, 1, 1, NULL, 1, 1, &one, 0, 0));
    CHECK_OK(MB_set_progress(cancel, NULL));
    CHECK_FAILS(MBDD_mulmm(2, 2, huge << 20, C, 2, 1, &one, 0, 0, &one, 0, 0), MB_ECANCELLED, "MBDD_mulmm", NULL);
}

/* Without right sides, all the time goes into the diagonal blocks. */
TEST(triangular_solve) {
    const uint32_t two = 2;
    MBModInfo *mod = modulus(4294967291);
    CHECK_OK(MB_set_progress(cancel, NULL));
    MBStatus status = MB_OK;
    for (size_t n = 1 << 16; status == MB_OK && n <= 1 << 24; n *= 2)
        status = MB32trsm(mod, n, 0, NULL, 1, 1, &two, 0, 0, 0);
    CHECK_FAILS(status, MB_ECANCELLED, "MB32trsm", NULL);
    MB_mod_free(mod);
}
