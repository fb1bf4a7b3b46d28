#include "sides/plain.h"

#include <string.h>

#define MOD(FROM, TO)                                                                                 \
    void plain_mod_##FROM##_##TO(uint32_t p, size_t n, uint##TO##_t *z, const uint##FROM##_t *x) {    \
        for (size_t i = 0; i < n; i++) z[i] = x[i] % p;                                               \
    }

MOD(16, 8)
MOD(32, 8)
MOD(16, 16)
MOD(32, 16)
MOD(32, 32)
MOD(64, 32)

/* SUM is the narrowest type that holds (p - 1)^2 + (p - 1), since a narrower division is faster. */
#define ARITHMETIC(BITS, E, SUM)                                                                      \
    void plain_addscal_##BITS(uint32_t p, size_t n, E *z, uint32_t alpha, const E *x, const E *y) {   \
        for (size_t i = 0; i < n; i++) z[i] = ((SUM)alpha * x[i] + y[i]) % p;                         \
    }                                                                                                 \
    void plain_product_##BITS(uint32_t p, size_t n, E *c, const E *a, const E *b) {                   \
        memset(c, 0, n * n * sizeof *c);                                                              \
        for (size_t i = 0; i < n; i++)                                                                \
            for (size_t k = 0; k < n; k++)                                                            \
                plain_addscal_##BITS(p, n, c + i * n, a[i * n + k], b + k * n, c + i * n);            \
    }

ARITHMETIC(8, uint8_t, uint32_t)
ARITHMETIC(16, uint16_t, uint32_t)
ARITHMETIC(32, uint32_t, uint64_t)
