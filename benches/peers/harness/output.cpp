#include "harness/output.h"

#include <unistd.h>

#include <system_error>

namespace {

constexpr const char *COLUMNS = "%-34s %9s %8s %7s %-7s %s\n";
constexpr const char *ERASE_LINE = "\r\033[K";
constexpr double MIB = 1 << 20;

std::string number(const char *format, double value) {
    char text[64];
    std::snprintf(text, sizeof text, format, value);
    return text;
}

std::string three_digits(double value) { return number(value < 10 ? "%.2f" : value < 100 ? "%.1f" : "%.0f", value); }

std::string duration(double seconds) {
    for (const char *unit : {" s", " ms", " us"}) {
        if (seconds >= 1) return three_digits(seconds) + unit;
        seconds *= 1000;
    }
    return three_digits(seconds) + " ns";
}

const char *role_name(Role role) {
    constexpr const char *NAMES[] = {"ours", "peer", "variant", "method", "yardstick"};
    return NAMES[static_cast<int>(role)];
}

std::string verdict_on(const Row &row, const Outcome &outcome) {
    if (outcome.workspace > outcome.workspace_limit) return "missed";
    if (!outcome.ratio) return outcome.workspace_limit ? "met" : "";
    if (row.target != NO_TARGET) return outcome.ratio >= row.target ? "met" : "missed";
    if (outcome.beside_peer) return outcome.ratio >= 1 ? "won" : "lost";
    return "";
}

// The other sides' times, with those that are not part of the ratio in brackets, then any remarks.
std::string details(const Outcome &outcome) {
    std::string text;
    const auto append = [&](const std::string &item) { text += (text.empty() ? "" : ", ") + item; };
    for (const Timing &timing : outcome.timings) {
        const std::string item = timing.name + " " + duration(timing.seconds);
        if (timing.name == MBLAS) continue;
        append(timing.role == Role::Method || timing.role == Role::Yardstick ? "[" + item + "]" : item);
    }
    if (outcome.workspace_limit)
        append("workspace " + three_digits(outcome.workspace / MIB) + " of " +
               three_digits(outcome.workspace_limit / MIB) + " MiB");
    if (!outcome.checked) append("result unchecked");
    return text;
}

} // namespace

Output::Output(const Facts &facts, const std::string &csv_path, size_t row_count)
    : row_count_(row_count), terminal_(isatty(STDERR_FILENO)) {
    if (!csv_path.empty()) {
        csv_.reset(std::fopen(csv_path.c_str(), "w"));
        if (!csv_) throw std::system_error(errno, std::generic_category(), "cannot write " + csv_path);
        for (const auto &[key, value] : facts) std::fprintf(csv_.get(), "# %s: %s\n", key.c_str(), value.c_str());
        std::fputs("row,side,role,seconds,work,ratio,against,target,verdict,workspace,workspace_limit\n", csv_.get());
    }
    for (const auto &[key, value] : facts) std::printf("%-13s %s\n", key.c_str(), value.c_str());
    std::puts("");
    std::printf(COLUMNS, "row", MBLAS, "ratio", "target", "", "other sides");
    std::fflush(stdout);
}

void Output::progress(const Row &row, const std::string &stage) {
    if (terminal_)
        std::fprintf(stderr, "%s[%zu/%zu] %s: %s", ERASE_LINE, done_ + 1, row_count_, row.name.c_str(), stage.c_str());
    else if (!announced_)
        std::fprintf(stderr, "[%zu/%zu] %s\n", done_ + 1, row_count_, row.name.c_str());
    announced_ = true;
}

void Output::finish_row(const std::string &verdict) {
    if (terminal_) std::fputs(ERASE_LINE, stderr);
    if (!verdict.empty()) verdicts_[verdict]++;
    announced_ = false;
    done_++;
}

void Output::result(const Row &row, const Outcome &outcome) {
    const std::string verdict = verdict_on(row, outcome);
    const std::string ratio = outcome.ratio ? three_digits(outcome.ratio) + "x" : "";
    const std::string target = row.target != NO_TARGET ? number("%.3gx", row.target) : "";
    finish_row(verdict);
    std::printf(COLUMNS, row.name.c_str(), duration(outcome.timings[0].seconds).c_str(), ratio.c_str(), target.c_str(),
                verdict.c_str(), details(outcome).c_str());
    std::fflush(stdout);
    if (!csv_) return;
    for (const Timing &timing : outcome.timings)
        std::fprintf(csv_.get(), "%s,\"%s\",%s,%.6g,%.12g,%.6g,\"%s\",%.6g,%s,%zu,%zu\n", row.name.c_str(),
                     timing.name.c_str(), role_name(timing.role), timing.seconds, timing.work, outcome.ratio,
                     outcome.against.c_str(), row.target, verdict.c_str(), outcome.workspace, outcome.workspace_limit);
    if (std::fflush(csv_.get())) throw std::system_error(errno, std::generic_category(), "cannot write the CSV file");
}

void Output::failure(const Row &row, const std::string &cause) {
    finish_row("FAILED");
    std::printf(COLUMNS, row.name.c_str(), "", "", "", "FAILED", cause.c_str());
    std::fflush(stdout);
}

void Output::summary() const {
    std::printf("\n%zu row%s", done_, done_ == 1 ? "" : "s");
    for (const auto &[verdict, count] : verdicts_) std::printf(", %zu %s", count, verdict.c_str());
    std::puts("");
}
