/* Preloaded, this gives every thread of a program that much thread-local storage. */
__thread char storage[KILOBYTES << 10];
