/* The default number of threads, on machines that this file pretends to be. */
#include "check.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

typedef struct {
    const char *path, *text;
} File;

/* If set, these are the only files about control groups. The list ends with an empty one. */
static const File *files;
/* If set, the machine has this many cores. */
static size_t cores;

static int open_file(const char *path, int flags, mode_t mode) {
    if (!files || !(strstr(path, "cgroup") || strstr(path, "mountinfo")))
        return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
    for (const File *file = files; file->path; file++) {
        if (strcmp(file->path, path) != 0) continue;
        int descriptor = memfd_create("pretended", 0);
        CHECK(pwrite(descriptor, file->text, strlen(file->text), 0) >= 0);
        return descriptor;
    }
    return errno = ENOENT, -1;
}

#define PRETEND(name)                                                                              \
    int pretended_##name(const char *path, int flags, mode_t mode) __asm__(#name);                 \
    int pretended_##name(const char *path, int flags, mode_t mode) { return open_file(path, flags, mode); }
PRETEND(open)
PRETEND(open64)

int sched_getaffinity(pid_t thread, size_t bytes, cpu_set_t *set) {
    memset(set, 0, bytes);
    if (!cores) return syscall(SYS_sched_getaffinity, thread, bytes, set) < 0 ? -1 : 0;
    if (8 * bytes < cores) return errno = EINVAL, -1;
    for (size_t core = 0; core < cores; core++) CPU_SET_S(core, bytes, set);
    return 0;
}

static size_t default_count(void) {
    size_t count = 0;
    CHECK(unsetenv("MBLAS_NUM_THREADS") == 0 && unsetenv("OMP_NUM_THREADS") == 0);
    CHECK_OK(MB_get_num_threads(&count));
    return count;
}

/* The default on a machine with 64 cores and these files. */
#define COUNT_WITH(...) (cores = 64, files = (const File[]){__VA_ARGS__, {0}}, default_count())
#define GROUPS "/proc/self/cgroup"
#define MOUNTS "/proc/self/mountinfo"
static const File NO_FILES[] = {{0}};

TEST(no_quota) {
    CHECK_EQ(COUNT_WITH({GROUPS, "0::/a\n"}, {"/sys/fs/cgroup/a/cpu.max", "max 100000\n"}), 64);
}

TEST(a_quota_in_a_container_is_rounded_up) {
    CHECK_EQ(COUNT_WITH({GROUPS, "0::/\n"}, {"/sys/fs/cgroup/cpu.max", "250000 100000\n"}), 3);
}

TEST(the_least_quota_of_all_ancestors) {
    CHECK_EQ(COUNT_WITH({GROUPS, "0::/a/b:c/d\n"}, {"/sys/fs/cgroup/a/b:c/d/cpu.max", "max 100000\n"},
                        {"/sys/fs/cgroup/a/b:c/cpu.max", "900000 100000\n"},
                        {"/sys/fs/cgroup/a/cpu.max", "250000 50000\n"}),
             5);
}

TEST(a_quota_in_version_one) {
    CHECK_EQ(COUNT_WITH({GROUPS, "5:cpuset:/other\n4:cpuacct,cpu:/job/step\n0::/\n"},
                        {MOUNTS, "30 25 0:26 / /sys/fs/cgroup/cpuacct,cpu rw shared:9 - cgroup cgroup rw,cpuacct,cpu\n"},
                        {"/sys/fs/cgroup/cpuacct,cpu/job/step/cpu.cfs_quota_us", "-1\n"},
                        {"/sys/fs/cgroup/cpuacct,cpu/job/step/cpu.cfs_period_us", "100000\n"},
                        {"/sys/fs/cgroup/cpuacct,cpu/job/cpu.cfs_quota_us", "400000\n"},
                        {"/sys/fs/cgroup/cpuacct,cpu/job/cpu.cfs_period_us", "100000\n"}),
             4);
}

TEST(a_part_of_the_hierarchy_mounted_elsewhere_after_a_long_line) {
    static char mounts[30000];
    memset(mounts, 'x', 20000);
    strcat(mounts, "\n31 25 0:27 /pod /my\\040cgroups rw - cgroup2 none rw");
    CHECK_EQ(COUNT_WITH({GROUPS, "0::/pod/task\n"}, {MOUNTS, mounts}, {"/my cgroups/task/cpu.max", "700 100\n"}), 7);
}

TEST(more_cores_than_a_cpu_set_holds) {
    cores = 4100, files = NO_FILES;
    CHECK_EQ(default_count(), 4100);
}

TEST(the_mask_is_read_anew) {
    cores = 8, files = NO_FILES;
    CHECK_EQ(default_count(), 8);
    cores = 5;
    CHECK_EQ(default_count(), 5);
}

static size_t own_cores(void) {
    cpu_set_t set;
    CHECK(sched_getaffinity(0, sizeof set, &set) == 0);
    return (size_t)CPU_COUNT(&set);
}

/* Loading GCC's runtime binds this thread to one core. */
static void check_under_openmp(int visibility) {
    size_t before = own_cores();
    files = NO_FILES;
    CHECK(setenv("OMP_PROC_BIND", "true", 1) == 0 && unsetenv("OMP_PLACES") == 0);
    CHECK_EQ(default_count(), before);
    CHECK(dlerror() == NULL);
    if (!dlopen("libgomp.so.1", RTLD_NOW | visibility)) {
        CHECK(!getenv("CI") || getenv("MBLAS_EMULATOR"));
        fputs("SKIPPED: a test that needs libgomp\n", stdout), fflush(stdout);
        return;
    }
    CHECK_EQ(own_cores(), 1);
    CHECK_OK(MB_set_num_threads(0));
    CHECK_EQ(default_count(), before);
}

TEST(openmp_has_bound_the_main_thread) { check_under_openmp(RTLD_GLOBAL); }
TEST(the_openmp_of_a_plug_in_has_bound_it) { check_under_openmp(RTLD_LOCAL); }
