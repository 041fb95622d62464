"""Scores, the other goals and the circle, on finitely many shared positions."""

import sys
from pathlib import Path

from bench import Bench, solves, warm_seconds, worst
from measure import duration, heading, row, run

RULES = ("borda", "margin", "win", "circle")


def _flags(rule: str, size: int) -> tuple[object, ...]:
    flag = {"borda": "--scores", "circle": "--circle"}.get(rule, "--goal")
    return "--shared", flag, size if rule == "circle" else rule


def scoring(bench: Bench) -> None:
    heading("Every equilibrium, 20 positions, m = 4", "Rule", "Gambit", "hdverify", "Ratio")
    for rule in RULES:
        ours = bench.contend("--all", 20, 4, rule)
        if theirs := bench.contend("gambit", 20, 4, rule):
            bench.compare(rule, theirs, ours)
        else:
            row(rule, "skipped: not installed", duration(warm_seconds(ours or [])), "")
    heading(f"Other rules (slowest m; the baseline took {duration(bench.baseline)})", "Job", *RULES)
    jobs = (
        (
            "`--best`, 11 positions, m up to 10",
            11,
            range(2, 11) if bench.full else (9, 10),
            "--best",
        ),
        ("existence, 101 positions, m up to 4", 101, (2, 3, 4) if bench.full else (4,)),
    )
    for label, size, counts, *question in jobs:
        game = bench.finite("random", size)
        row(label, *(worst(solves(game, counts, *question, *_flags(r, size))) for r in RULES))
    print(run(sys.executable, Path(__file__).with_name("choices.py")).output, end="")
