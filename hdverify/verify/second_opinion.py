"""Ask cvc5 about an SMT-LIB script. It can abort its process, so it runs in a child."""

import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from hdverify.game.budget import Budget
from hdverify.game.errors import InputError, LimitReached
from hdverify.verify import child

# The cvc5 wheel has no executable.
_RUN_SCRIPT = """
import sys, cvc5
solver = cvc5.Solver(cvc5.TermManager())
parser = cvc5.InputParser(solver)
parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.argv[1])
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, parser.getSymbolManager()), end="")
"""


def require_cvc5() -> None:
    if find_spec("cvc5") is None:
        raise InputError(
            "--second-opinion needs cvc5; install it with: pip install 'hdverify[cvc5]'"
        )


def satisfiable(script: str, budget: Budget) -> bool:
    """cvc5's answer. Anything but a lone `sat` or `unsat` raises `LimitReached`."""
    with tempfile.TemporaryDirectory(prefix="hdverify-") as folder:
        path = Path(folder, "question.smt2")
        path.write_text(script, encoding="utf-8")
        finished = child.run([sys.executable, "-P", "-c", _RUN_SCRIPT, str(path)], budget)
    answer = finished.stdout.strip()
    if finished.status != 0:
        raise LimitReached(f"cvc5 {finished.complaint}")
    if answer not in ("sat", "unsat"):
        raise LimitReached(f"cvc5 gave up ({answer[:200]})")
    return answer == "sat"
