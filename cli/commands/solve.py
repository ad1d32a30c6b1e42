"""`retour solve`: benchmark files, on one thread."""

import json
import math
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...files.text import printable
from ...models.errors import InputError
from ..flags import Encoding, flag
from ..terminal import say

if TYPE_CHECKING:
    from ...files.benchmarks import Benchmark
    from ...planner.problem import Solution


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: retour solve eil51-gen2-50.oplib --time-limit 0.1")(solve)


def _list_methods(wanted: bool) -> None:
    if not wanted:
        return
    from ...planner.methods.loading import describe_options
    from ...planner.methods.registry import METHODS

    for name, method in METHODS.items():
        print(f"{name:<13}{method.summary}")
        for option in describe_options(name):
            print(f"{'':<15}{option}")
    raise typer.Exit


def solve(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="The layout is told from the content.")
    ],
    time_limit: Annotated[
        float | None, flag("time-limit", "Search time a file. [default: 1, without --iterations]", "SECONDS")
    ] = None,
    iterations: Annotated[
        int | None, flag("iterations", "Stop after N iterations, for a result that repeats.", "N")
    ] = None,
    method: Annotated[str, flag("method", "See --list-methods.", "NAME")] = "ts",
    seed: Annotated[int, flag("seed", "Seeds the random choices.", "N")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a file, in order.")] = False,
    evaluator: Annotated[
        str | None, flag("evaluator", "Chou's methods: exact or monte-carlo.", "NAME")
    ] = None,
    samples: Annotated[
        str | None, flag("samples", "Chou's methods: Monte Carlo samples; auto asks a network.", "N|auto")
    ] = None,
    objective: Annotated[
        str | None, flag("objective", "Another objective that the method offers.", "NAME")
    ] = None,
    option: Annotated[
        list[str] | None, flag("option", "Any option of the method; repeatable.", "NAME=VALUE")
    ] = None,
    decimals: Annotated[
        int | None, flag("decimals", "Floor OPTW distances here. [default: Cordeau 2, Solomon 1]", "N")
    ] = None,
    encoding: Encoding = None,
    list_methods: Annotated[
        bool,
        typer.Option(
            "--list-methods", callback=_list_methods, is_eager=True, help="List methods and options."
        ),
    ] = False,
) -> None:
    """Solve benchmark files: POP, OPLib, OPTW, TSPLIB, ATSP, SOP and SOPLIB.

    A file that cannot be read or solved is reported on stderr, the others are still solved, and the
    status is 1.
    """
    from ...files.benchmarks import read_benchmark
    from ...planner import solving
    from ...planner.benchmark_problem import to_problem
    from ...planner.methods.checks import checked_stop
    from ...planner.methods.loading import UnfitMethod, check_fit, check_options, compile_method
    from ...planner.search.stopping import Stop
    from ..compiling import announce_compiling

    named = {"evaluator": evaluator, "samples": samples, "objective": objective}
    pairs = [f"{key}={value}" for key, value in named.items() if value is not None]
    options = check_options(method, dict(map(_parse_option, [*pairs, *(option or [])])))
    seconds = 1.0 if time_limit is None and iterations is None else time_limit
    stop = checked_stop(Stop(iterations, seconds))
    failed = False
    for number, path in enumerate(files, 1):
        try:
            benchmark = read_benchmark(path, decimals, encoding)
            check_fit(method, to_problem(benchmark))
        except InputError as mistake:
            where = f"{path}: " if isinstance(mistake, UnfitMethod) else ""
            say(f"retour: {where}{mistake}")
            failed = True
            continue
        with announce_compiling(f"the {method} search"):
            compile_method(method)
        with _status(printable(f"[{number}/{len(files)}] solving {benchmark.name}…")):
            solution = solving.solve(benchmark, stop, seed, method, **options)
        print(_as_json(benchmark, solution) if as_json else _as_text(benchmark, solution), flush=True)
        if not solution.feasible:
            say(f"retour: {path}: no feasible route was found")
            failed = True
    raise typer.Exit(int(failed))


def _parse_option(pair: str) -> tuple[str, Any]:
    name, equals, text = pair.partition("=")
    if not equals or not name.strip():
        raise InputError(f"--option takes NAME=VALUE, not {pair!r}")
    try:
        value = json.loads("0" + text if text.startswith(".") else text)
    except ValueError:
        value = text.strip()
    return name.strip().replace("-", "_"), value


@contextmanager
def _status(text: str) -> Iterator[None]:
    """A line on the terminal that stands still, as a spinner's thread would take time from the search."""
    shown = sys.stderr.isatty()
    if shown:
        print(text, end="", file=sys.stderr, flush=True)
    try:
        yield
    finally:
        if shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _as_json(benchmark: "Benchmark", solution: "Solution") -> str:
    objective = solution.objective if math.isfinite(solution.objective) else None
    return json.dumps(
        {
            "instance": benchmark.name,
            "route": solution.route.tolist(),
            "objective": int(objective) if objective is not None and objective.is_integer() else objective,
            "seconds": round(solution.seconds, 6),
            "feasible": solution.feasible,
            "iterations": int(solution.iterations),
        }
    )


def _as_text(benchmark: "Benchmark", solution: "Solution") -> str:
    measure = {"POP": "expected profit", "OP": "score", "OPTW": "score"}.get(benchmark.kind, "length")
    route = solution.route.tolist()
    result = f"{measure} {solution.objective:.10g}" if solution.feasible else "no feasible route"
    heading = (
        f"{printable(benchmark.name)} ({benchmark.kind}): {result}, "
        f"{len(set(route))} of {benchmark.size} nodes, {solution.iterations:,} iterations "
        f"in {solution.seconds:.3g} s"
    )
    nodes = " ".join(map(str, route))
    return "\n".join([heading, *textwrap.wrap(nodes, 80, initial_indent="  ", subsequent_indent="  ")])
