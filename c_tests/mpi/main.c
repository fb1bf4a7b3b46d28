/* Runs the tests on parts of six processes, in the reverse order of their ranks. */
#include "grid.h"

MBGrid *grid;
MPI_Comm comm;
int me, processes;

static void (*tests[64])(void);
static size_t test_count;

void add_test(const char *name, void (*body)(void)) {
    (void)name;
    CHECK(test_count < COUNT(tests));
    tests[test_count++] = body;
}

int main(int argc, char **argv) {
    const size_t SHAPES[][3] = {{1, 1, 7}, {1, 2, 5}, {3, 1, 1}, {2, 3, 4}, {0, 0, 0}};
    int rank, size, provided;
    CHECK_FAILS(MB_grid_new(&grid, MPI_COMM_WORLD, 0, 0, 0), MB_ECOMM, "MB_grid_new", NULL);
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank), MPI_Comm_size(MPI_COMM_WORLD, &size);
    CHECK_FAILS(MB_grid_new(&grid, MPI_COMM_NULL, 0, 0, 0), MB_ECOMM, "MB_grid_new", NULL);
    for (size_t s = 0; s < COUNT(SHAPES); s++) {
        const size_t *shape = SHAPES[s];
        int wanted = shape[0] ? (int)(shape[0] * shape[1]) : size;
        MPI_Comm_split(MPI_COMM_WORLD, rank < wanted ? 0 : MPI_UNDEFINED, -rank, &comm);
        if (comm == MPI_COMM_NULL) continue;
        MPI_Comm_rank(comm, &me), MPI_Comm_size(comm, &processes);
        CHECK_OK(MB_grid_new(&grid, comm, shape[0], shape[1], shape[2]));
        reseed(s);
        for (size_t t = 0; t < test_count; t++) tests[t]();
        MB_grid_free(grid);
        MPI_Comm_free(&comm);
    }
    CHECK_OK(MB_grid_new(&grid, MPI_COMM_WORLD, 0, 0, 0));
    MPI_Finalize();
    MB_grid_free(grid);
    return test_count == 0;
}
