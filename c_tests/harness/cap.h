/* A limit on the address space, as `ulimit -v` sets. */
#ifndef CAP_H
#define CAP_H

#include <stddef.h>

/* Lets the address space grow by at most `slack` bytes, until lifted. */
void cap_address_space(size_t slack);
void lift_address_cap(void);

#endif
