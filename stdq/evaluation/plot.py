"""Detection error trade-off (DET) curves, on NIST's normal deviate axes."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from statistics import NormalDist

from stdq.errors import UsageError, need
from stdq.evaluation.report import Report
from stdq.files.opening import FilePath

SUFFIXES = (".png", ".svg", ".pdf")

_FALSE_ALARM_TICKS = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.5)
_MISS_TICKS = (0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99)


def plot_det(reports: Mapping[str, Report], path: FilePath) -> None:
    """Draw one curve for each name. A dot marks the actual decisions, a cross the best threshold."""
    if Path(path).suffix.lower() not in SUFFIXES:
        raise UsageError(f"{path}: a plot's name ends in one of {', '.join(SUFFIXES)}.")
    reports = {name: report for name, report in reports.items() if report.spoken}
    points = [point for report in reports.values() for point in report.curve]
    across = _span(_FALSE_ALARM_TICKS, [point.false_alarm for point in points])
    up = _span(_MISS_TICKS, [point.miss for point in points])

    figure = need("matplotlib.figure", "plot").Figure(figsize=(7, 5.5), layout="constrained")
    axes = figure.subplots()
    lines, labels = [], []
    for name, report in reports.items():
        _, misses, false_alarms = zip(*(report.curve[1:] or report.curve))
        [line] = axes.plot(_deviates(false_alarms, across), _deviates(misses, up), clip_on=False)
        for (miss, false_alarm), marker in (report.actual, "o"), (report.best[1:], "x"):
            spot = _deviates([false_alarm], across), _deviates([miss], up)
            axes.plot(*spot, marker, color=line.get_color(), clip_on=False)
        lines.append(line)
        labels.append(f"{name}: ATWV {report.atwv:.3f}, MTWV {report.mtwv:.3f}")
    for axis, ticks, label in (axes.xaxis, across, "False alarms (%)"), (axes.yaxis, up, "Misses (%)"):
        axis.set_ticks(
            _deviates(ticks, ticks), [f"{100 * tick:.5f}".rstrip("0").rstrip(".") for tick in ticks]
        )
        axis.set_label_text(label)
    axes.set(xlim=_deviates((0, 1), across), ylim=_deviates((0, 1), up))
    axes.grid(alpha=0.3)
    for text in axes.legend(lines, labels, title="● actual decisions    × best threshold").get_texts():
        text.set_parse_math(False)  # a `$` in a name stays text
    figure.savefig(path, dpi=120)


def _span(ticks: tuple[float, ...], rates: list[float]) -> list[float]:
    """The ticks that enclose the rates. Rates of 0 and 1 lie at infinity, and are drawn on the edge."""
    rates = [rate for rate in rates if 1e-12 < rate < 1] or [ticks[0], ticks[-1]]
    low = max((tick for tick in ticks[:-1] if tick < min(rates)), default=ticks[0])
    high = min((tick for tick in ticks[1:] if tick > max(rates)), default=ticks[-1])
    return [tick for tick in ticks if low <= tick <= high]


def _deviates(rates: Iterable[float], ticks: list[float]) -> list[float]:
    deviate = NormalDist().inv_cdf
    return [deviate(min(max(rate, ticks[0]), ticks[-1])) for rate in rates]
