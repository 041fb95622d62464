"""`--certificate FILE`, for `solve` and `certify`."""

from typing import TYPE_CHECKING

from hdverify.cli.output import progress, warn
from hdverify.game.budget import Budget

if TYPE_CHECKING:
    from hdverify.engines.solution import Solution
    from hdverify.verify.certification import Certification


def save_certificate(
    result: "Solution | Certification", decided: bool, path: str, budget: Budget
) -> None:
    from hdverify.verify.certificate import write_certificate

    if not decided:
        warn("no certificate was written, because there is no answer to prove")
        return
    with progress("building the certificate") as report:
        write_certificate(result, path, time_limit=budget.remaining(), progress=report)
    warn(f"Wrote the certificate {path}.")
