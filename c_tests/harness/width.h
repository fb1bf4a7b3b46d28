/* A test file that includes this header is compiled once for each WIDTH: 8, 16, 32 and 64. */
#ifndef WIDTH_H
#define WIDTH_H

#include "check.h"

#if WIDTH == 8
typedef uint8_t E;
#define T(name) MB8##name
#define LARGEST_PRIME UINT64_C(251)
#elif WIDTH == 16
typedef uint16_t E;
#define T(name) MB16##name
#define LARGEST_PRIME UINT64_C(65521)
#elif WIDTH == 32
typedef uint32_t E;
#define T(name) MB32##name
#define LARGEST_PRIME UINT64_C(4294967291)
#elif WIDTH == 64
typedef uint64_t E;
#define T(name) MB64##name
#define LARGEST_PRIME (UINT64_MAX - 58)
#else
#error "WIDTH must be 8, 16, 32 or 64"
#endif

#define LARGEST_MODULUS largest_modulus(WIDTH)
/* The name of T(name), as error messages spell it. */
#define NAME(name) "MB" QUOTE(WIDTH) #name

#endif
