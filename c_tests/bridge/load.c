/* Runs the main function of a shared object, whose libraries stay out of the global scope. */
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char **argv) {
    void *module = argc == 2 ? dlopen(argv[1], RTLD_NOW | RTLD_LOCAL) : NULL;
    int (*run)(void) = module ? (int (*)(void))dlsym(module, "main") : NULL;
    return run ? run() : (fprintf(stderr, "%s\n", dlerror()), 1);
}
