"""The `kpareto` command. Each subcommand imports what it needs only when it runs."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from deap_kpareto import __version__, backend

from .common.errors import UserError, naming_the_extra
from .rank import command as rank_command

_RESUME_HINT = "; finished runs are stored, and the same command continues"


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 some work failed, 2 bad input, 130 interrupted."""
    # On Windows a pipe has a legacy code page, which its reader expects. stderr escapes anyway.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    resume_hint = _RESUME_HINT if arguments.command == "run" else ""
    try:
        with naming_the_extra():
            return _carry_out(arguments)
    except (UserError, ModuleNotFoundError) as error:
        return _fail(str(error), 2)
    except KeyboardInterrupt:
        return _fail("interrupted" + resume_hint, 130)
    except BrokenPipeError:  # as in `kpareto rank ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        return _fail(str(error) + resume_hint, 1)


def _fail(message: str, status: int) -> int:
    print(f"kpareto: {message}", file=sys.stderr)
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="kpareto", description="k-Pareto optimality at work.")
    parser.add_argument("--version", action="version", version=f"{__version__} ({backend()})")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="run an experiment and write its report")
    run.add_argument("config", help="a YAML file, or a bundled name such as paper or quick")
    run.add_argument("--out", type=Path, metavar="DIR", help="default: results/<config name>")
    where = run.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=rank_command.positive, metavar="N", help="default: all cores")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    run.add_argument("--dry-run", action="store_true", help="check the config and count the runs")

    report = commands.add_parser("report", help="write tables and figures again from stored runs")
    report.add_argument("folder", type=Path, metavar="DIR")

    _configure_solutions(commands.add_parser("solutions", help="write a study's best solutions"))

    rank_command.configure(commands.add_parser("rank", help="rank the rows of a table"))

    theory = commands.add_parser("theory", help="compute the paper's theoretical figures")
    theory.add_argument("--out", type=Path, metavar="DIR", default=Path("results/theory"))
    return parser


def _configure_solutions(parser: argparse.ArgumentParser) -> None:
    parser.description = "Write the feasible, non-dominated solutions that each run ended with."
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="a .csv or .xlsx file; default: print CSV"
    )
    parser.add_argument(
        "--pooled", action="store_true", help="keep only what no other of the runs dominates"
    )
    only = parser.add_argument_group("take only the runs with")
    only.add_argument("--problem", metavar="LABEL")
    only.add_argument("--objectives", type=rank_command.positive, metavar="N")
    only.add_argument("--algorithm", metavar="LABEL")
    only.add_argument("--seed", type=int, metavar="N")


def _carry_out(given: argparse.Namespace) -> int:
    match given.command:
        case "run":
            from .commands import run

            return run(given.config, given.out, given.jobs, given.scheduler, given.dry_run)
        case "report":
            from .commands import report

            return report(given.folder)
        case "solutions":
            from .solution_files import Filter, write_solutions

            wanted = Filter(given.problem, given.objectives, given.algorithm, given.seed)
            write_solutions(given.folder, wanted, given.pooled, given.out)
        case "rank":
            from .rank.ranking import rank_file

            rank_file(given)
        case "theory":
            from .theory import write_all

            write_all(given.out)
    return 0
