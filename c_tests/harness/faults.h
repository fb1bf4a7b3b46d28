/* Replaces malloc and pthread_create for the whole process, to count them and make them fail; and the clock. */
#ifndef FAULTS_H
#define FAULTS_H

#include <stddef.h>

typedef enum { ALLOCATION, THREAD_START, RESOURCES } Resource;

/* Requests number `first` to `last` from now on, counted from 1, fail. */
void refuse(Resource resource, size_t first, size_t last);
/* Ends that, and returns how many requests were refused. */
size_t stop_refusing(Resource resource);

long live_allocations(void);
size_t threads_started(void);
/* Those of them that were let run on a core that their parent may not use. */
size_t threads_set_free(void);
/* Makes the clock by which MBLAS times its reports run this many times as fast. No call may be at work. */
void hasten_clock(long factor);

#endif
