/* Interrupting a call by a signal. The timer counts CPU time, so a busy machine changes nothing. */
#ifndef INTERRUPT_H
#define INTERRUPT_H

#include <setjmp.h>
#include <stddef.h>

/* After `microseconds` the handler jumps to `target`. Without a target it returns, and comes again as often. */
void arm_interrupt(long microseconds, sigjmp_buf *target);
/* Returns how often the handler has run. */
size_t disarm_interrupt(void);

/* After a jump: fails if the handler came late, or if anything still writes to the stack below. */
void check_clean_exit(void);
/* Fails unless this soon is the only thread. */
void check_alone(void);

#endif
