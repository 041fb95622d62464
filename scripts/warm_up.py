"""Compile the kernels, and the Python that hdverify imports, so that no solve waits for either.

The installer compiles nothing, since most of what it installs is never imported.
"""

import pkgutil
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module

import hdverify
from hdverify.base.budget import Budget
from hdverify.engines.brute.engine import LOADER
from hdverify.engines.dp.machine import compiled

KERNELS = [
    *(
        (f"kernels.{name}", words)
        for words in (2, 1)
        for name in ("paths", "boxes", "links", "spots")
    ),
    ("sites.kernels.walk", 1),
    ("sites.kernels.sieve", 1),
    ("kernels.tallies", 1),
    ("kernels.walk", 1),
]
"""Each module and its width in words, the slowest first, so that both processes end together."""

LATE_IMPORTS = [
    "matplotlib.backends.backend_pdf",
    "matplotlib.backends.backend_svg",
    "numpy.random",
    "openpyxl",
    "pyreadstat",
    "rich.table",
    "rich.console",
    "scipy.special",
]
"""Those that no module of ours makes at its top."""


def import_everything() -> bool:
    ours = [module.name for module in pkgutil.walk_packages(hdverify.__path__, "hdverify.")]
    return all(map(import_module, ours + LATE_IMPORTS))


def compile_dp(module: str, words: int) -> bool:
    return compiled(Budget(), f"hdverify.engines.dp.{module}", words) is not None


def compile_brute() -> bool:
    return LOADER.get(Budget()) is not None


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        jobs = [pool.submit(import_everything), pool.submit(compile_brute)]
        jobs += [pool.submit(compile_dp, *kernel) for kernel in KERNELS]
    sys.exit(not all(job.result() for job in jobs))
