/* A test file that includes this header is compiled three times, with WIDTH 8, 16 and 32. */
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
#else
#error "WIDTH must be 8, 16 or 32"
#endif

#define LARGEST_MODULUS (UINT64_C(1) << WIDTH)
/* The name of T(name), as error messages spell it. */
#define NAME(name) "MB" QUOTE(WIDTH) #name

#endif
