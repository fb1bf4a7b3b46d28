#!/usr/bin/env python3
"""Turn the benchmark's CSV files into the plots and tables of docs/performance.md.

In the page, whatever stands between an opening marker and `<!-- /peers -->` is replaced:

    <!-- peers:machine -->                  the CPU and the versions
    <!-- peers:ratios product dot/251 -->   times and ratios of the rows that these filters select
    <!-- peers:times experiment/mod -->     the time of every side of those rows
    <!-- peers:losses * -->                 the families among those rows in which a peer wins any

Filters are the benchmark's: a prefix up to a slash, or a glob. A table or plot whose rows are all
absent from the CSV files is left as it is. The plots need matplotlib.
"""

# mypy: disable-error-code="import-not-found"

import argparse
import csv
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"
BLOCK = re.compile(r"(<!-- peers:(\w+)([^>\n]*)-->).*?(<!-- /peers -->)", re.DOTALL)
MIB = 1 << 20
# Colour and marker, the same in every plot; yardsticks are dashed.
STYLES = {
    "MBLAS": ("#d55e00", "o"),
    "FFLAS-FFPACK": ("#0072b2", "s"),
    "FLINT": ("#009e73", "^"),
    "NTL": ("#cc79a7", "v"),
    "sgemm": ("#999999", ""),
    "dgemm": ("#444444", ""),
}


@dataclass(frozen=True)
class Side:
    role: str
    seconds: float
    work: float


@dataclass
class Row:
    name: str
    ratio: float
    against: str
    target: float
    verdict: str
    workspace: int
    workspace_limit: int
    sides: dict[str, Side] = field(default_factory=dict)

    @property
    def is_lost(self) -> bool:
        rival = self.sides.get(self.against)
        return rival is not None and rival.role == "peer" and self.ratio < 1


@dataclass
class Run:
    facts: dict[str, str] = field(default_factory=dict)
    rows: dict[str, Row] = field(default_factory=dict)

    def select(self, filters: Iterable[str]) -> list[Row]:
        """The rows that match, each once, in the order of the filters."""
        chosen = {
            name: row
            for pattern in filters
            for name, row in self.rows.items()
            if fnmatchcase(name, pattern) or fnmatchcase(name, pattern.rstrip("/") + "/*")
        }
        return list(chosen.values())


def read_rows(lines: Iterable[str]) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for record in csv.DictReader(lines, restval=""):
        row = Row(
            name=record["row"],
            ratio=float(record["ratio"]),
            against=record["against"],
            target=float(record["target"]),
            verdict=record["verdict"],
            workspace=int(record["workspace"]),
            workspace_limit=int(record["workspace_limit"]),
        )
        side = Side(record["role"], float(record["seconds"]), float(record["work"]))
        rows.setdefault(row.name, row).sides[record["side"]] = side
    return rows


def read_run(paths: Iterable[Path]) -> Run:
    """Merge files from one machine and build; a later file's row replaces an earlier one's."""
    run = Run()
    for path in paths:
        lines = path.read_text(encoding="utf-8").splitlines()
        try:
            facts = dict(line[2:].split(": ", 1) for line in lines if line.startswith("# "))
            run.rows.update(read_rows(line for line in lines if not line.startswith("# ")))
        except (KeyError, ValueError) as error:
            raise ValueError(f"{path} is not a CSV file of the benchmark ({error})") from error
        if run.facts and facts != run.facts:
            raise ValueError(f"{path} comes from another machine, kernel or version than the files before it")
        run.facts = facts
    return run


def three_digits(value: float) -> str:
    return f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f}"


def duration(seconds: float) -> str:
    for unit in ("s", "ms", "µs"):
        if seconds >= 1:
            return f"{three_digits(seconds)} {unit}"
        seconds *= 1000
    return f"{three_digits(seconds)} ns"


def ratio_cell(row: Row | None) -> str:
    if row is None:
        return ""
    text = f"{three_digits(row.ratio)}×" if row.ratio else ""
    if not row.is_lost and row.verdict != "missed":
        return text
    return f"**{f'{text} ' if text else ''}{'lost' if row.is_lost else row.verdict}**"


def target_cell(row: Row) -> str:
    return f"{row.target:.3g}×" if row.target else ""


def rival_cell(row: Row) -> str:
    rival = row.sides.get(row.against)
    return f"{row.against}: {duration(rival.seconds)}" if rival else row.against


def workspace_cell(row: Row) -> str:
    return f"{row.workspace / MIB:.1f} of {row.workspace_limit / MIB:.1f} MiB" if row.workspace_limit else ""


def markdown(columns: dict[str, list[str]]) -> str:
    """A table of the columns that are not empty."""
    shown = [[title, "---", *cells] for title, cells in columns.items() if any(cells)]
    return "\n".join("| " + " | ".join(line) + " |" for line in zip(*shown, strict=True))


def machine_table(run: Run, avx2: Run) -> str:
    facts = avx2.facts | run.facts
    return markdown({"item": list(facts), "measured with": list(facts.values())})


def rows_table(rows: list[Row], avx2: Run, times: dict[str, list[str]]) -> str:
    return markdown(
        {
            "row": [f"`{row.name}`" for row in rows],
            **times,
            "ratio": [ratio_cell(row) for row in rows],
            "ratio on AVX2": [ratio_cell(avx2.rows.get(row.name)) for row in rows],
            "target": [target_cell(row) for row in rows],
            "workspace": [workspace_cell(row) for row in rows],
        }
    )


def two_times(rows: list[Row]) -> dict[str, list[str]]:
    return {
        "MBLAS": [duration(next(iter(row.sides.values())).seconds) for row in rows],
        "compared with": [rival_cell(row) for row in rows],
    }


def side_names(rows: list[Row]) -> list[str]:
    fullest_first = sorted(rows, key=lambda row: -len(row.sides))
    return list(dict.fromkeys(name for row in fullest_first for name in row.sides))


def all_times(rows: list[Row]) -> dict[str, list[str]]:
    return {
        name: [duration(row.sides[name].seconds) if name in row.sides else "–" for row in rows]
        for name in side_names(rows)
    }


def losses_table(rows: list[Row], _avx2: Run) -> str:
    families: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: row.ratio):
        if row.is_lost:
            families.setdefault(row.name.split("/")[0], []).append(row)
    sizes = Counter(row.name.split("/")[0] for row in rows)
    return markdown(
        {
            "family": [f"`{name}`" for name in families],
            "rows lost": [f"{len(lost)} of {sizes[name]}" for name, lost in families.items()],
            "the worst": [f"`{lost[0].name.removeprefix(name + '/')}`" for name, lost in families.items()],
            **two_times([lost[0] for lost in families.values()]),
            "ratio": [ratio_cell(lost[0]) for lost in families.values()],
        }
    )


TABLES: dict[str, Callable[[list[Row], Run], str]] = {
    "ratios": lambda rows, avx2: rows_table(rows, avx2, two_times(rows)),
    "times": lambda rows, avx2: rows_table(rows, avx2, all_times(rows)),
    "losses": losses_table,
}


def refresh(page: str, run: Run, avx2: Run) -> str:
    def replace(block: re.Match[str]) -> str:
        opening, kind, filters, closing = block.groups()
        if block[0].count("<!-- peers:") > 1:
            raise ValueError(f"{opening} has no closing marker")
        if kind == "machine":
            table = machine_table(run, avx2)
        elif kind not in TABLES:
            raise ValueError(f"{opening} is not a known marker")
        elif rows := run.select(filters.split()):
            table = TABLES[kind](rows, avx2)
        else:
            print(f"no rows for {opening}; left as it is", file=sys.stderr)
            return block[0]
        return f"{opening}\n\n{table}\n\n{closing}"

    return BLOCK.sub(replace, page)


def best_build(row: Row, library: str) -> Side | None:
    builds = [row.sides[name] for name in (library, f"{library}, tuned") if name in row.sides]
    return min(builds, key=lambda side: side.seconds, default=None)


def plot(run: Run, family: str, panel_title: str, x_label: str, path: Path, *, log_x: bool) -> None:
    """Plot the rates of the rows named family/panel/x."""
    panels: dict[str, dict[int, Row]] = {}
    for row in run.select([family]):
        _, panel, x = row.name.split("/")
        panels.setdefault(panel, {})[int(x)] = row
    if not panels:
        return

    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(max(8, 3.6 * len(panels)), 4.4), layout="constrained")
    all_axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (panel, rows) in zip(all_axes, panels.items(), strict=True):
        for name, (colour, marker) in STYLES.items():
            sides = {x: side for x in sorted(rows) if (side := best_build(rows[x], name))}
            rates = [side.work / side.seconds / 1e9 for side in sides.values()]
            axes.plot(list(sides), rates, marker + "-" if marker else "--", color=colour, markersize=4, label=name)
        if log_x:
            axes.set_xscale("log", base=2)
        axes.set(title=panel_title.format(panel), xlabel=x_label, yscale="log")
        axes.set_xticks(list(rows), [str(x) for x in rows], fontsize=8)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
    all_axes[0].set_ylabel("multiply-adds per ns")
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(STYLES))
    # Text stays text, and the same data gives the same file.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": family}):
        figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("csv", type=Path, nargs="+", help="files from `run --csv`; later rows replace earlier ones")
    parser.add_argument("--avx2", type=Path, nargs="+", default=[], help="files from runs with MBLAS_KERNEL=avx2")
    parser.add_argument("--docs", type=Path, default=DOCS, help="the folder that holds performance.md")
    arguments = parser.parse_args()
    page = arguments.docs / "performance.md"
    try:
        run, avx2 = read_run(arguments.csv), read_run(arguments.avx2)
        if arguments.avx2 and "AVX2" not in avx2.facts:
            raise ValueError("the --avx2 files were not measured with MBLAS_KERNEL=avx2")
        page.write_text(refresh(page.read_text(encoding="utf-8"), run, avx2), encoding="utf-8")
        plot(run, "sweep-bits", "Product, n = {}", "bits of p", arguments.docs / "rate-by-bits.svg", log_x=False)
        plot(run, "sweep-n", "Product, p = {}", "n", arguments.docs / "rate-by-size.svg", log_x=True)
    except (OSError, ValueError, ImportError) as error:
        sys.exit(f"report.py: {error}")


if __name__ == "__main__":
    main()
