// Reads the command line, selects rows and runs them.
#include <fnmatch.h>
#include <getopt.h>
#include <mblas.h>
#include <strings.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "harness/input.h"
#include "harness/output.h"

namespace {

constexpr const char *USAGE = R"(usage: benches/peers/run [options] [filter...]

Times MBLAS beside its peers on one thread and checks that their results agree. A ratio is the fastest peer's
time divided by ours. A filter is the start of a row's name, up to a slash (product, product/251), or a glob
('*/65521/*'). Without a filter, all rows run.

  --list            print the selected rows and their targets
  --slow            include the slow rows, which otherwise run only when named in full
  --ours            time only MBLAS
  --peer NAME       time only MBLAS and the peers whose names start with NAME; may be repeated
  --budget SECONDS  time spent on repeating each row (default 0.15)
  --csv FILE        also write every time to FILE, for report.py
  --build-only      stop after building build/peers, which takes the same options

MBLAS_KERNEL=avx2 holds both MBLAS and OpenBLAS to AVX2. MBLAS_PEERS is the folder that the peers are installed in.
MBLAS_TUNED_FLINT and MBLAS_TUNED_NTL are the prefixes of peers that you have built for this CPU, NTL with -fPIC. They
then run beside the packaged ones.
The exit status is 1 if a call fails or a result is wrong; a missed target does not change it.
)";

struct Options {
    bool list = false, slow = false, ours = false;
    double budget = 0.15;
    std::string csv;
    std::vector<std::string> peers, filters;
};

double parse_seconds(const char *text) {
    char *end;
    const double seconds = std::strtod(text, &end);
    if (end == text || *end || !std::isfinite(seconds) || seconds < 0)
        throw std::invalid_argument(std::string("--budget needs a number of seconds, not ") + text);
    return seconds;
}

Options parse(int argc, char **argv) {
    const option known[] = {{"list", no_argument, nullptr, 'l'},         {"slow", no_argument, nullptr, 's'},
                            {"ours", no_argument, nullptr, 'o'},         {"peer", required_argument, nullptr, 'p'},
                            {"budget", required_argument, nullptr, 'b'}, {"csv", required_argument, nullptr, 'c'},
                            {"help", no_argument, nullptr, 'h'},         {}};
    Options options;
    for (int letter; (letter = getopt_long(argc, argv, "h", known, nullptr)) != -1;) {
        switch (letter) {
        case 'l': options.list = true; break;
        case 's': options.slow = true; break;
        case 'o': options.ours = true; break;
        case 'p': options.peers.push_back(optarg); break;
        case 'b': options.budget = parse_seconds(optarg); break;
        case 'c': options.csv = optarg; break;
        case 'h': std::fputs(USAGE, stdout); std::exit(EXIT_SUCCESS);
        default: throw std::invalid_argument("see --help");
        }
    }
    options.filters.assign(argv + optind, argv + argc);
    if (options.filters.empty()) options.filters = {"*"};
    return options;
}

bool selects(const std::string &filter, const Row &row, bool slow) {
    if (row.slow && !slow) return filter == row.name;
    const std::string pattern = filter.substr(0, filter.find_last_not_of('/') + 1);
    return fnmatch(pattern.c_str(), row.name.c_str(), FNM_LEADING_DIR) == 0;
}

std::vector<const Row *> select_rows(const Options &options) {
    std::vector<const Row *> rows;
    for (const std::string &filter : options.filters) {
        bool found = false;
        for (const Row &row : all_rows()) {
            if (!selects(filter, row, options.slow)) continue;
            found = true;
            if (std::find(rows.begin(), rows.end(), &row) == rows.end()) rows.push_back(&row);
        }
        if (!found) throw std::invalid_argument("no row matches " + filter + "; see --list --slow");
    }
    return rows;
}

bool wanted(const Options &options, const std::string &name, Role role) {
    if (role != Role::Peer && role != Role::Yardstick) return true;
    const auto starts_name = [&](const std::string &peer) {
        return strncasecmp(name.c_str(), peer.c_str(), peer.size()) == 0;
    };
    return options.peers.empty() ? !options.ours : std::any_of(options.peers.begin(), options.peers.end(), starts_name);
}

// Returns whether every call succeeded and every result was right.
bool run(const std::vector<const Row *> &rows, const Options &options) {
    Output output(describe_machine(), options.csv, rows.size());
    MB_set_num_threads(1);
    bool sound = true;
    for (const Row *row : rows) {
        const auto show = [&](const std::string &stage) { output.progress(*row, stage); };
        try {
            show("input");
            restart_random();
            MB_set_local_threads(0);
            Contest contest([&](const std::string &name, Role role) { return wanted(options, name, role); });
            row->prepare(contest);
            output.result(*row, measure(contest, options.budget, show));
        } catch (const std::exception &error) {
            output.failure(*row, error.what());
            sound = false;
        }
    }
    output.summary();
    return sound;
}

void list(const std::vector<const Row *> &rows) {
    for (const Row *row : rows) {
        std::fputs(row->name.c_str(), stdout);
        if (row->target != NO_TARGET) std::printf("  target %.3gx", row->target);
        std::puts(row->slow ? "  (slow)" : "");
    }
}

} // namespace

int main(int argc, char **argv) try {
    configure_openblas(argv);
    const Options options = parse(argc, argv);
    const auto rows = select_rows(options);
    if (!options.list) return run(rows, options) ? EXIT_SUCCESS : EXIT_FAILURE;
    list(rows);
} catch (const std::exception &error) {
    std::fprintf(stderr, "peers: %s\n", error.what());
    return 2;
}
