"""`hdverify solve`."""



from hdverify.cli import options as shared
from hdverify.cli.output import ANSWERED, UNDECIDED, print_json, progress


@shared.with_game_options
def command(
    source: shared.GameArgument,
    options: shared.GameOptions,
    engine: shared.EngineName = None,
    epsilon: shared.Epsilon = None,
    best: shared.Best = False,
    tolerance: shared.Tolerance = None,
    time_limit: shared.TimeLimit = None,
    as_json: shared.Json = False,
) -> int:
    """Find an equilibrium, or prove that there is none."""
    from hdverify.engines.solve import solve
    from hdverify.views.solution import text

    game = options.load(source)
    with progress("solving") as report:
        solution = solve(
            game,
            engine=engine,
            epsilon=epsilon,
            best=best,
            tolerance=tolerance,
            time_limit=time_limit,
            progress=report,
        )
    if as_json:
        print_json(solution.to_json())
    else:
        print(text(solution))
    return UNDECIDED if solution.status == "unknown" else ANSWERED
