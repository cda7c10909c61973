"""Several answers: the best few, or some that are better than a threshold."""

from __future__ import annotations

import math
from fractions import Fraction

from disredu.graph.weights import MAX_CORE_SUM
from disredu.runtime.shares import Mask
from disredu.solving.callbacks import Callbacks
from disredu.solving.report import Report, build_report
from disredu.solving.result import Result
from disredu.solving.task import Found, Request, Task
from disredu.solving.verification import Checked, final_check


class SetsAbove(list[Result]):
    """What `Solver.sets_above` returns: a list of results, best first.

    Attributes:
        exhausted: It is proved that no other answer is better than the threshold.
        report: That of the search, which is there even if the list is empty.
    """

    exhausted = False
    report: Report


def _bar_for(task: Task, threshold: float) -> int:
    """Return a weight of the core that the set of every answer beyond the threshold exceeds."""
    sign, scale, base = -1 if task.is_cover else 1, task.scale, task.weight_of(0)
    if math.isinf(threshold):
        return MAX_CORE_SUM if sign * threshold > 0 else -MAX_CORE_SUM - 1
    rest = sign * (Fraction(threshold) - Fraction(base))
    if scale.approximate_floats or (not scale.integral and (task.inside is not None or sign < 0)):
        sums = threshold, task._forced_weight, task._whole_weight
        rest -= Fraction(sum(abs(Fraction(each)) for each in sums), 2**50)
    bar = math.floor(rest * scale.denominator / scale.numerator)
    return min(max(bar, -MAX_CORE_SUM - 1), MAX_CORE_SUM)


def _is_beyond(task: Task, answer: Mask, weight: float, threshold: float) -> bool:
    """Collective. It must be so for the weights as they are written too: 0.1 + 0.2 is 0.3."""
    sign = -1 if task.is_cover else 1
    if sign * weight <= sign * threshold:
        return False
    if task.scale.integral or not math.isclose(weight, threshold, rel_tol=1e-14):
        return True
    written = sum(Fraction(repr(each)) for each in task.graph.weights[answer].tolist())
    return bool(sign * task.graph._ranks.allreduce(written) > sign * Fraction(repr(threshold)))


def several(callbacks: Callbacks, request: Request, threshold: float | None) -> SetsAbove:
    """Collective. See Solver.best_sets and Solver.sets_above."""
    task, config, checks = callbacks.task, callbacks.config, list[Checked]()

    def admits(answer: Mask) -> bool:
        checked = final_check(task, answer)
        is_wanted = threshold is None or _is_beyond(task, answer, checked.weight, threshold)
        checks.extend([checked] * is_wanted)
        return is_wanted

    callbacks.admits = admits
    bar = None if threshold is None else _bar_for(task, threshold)
    answers, bound, is_exhausted, figures = callbacks.solve(request._replace(threshold=bar))
    report = build_report(task, config, figures())
    report["seconds"]["verify"] = sum(each.seconds for each in checks)
    report["phases"]["exact"] = max(report["phases"]["exact"] - report["seconds"]["verify"], 0)
    report["seconds"]["solve"] = sum(report["phases"].values())
    found = SetsAbove()
    for answer, weight, is_optimal, is_rank_proved, serial in answers:
        one = Found(answer, weight, bound, is_optimal, figures)
        found.append(Result(task, config, one, checks[serial], report))
        found[-1].rank_proved = is_rank_proved
    # Rounding may have ordered the core's weights differently.
    found.sort(key=lambda each: each.weight, reverse=not task.is_cover)
    for rank, result in enumerate(found, 1):
        result.rank = rank
    found.report, found.exhausted = report, is_exhausted
    if threshold is not None:
        report |= {"threshold": threshold, "exhausted": is_exhausted}
    if threshold is not None and len(found) == request.wanted:
        report["stop_reason"] = "target"
    elif is_exhausted:
        is_proved = threshold is not None or all(each.rank_proved for each in found)
        report["stop_reason"] = "optimal" if is_proved else "finished"
    elif not report["stopped"] and (config.algorithm == "auto" or threshold is not None):
        report["stop_reason"] = "budget"
    return found
