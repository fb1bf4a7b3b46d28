#include "harness/measure.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <stdexcept>

#include "harness/machine.h"

namespace {

// Short calls are repeated until a sample takes this long, far above the clock's resolution.
constexpr double SAMPLE_SECONDS = 1e-3;
// The sides that decide the ratio get this many samples after their first call even when the budget is spent,
// unless a call takes longer than VERY_SLOW_SECONDS.
constexpr int LEAST_ROUNDS = 2;
constexpr double VERY_SLOW_SECONDS = 1;
// The other sides get their share of the budget, and every round if a call is shorter than this.
constexpr double QUICK_SECONDS = 5e-3;
// A peer within this factor of the fastest one may yet overtake it.
constexpr double CONTENDER = 1.5;

double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

// What reading the clock adds to an interval.
double clock_cost() {
    static const double cost = [] {
        double least = INFINITY;
        for (int i = 0; i < 1000; i++) {
            const double start = now();
            least = std::min(least, now() - start);
        }
        return least;
    }();
    return cost;
}

// The mean time of `calls` calls.
double sample(const Side &side, size_t calls) {
    if (side.enter) side.enter();
    const size_t stretch = side.restore ? 1 : calls;
    double total = 0;
    for (size_t done = 0; done < calls; done += stretch) {
        if (side.restore) side.restore();
        const double start = now();
        for (size_t i = 0; i < stretch; i++) side.run();
        total += now() - start - clock_cost();
    }
    // A single call can be shorter than a tick.
    return std::max(total, clock_cost()) / calls;
}

bool counts(const Timing &timing) { return timing.role == Role::Peer || timing.role == Role::Variant; }
double cost(const Timing &timing) { return timing.seconds / timing.work; }
bool cheaper(const Timing &a, const Timing &b) { return cost(a) < cost(b); }

const Timing *fastest_rival(const std::vector<Timing> &timings) {
    const Timing *best = nullptr;
    for (const Timing &timing : timings)
        if (counts(timing) && (!best || cheaper(timing, *best))) best = &timing;
    return best;
}

// Calls each side once, and compares every result with ours.
Outcome first_calls(const Contest &contest, const std::function<void(const std::string &)> &show) {
    Outcome outcome;
    outcome.workspace_limit = contest.workspace_limit;
    Values ours;
    for (const auto &[name, role, side, work] : contest.entries) {
        show(name);
        const bool is_ours = role == Role::Ours, watch_memory = is_ours && contest.workspace_limit;
        const size_t resident = watch_memory ? restart_peak_memory() : 0;
        outcome.timings.push_back({name, role, work, sample(side, 1)});
        if (watch_memory) outcome.workspace = std::max(peak_memory(), resident) - resident;

        if (side.verify && !side.verify()) throw std::runtime_error(name + " gave a wrong result");
        outcome.checked |= is_ours && side.verify;
        if (!side.result) continue;
        if (is_ours) {
            ours = side.result();
        } else if (contest.entries[0].side.result) {
            const Values theirs = side.result();
            if (!(contest.agree ? contest.agree(ours, theirs) : ours == theirs))
                throw std::runtime_error("the result of " + name + " differs from ours");
            outcome.checked |= role == Role::Peer || role == Role::Yardstick;
        }
    }
    return outcome;
}

// The sides take turns, so that a busy neighbour slows all of them, and each keeps its best time.
void alternate(const Contest &contest, std::vector<Timing> &timings, double budget) {
    const double end = now() + budget;
    for (int round = 0; round < LEAST_ROUNDS || now() < end; round++) {
        bool any = false;
        for (size_t i = 0; i < timings.size(); i++) {
            Timing &timing = timings[i];
            const bool decides = timing.role == Role::Ours || timing.role == Role::Variant ||
                                 (counts(timing) && cost(timing) < CONTENDER * cost(*fastest_rival(timings)));
            const double share = budget / timings.size() / (round + 1);
            const double limit = decides ? std::max(VERY_SLOW_SECONDS, budget) : std::max(QUICK_SECONDS, share);
            if (timing.seconds > limit) continue;
            const auto calls = static_cast<size_t>(std::ceil(SAMPLE_SECONDS / timing.seconds));
            // A quick call is sampled twice, because the first sample pays for what the other sides evicted.
            for (int left = timing.seconds < QUICK_SECONDS ? 2 : 1; left > 0; left--)
                timing.seconds = std::min(timing.seconds, sample(contest.entries[i].side, calls));
            any = true;
        }
        if (!any) return;
    }
}

} // namespace

Outcome measure(const Contest &contest, double budget, const std::function<void(const std::string &)> &show) {
    if (contest.entries.empty() || contest.entries[0].role != Role::Ours)
        throw std::logic_error("the first side of a row must be ours");
    Outcome outcome = first_calls(contest, show);
    auto &timings = outcome.timings;
    show("repeats");
    alternate(contest, timings, budget);

    if (contest.spread) {
        const auto [fastest, slowest] = std::minmax_element(timings.begin(), timings.end(), cheaper);
        outcome.ratio = cost(*fastest) / cost(*slowest);
        outcome.against = slowest->name + " against " + fastest->name;
    } else if (const Timing *rival = fastest_rival(timings)) {
        outcome.ratio = cost(*rival) / cost(timings[0]);
        outcome.against = rival->name;
        outcome.beside_peer = rival->role == Role::Peer;
    }
    return outcome;
}
