"""`hdverify audit`."""

from typing import Annotated, cast

import typer

from hdverify.cli import options as shared
from hdverify.cli.hunt import Jobs, Scheduler
from hdverify.cli.output import ANSWERED, UNDECIDED, print_json, progress
from hdverify.game.errors import Interrupted


def command(
    claims: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CLAIM...]", help="Names from `hunt --list`. [default: all]"),
    ] = None,
    deep: Annotated[bool, typer.Option("--deep", help="Search much longer.")] = False,
    seed: shared.Seed = 0,
    save: Annotated[
        str | None, typer.Option(metavar="FOLDER", help="Write the counterexamples here.")
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    time_limit: shared.TimeLimit = None,
    as_json: shared.Json = False,
) -> int:
    """Test the statements of Bhaskar and Pyne's paper."""
    from hdverify.hunt.audit import audit
    from hdverify.hunt.findings import Findings
    from hdverify.views.hunt import audit_text

    try:
        with progress("auditing") as report:
            findings = audit(
                claims or (),
                deep=deep,
                seed=seed,
                save=save,
                jobs=jobs,
                scheduler=scheduler,
                time_limit=time_limit,
                progress=report,
            )
    except Interrupted as stop:
        findings = cast(Findings, stop.result)
    if as_json:
        print_json(findings.to_json())
    else:
        print(audit_text(findings))
    return ANSWERED if findings.decided else UNDECIDED
