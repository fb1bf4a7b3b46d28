#include "rows/scaling.h"

#include <sched.h>

#include <atomic>
#include <thread>

#include "harness/input.h"
#include "sides/ours.h"

// What the packing buffers may add to the workspace, whatever n is.
constexpr size_t PACKING_BYTES = 8 << 20;

Side product_task(Contest &contest, uint64_t p, size_t n) {
    contest.work = double(n) * n * n;
    return ours::product(random_matrix(p, n, n), random_matrix(p, n, n));
}

Side matvec_task(Contest &contest, uint64_t p, size_t n) {
    contest.work = double(n) * n;
    return ours::matvec(random_matrix(p, n, n), random_matrix(p, n, 1));
}

// Keeps the last core of the process busy while it lives.
class Load {
public:
    Load() : thread_([this] { spin(); }) {}
    ~Load() {
        stop_ = true;
        thread_.join();
    }

private:
    void spin() {
        cpu_set_t cores;
        sched_getaffinity(0, sizeof cores, &cores);
        for (int core = 0; CPU_COUNT(&cores) > 1; core++) CPU_CLR(core, &cores);
        sched_setaffinity(0, sizeof cores, &cores);
        while (!stop_) {}
    }
    std::atomic<bool> stop_{false};
    std::thread thread_;
};

// The sides keep the `load`, if there is one, alive.
static void add_thread_counts(Contest &contest, const Task &task, uint64_t p, size_t n, std::shared_ptr<Load> load) {
    for (const size_t count : {2, 1}) {
        restart_random();
        Side side = ours::on_threads(count, task(contest, p, n));
        side.enter = [load, enter = side.enter] { enter(); };
        contest.variant(count == 1 ? "1 thread" : "2 threads", [&] { return side; });
    }
}

void add_threads_row(const char *name, const Task &task, uint64_t p, size_t n, double target) {
    add_row(path("threads", name, p, n), target,
            [=](Contest &contest) { add_thread_counts(contest, task, p, n, nullptr); });
}

// On two cores, the load leaves one and a half. Fixed halves would be no faster than one thread.
void add_loaded_row(const char *name, const Task &task, uint64_t p, size_t n) {
    add_row(path("threads-loaded", name, p, n), 1.2,
            [=](Contest &contest) { add_thread_counts(contest, task, p, n, std::make_shared<Load>()); });
}

void add_growth_rows(const char *name, const Task &task, uint64_t p, size_t squares) {
    constexpr size_t BASE = 800, LARGEST_QUICK = 2000;
    for (const size_t n : {800, 2000, 4000, 8000}) {
        add_row(path("growth", name, p, n), n == BASE ? NO_TARGET : 1, [=](Contest &contest) {
            contest.workspace_limit = squares * n * n * ours::width_of(p) / 8 + PACKING_BYTES;
            contest.ours(apart, task(contest, p, n));
            if (n != BASE) contest.variant("n = " + path(BASE), apart, task(contest, p, BASE));
        }).slow = n > LARGEST_QUICK;
    }
}

static const Family family([] {
    for (const uint64_t p : USUAL_PRIMES) {
        add_threads_row("product", product_task, p, 2048, 1.8);
        add_loaded_row("product", product_task, p, 2048);
        for (const size_t n : {16, 64, 256, 512}) add_threads_row("product", product_task, p, n, NO_SLOWER);
        for (const size_t n : {256, 2048}) add_threads_row("matvec", matvec_task, p, n, NO_SLOWER);
    }
    for (const uint64_t p : USUAL_PRIMES) add_growth_rows("product", product_task, p, 1);
});
