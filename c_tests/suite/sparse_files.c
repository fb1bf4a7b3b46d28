/* Sparse matrices in files, pipes and open descriptors. */
#include "check.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static const char SKEW[] = "%%MatrixMarket matrix coordinate integer skew-symmetric\n3 3 3\n2 1 1\n3 1 2\n3 2 3\n";
static const char WRITTEN[] = "%%MatrixMarket matrix coordinate integer general\n3 3 6\n"
                              "1 2 6\n1 3 5\n2 1 1\n2 3 4\n3 1 2\n3 2 3\n";
static char folder[] = "/tmp/mblas-XXXXXX";

/* Makes the file "a" in a new current folder. */
static void begin(const char *text) {
    CHECK(mkdtemp(folder) && chdir(folder) == 0);
    FILE *file = fopen("a", "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

/* The folder holds nothing but "a", with this text. */
static void end(const char *text) {
    char found[256] = {0};
    FILE *file = fopen("a", "r");
    CHECK(file && fread(found, 1, sizeof found - 1, file) && fclose(file) == 0);
    CHECK(strcmp(found, text) == 0);
    CHECK(unlink("a") == 0 && rmdir(folder) == 0);
}

static MBSparse *read_mod_7(const char *path) {
    MBModInfo *mod = modulus(7);
    MBSparse *S;
    CHECK_OK(MB_sparse_read(&S, mod, path));
    MB_mod_free(mod);
    return S;
}

static const char *path_of(int descriptor) {
    static char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
    return path;
}

TEST(a_file_is_read_and_replaced) {
    begin(SKEW);
    MBSparse *S = read_mod_7("a");
    uint8_t x[] = {1, 1, 1};
    CHECK_OK(MB8_sparse_mulmv(x, 1, S, x, 1));
    CHECK(x[0] == 4 && x[1] == 5 && x[2] == 5);
    CHECK_OK(MB_sparse_write("a", S));
    end(WRITTEN);
}

TEST(messages_give_the_line_or_the_reason) {
    const char *text = "2 2 M\n1 1 1\n3 1 1\n0 0 0\n";
    MBModInfo *mod = modulus(7);
    MBSparse *S = (MBSparse *)mod;
    begin(text);
    CHECK_FAILS(MB_sparse_read(&S, mod, "a"), MB_EFILE, "MB_sparse_read", "path");
    CHECK(S == NULL && strstr(MB_last_error(), "line 3: the row index is out of range"));
    CHECK_FAILS(MB_sparse_read(&S, mod, "b"), MB_EFILE, "MB_sparse_read", "path");
    CHECK(strstr(MB_last_error(), "cannot open the file: no such file"));
    CHECK_FAILS(MB_sparse_read(&S, mod, "."), MB_EFILE, "MB_sparse_read", "path");
    CHECK(strstr(MB_last_error(), "is a directory"));
    CHECK_FAILS(MB_sparse_read(&S, mod, NULL), MB_ENULL, "MB_sparse_read", "path");
    CHECK_FAILS(MB_sparse_write("a", NULL), MB_ENULL, "MB_sparse_write", "S");
    end(text);
}

TEST(a_failed_write_leaves_the_file_whole) {
    struct rlimit limit;
    begin(SKEW);
    MBSparse *S = read_mod_7("a");
    /* This call also binds the function, which a tracing loader could not log under the limit. */
    CHECK_OK(MB_sparse_write("a", S));
    CHECK(signal(SIGXFSZ, SIG_DFL) != SIG_ERR && getrlimit(RLIMIT_FSIZE, &limit) == 0);
    CHECK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){20, limit.rlim_max}) == 0);
    MBStatus status = MB_sparse_write("a", S);
    CHECK(setrlimit(RLIMIT_FSIZE, &limit) == 0);
    CHECK_FAILS(status, MB_EFILE, "MB_sparse_write", "path");
    CHECK(strstr(MB_last_error(), "too large"));
    end(WRITTEN);
}

TEST(pipes_serve_and_a_closed_one_is_an_error) {
    int in[2], out[2];
    char found[256] = {0};
    CHECK(signal(SIGPIPE, SIG_DFL) != SIG_ERR && pipe(in) == 0 && pipe(out) == 0);
    CHECK(write(in[1], SKEW, strlen(SKEW)) > 0 && close(in[1]) == 0);
    MBSparse *S = read_mod_7(path_of(in[0]));
    CHECK_OK(MB_sparse_write(path_of(out[1]), S));
    CHECK(read(out[0], found, sizeof found - 1) > 0 && strcmp(found, WRITTEN) == 0 && close(out[0]) == 0);
    CHECK_FAILS(MB_sparse_write(path_of(out[1]), S), MB_EFILE, "MB_sparse_write", "path");
}

TEST(redirected_output_is_appended_to) {
    char both[256];
    begin(SKEW);
    CHECK(freopen("a", "a", stdout));
    CHECK_OK(MB_sparse_write("/dev/stdout", read_mod_7("a")));
    snprintf(both, sizeof both, "%s%s", SKEW, WRITTEN);
    end(both);
}

static void put(int descriptor, const char *text) { CHECK_EQ(write(descriptor, text, strlen(text)), strlen(text)); }

/* Checks the number of entries, and frees S. */
static void has_entries(MBSparse *S, size_t want) {
    size_t m, n, nnz;
    CHECK_OK(MB_sparse_shape(&m, &n, &nnz, S));
    CHECK_EQ(nnz, want);
    MB_sparse_free(S);
}

static void succeeds(pid_t child) {
    int status;
    CHECK(child > 0 && waitpid(child, &status, 0) == child && status == 0);
}

TEST(a_descriptor_is_written_at_its_own_offset) {
    char by_number[64], want[256], found[256];
    snprintf(by_number, sizeof by_number, "/proc/%d/fd/1", (int)getpid());
    snprintf(want, sizeof want, "before\n%safter\n", WRITTEN);
    const char *paths[] = {"/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "/proc/thread-self/fd/1",
                           by_number,     "/dev//fd/./1", "link"};
    begin(SKEW);
    MBSparse *S = read_mod_7("a");
    CHECK(symlink("/dev/stdout", "link") == 0);
    for (size_t k = 0; k < COUNT(paths); k++) {
        note("%s", paths[k]);
        int file = open("a", O_RDWR | O_TRUNC);
        CHECK(dup2(file, 1) == 1 && close(file) == 0);
        put(1, "before\n");
        CHECK_OK(MB_sparse_write(paths[k], S));
        put(1, "after\n");
        CHECK_EQ(pread(1, found, sizeof found, 0), strlen(want));
        CHECK(memcmp(found, want, strlen(want)) == 0);
    }
    CHECK(unlink("link") == 0);
    end(want);
}

TEST(standard_input_is_read_from_its_own_offset) {
    char text[256], title[6];
    MBSparse *S;
    snprintf(text, sizeof text, "title\n%s", SKEW);
    begin(text);
    CHECK(dup2(open("a", O_RDONLY), 0) == 0 && read(0, title, sizeof title) == sizeof title);
    has_entries(read_mod_7("/dev/stdin"), 6);
    CHECK_EQ(lseek(0, 0, SEEK_CUR), strlen(text));
    CHECK_FAILS(MB_sparse_read(&S, modulus(7), "/dev/stdin"), MB_EFILE, "MB_sparse_read", "path");
    CHECK(strstr(MB_last_error(), "empty"));
    end(text);
}

TEST(a_temporary_file_is_read_back_without_rewinding) {
    int file = fileno(tmpfile());
    put(file, SKEW);
    has_entries(read_mod_7(path_of(file)), 6);
    CHECK(close(file) == 0);
}

TEST(a_socket_serves_both_ways_and_stays_open) {
    int ends[2];
    char found[256] = {0};
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0 && dup2(ends[0], 0) == 0);
    put(ends[1], SKEW);
    CHECK(shutdown(ends[1], SHUT_WR) == 0);
    CHECK_OK(MB_sparse_write(path_of(ends[0]), read_mod_7("/dev/stdin")));
    CHECK(read(ends[1], found, sizeof found - 1) > 0 && strcmp(found, WRITTEN) == 0);
    CHECK(close(0) == 0 && close(ends[0]) == 0);
}

/* Its text is more than a pipe or a socket holds. */
enum { LONG_ROW = 100000 };

static MBSparse *long_row(void) {
    size_t *row = allocate(LONG_ROW, sizeof *row), *col = allocate(LONG_ROW, sizeof *col);
    int64_t *value = allocate(LONG_ROW, sizeof *value);
    MBSparse *S;
    for (size_t k = 0; k < LONG_ROW; k++) col[k] = k, value[k] = 1;
    CHECK_OK(MB_sparse_new(&S, modulus(7), 1, LONG_ROW, LONG_ROW, row, col, value));
    return S;
}

TEST(non_blocking_descriptors_are_waited_for) {
    int ends[2];
    CHECK(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    pid_t child = fork();
    if (child == 0) {
        usleep(100000);
        has_entries(read_mod_7(path_of(ends[1])), LONG_ROW);
        usleep(100000);
        put(ends[1], SKEW);
        _exit(0);
    }
    CHECK(close(ends[1]) == 0);
    CHECK_OK(MB_sparse_write(path_of(ends[0]), long_row()));
    CHECK(shutdown(ends[0], SHUT_WR) == 0);
    has_entries(read_mod_7(path_of(ends[0])), 6);
    CHECK(fcntl(ends[0], F_GETFL) & O_NONBLOCK);
    succeeds(child);
}

static int cancel(void *user, double done) { return (void)user, (void)done, 1; }

TEST(waiting_ends_with_a_cancellation_or_the_timeout_of_a_socket) {
    int ends[2], timed[2];
    struct timeval timeout = {.tv_usec = 10000};
    MBSparse *S, *row = long_row();
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, timed) == 0);
    CHECK(setsockopt(timed[0], SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) == 0);
    CHECK_FAILS(MB_sparse_read(&S, modulus(7), path_of(timed[0])), MB_EFILE, "MB_sparse_read", "path");
    CHECK(strstr(MB_last_error(), "cannot read the file"));
    CHECK(pipe2(ends, O_NONBLOCK) == 0);
    CHECK_OK(MB_set_progress(cancel, NULL));
    CHECK_EQ(MB_sparse_read(&S, modulus(7), path_of(ends[0])), MB_ECANCELLED);
    CHECK_EQ(MB_sparse_write(path_of(ends[1]), row), MB_ECANCELLED);
}

TEST(gzip_is_read_from_a_pipe) {
    /* The lines "1 2 M", "1 2 7" and "0 0 0". */
    static const unsigned char packed[] = {
        0x1f, 0x8b, 0x08, 0x00, 0x00, 0x00, 0x00, 0x00, 0x02, 0x03, 0x33, 0x54, 0x30, 0x52, 0xf0, 0xe5, 0x32, 0x04,
        0x92, 0xe6, 0x5c, 0x06, 0x0a, 0x40, 0xc8, 0x05, 0x00, 0xd9, 0x79, 0xbf, 0x19, 0x12, 0x00, 0x00, 0x00};
    int ends[2];
    MBSparse *S;
    uint8_t x[] = {1, 10}, y;
    CHECK(pipe(ends) == 0 && write(ends[1], packed, sizeof packed) == sizeof packed && close(ends[1]) == 0);
    CHECK_OK(MB_sparse_read(&S, modulus(251), path_of(ends[0])));
    CHECK_OK(MB8_sparse_mulmv(&y, 1, S, x, 1));
    CHECK_EQ(y, 70);
}
