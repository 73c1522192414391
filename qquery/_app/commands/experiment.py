"""The command experiment."""

from qquery._app.commands.options import ExperimentOptions
from qquery._app.commands.shared.report import Report
from qquery._app.experiments.experiment import run_experiment
from qquery._base.errors import InputError


def experiment_report(options: ExperimentOptions) -> Report:
    if not options.out:
        raise InputError("Give the folder for the results with --out.")
    done = run_experiment(
        options.config, options.out, workers=options.workers, scheduler=options.scheduler
    )
    text = f"{done.computed} computed, {done.reused} reused, {done.failed} failed, in {options.out}"
    return Report(result=done, text=text, table=[], ok=not done.failed)
