/* Inputs to levels 1 to 3 of the kinds on which modular libraries have been known to go wrong. */
#include "width.h"

#include <inttypes.h>
#include <sys/mman.h>

#if WIDTH == 32
TEST(sums_above_2_to_the_31) {
    const E p = 4026531840;
    MBModInfo *mod = modulus(p);
    E x[] = {0, p - 1}, y[] = {0, p - 2};
    CHECK_OK(T(addv)(mod, 2, x, 1, y, 1));
    CHECK(x[0] == 0 && x[1] == p - 3);
    MB_mod_free(mod);
}
#endif

/* Longer than 2^16 terms, so that even the sums of the smallest products outgrow 16 bits. */
enum { TERMS = 70001, SIDE = 9 };

static void check_long_sums(uint64_t p, E a, E b) {
    static E A[SIDE * TERMS], B[TERMS * SIDE];
    E C[SIDE * SIDE], z[SIDE], dot;
    MBModInfo *mod = modulus(p);
    uint64_t want = mul_mod(mul_mod(a, b, p), TERMS, p);
    note("p %" PRIu64 ", sums of %" PRIu64 " * %" PRIu64, p, (uint64_t)a, (uint64_t)b);
    for (size_t i = 0; i < COUNT(A); i++) A[i] = a, B[i] = b;
    CHECK_OK(T(dotprod)(mod, TERMS, &dot, A, 1, B, 1));
    CHECK_EQ(dot, want);
    for (int by_rows = 0; by_rows < 2; by_rows++) {
        for (size_t i = 0; i < COUNT(z); i++) z[i] = (E)(want + 1);
        CHECK_OK(T(_mulmv)(mod, SIDE, TERMS, z, 1, A, by_rows ? TERMS : 1, by_rows ? 1 : SIDE, B, 1));
        for (size_t i = 0; i < COUNT(z); i++) CHECK_EQ(z[i], want);
    }
    CHECK_OK(T(_mulmm)(mod, SIDE, SIDE, TERMS, C, SIDE, 1, A, TERMS, 1, B, SIDE, 1));
    for (size_t i = 0; i < COUNT(C); i++) CHECK_EQ(C[i], want);
    MB_mod_free(mod);
}

TEST(accumulators_do_not_overflow) {
    /* Each width takes the moduli that the one below it cannot hold. */
    for (int bits = WIDTH == 8 ? 2 : WIDTH / 2 + 1; bits <= WIDTH; bits += 1 + (bits > 32 && bits < 63)) {
        uint64_t p;
        CHECK_OK(MB_prev_prime(&p, largest_modulus(bits)));
        E below = (E)((p - 1) / 2), above = (E)((p + 1) / 2);
        check_long_sums(p, (E)(p - 1), (E)(p - 1));
        check_long_sums(p, below, below);
        check_long_sums(p, above, above);
        check_long_sums(p, (E)(p - 1), above);
    }
    check_long_sums(LARGEST_MODULUS, (E)(LARGEST_MODULUS / 2), (E)(LARGEST_MODULUS / 2 + 1));
    check_long_sums(LARGEST_PRIME, (E)-1, (E)-1);
}

TEST(empty_matrices) {
    MBModInfo *mod = modulus(7);
    CHECK_OK(T(swapm)(2, 0, NULL, 0, 1, NULL, 0, 1));
    CHECK_OK(T(scalm)(mod, 2, 0, NULL, 0, 1, 3));
    MB_mod_free(mod);
}

TEST(square_in_place) {
    MBModInfo *mod = modulus(5);
    E A[] = {1, 2, 3, 4};
    CHECK_OK(T(_mulmm)(mod, 2, 2, 2, A, 2, 1, A, 2, 1, A, 2, 1));
    CHECK(A[0] == 2 && A[1] == 0 && A[2] == 0 && A[3] == 2);
    MB_mod_free(mod);
}

TEST(unreduced_input) {
    MBModInfo *mod = modulus(13);
    E x = 1, byte = 255;
    CHECK_OK(T(scalv)(mod, 1, &x, 1, INT64_MIN));
    CHECK_EQ(x, 5);
    CHECK_OK(T(_mulmm)(mod, 1, 1, 1, &x, 1, 1, &byte, 1, 1, &byte, 1, 1));
    CHECK_EQ(x, 12);
    MB_mod_free(mod);
}

TEST(offsets_past_2_to_the_32) {
    const ptrdiff_t far = (ptrdiff_t)1 << 32;
    const size_t bytes = ((size_t)far + 8) * sizeof(E), huge = (size_t)far;
    /* Only the two pages that hold the rows are ever usable, so no memory is committed. */
    E *A = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    CHECK(A != MAP_FAILED);
    for (int row = 0; row < 2; row++)
        CHECK(mprotect(A + row * far, 8 * sizeof(E), PROT_READ | PROT_WRITE) == 0);
    E *C = A + 4, z[2];
    MBModInfo *mod = modulus(101);
    A[0] = 1, A[1] = 2, A[far] = 3, A[far + 1] = 4;

    CHECK_OK(T(_mulmm)(mod, 2, 2, 2, C, far, 1, A, far, 1, A, far, 1));
    CHECK(C[0] == 7 && C[1] == 10 && C[far] == 15 && C[far + 1] == 22);
    CHECK_OK(T(_mulmm_winograd)(mod, 2, 2, 2, C, 1, far, A, far, 1, A, far, 1));
    CHECK(C[0] == 7 && C[1] == 15 && C[far] == 10 && C[far + 1] == 22);
    CHECK_OK(T(_mulmv)(mod, 2, 2, z, 1, A, far, 1, A + far, -far));
    CHECK(z[0] == 5 && z[1] == 13);
    CHECK_OK(T(axpyv)(mod, 2, A, far, 10, A + 1, far));
    CHECK(A[0] == 21 && A[far] == 43);

    CHECK_FAILS(T(negm)(mod, huge, huge, A, far, 1), MB_ESIZE, NAME(negm), NULL);
    CHECK_FAILS(T(_mulmm)(mod, huge, huge, huge, C, far, 1, A, far, 1, A, far, 1), MB_ESIZE,
                NAME(_mulmm), NULL);
    MB_mod_free(mod);
}
