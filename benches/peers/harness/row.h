// How a family of rows is declared. Every file in rows/ is built and registers itself:
//
//     static const Family family([] {
//         add_row(path("dot", 251, 16384), 4, [](Contest &contest) {
//             const Matrix x = random_matrix(251, 16384, 1), y = random_matrix(251, 16384, 1);
//             contest.work = 16384;
//             contest.ours(ours::dot, x, y);
//             contest.peer(FLINT, flint::dot, x, y);
//         });
//     });
#pragma once

#include <string>

#include "harness/side.h"
#include "harness/tuned.h"

constexpr const char *MBLAS = "MBLAS", *FFLAS_FFPACK = "FFLAS-FFPACK", *FLINT = "FLINT", *NTL_PEER = "NTL",
                     *M4RI = "M4RI", *PARI_PEER = "PARI";

enum class Role {
    Ours,     // the side that the row is about
    Peer,     // another library: the ratio is taken to the fastest peer or variant
    Variant,  // MBLAS on another size, layout or setting
    Method,   // MBLAS by another method, shown but not part of the ratio
    Yardstick // another library, shown but not part of the ratio
};

struct Entry {
    std::string name;
    Role role;
    Side side;
    double work; // times are compared per unit of work
};

// The sides of one row. Each is given as a function and its arguments, and is built only if it will be timed.
class Contest {
public:
    using Filter = std::function<bool(const std::string &, Role)>;
    explicit Contest(Filter wanted) : wanted_(std::move(wanted)) {}

    // Operations in one call of each side that is added next, usually multiply-adds.
    double work = 1;
    // Take the ratio of the fastest side to the slowest, for variants that should all take the same time.
    bool spread = false;
    // If nonzero, the peak memory of our call is measured, and above this many bytes the row is missed.
    size_t workspace_limit = 0;
    // Replaces equality, for results that are rounded.
    std::function<bool(const Values &, const Values &)> agree;
    std::vector<Entry> entries;

    template <class Make, class... Args>
    void add(const std::string &name, Role role, Make make, const Args &...args) {
        if (wanted_(name, role)) keep(name, role, make(args...));
        if constexpr (std::is_pointer_v<Make>) {
            const auto twin = reinterpret_cast<Make>(tuned_twin(reinterpret_cast<void *>(make)));
            if (twin && wanted_(name + ", tuned", role)) keep(name + ", tuned", role, twin(args...));
        }
    }
    template <class... Args> void ours(const Args &...args) { add(MBLAS, Role::Ours, args...); }
    template <class... Args> void peer(const std::string &name, const Args &...args) { add(name, Role::Peer, args...); }
    // The first side of a row is ours; the later ones are variants of it.
    template <class... Args> void variant(const std::string &name, const Args &...args) {
        add(name, entries.empty() ? Role::Ours : Role::Variant, args...);
    }

private:
    void keep(const std::string &name, Role role, Side side);
    Filter wanted_;
};

constexpr double NO_TARGET = 0;

// The target of a row that has a different one for the AVX-512 kernels.
double by_kernel(double others, double avx512);

struct Row {
    std::string name;
    double target;
    std::function<void(Contest &)> prepare;
    bool slow = false; // runs only with --slow or when named in full
};

Row &add_row(std::string name, double target, std::function<void(Contest &)> prepare);
const std::vector<Row> &all_rows();

struct Family {
    explicit Family(void (*add_rows)()) { add_rows(); }
};

// Joins words and integers with slashes.
inline std::string path(const std::string &word) { return word; }
inline std::string path(uint64_t number) { return std::to_string(number); }
template <class First, class Second, class... Rest>
std::string path(const First &first, const Second &second, const Rest &...rest) {
    return path(first) + "/" + path(second, rest...);
}
