/* The loops that a C programmer would write with `%`, built at -O2 with p unknown at compile time. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* z = x mod p, named by the bits of the dividend and of the divisor. */
void plain_mod_16_8(uint32_t p, size_t n, uint8_t *z, const uint16_t *x);
void plain_mod_32_8(uint32_t p, size_t n, uint8_t *z, const uint32_t *x);
void plain_mod_16_16(uint32_t p, size_t n, uint16_t *z, const uint16_t *x);
void plain_mod_32_16(uint32_t p, size_t n, uint16_t *z, const uint32_t *x);
void plain_mod_32_32(uint32_t p, size_t n, uint32_t *z, const uint32_t *x);
void plain_mod_64_32(uint32_t p, size_t n, uint32_t *z, const uint64_t *x);

/* z = alpha x + y */
void plain_addscal_8(uint32_t p, size_t n, uint8_t *z, uint32_t alpha, const uint8_t *x, const uint8_t *y);
void plain_addscal_16(uint32_t p, size_t n, uint16_t *z, uint32_t alpha, const uint16_t *x, const uint16_t *y);
void plain_addscal_32(uint32_t p, size_t n, uint32_t *z, uint32_t alpha, const uint32_t *x, const uint32_t *y);

/* C = A B, all n by n and row-major, reduced after every multiplication. */
void plain_product_8(uint32_t p, size_t n, uint8_t *c, const uint8_t *a, const uint8_t *b);
void plain_product_16(uint32_t p, size_t n, uint16_t *c, const uint16_t *a, const uint16_t *b);
void plain_product_32(uint32_t p, size_t n, uint32_t *c, const uint32_t *a, const uint32_t *b);

#ifdef __cplusplus
}
#endif
