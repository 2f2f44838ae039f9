"""`samon check`."""

from argparse import Namespace

from samon_core.cli.console import print_json, tell
from samon_core.cli.inputs import trial_of
from samon_core.data.reasons import has_reasons
from samon_core.data.survival import has_survival
from samon_core.output.export import json_results
from samon_core.output.tables import (
    account_table,
    covariate_tables,
    reason_tables,
    result_tables,
    vital_status,
)


def check(options: Namespace) -> int:
    trial = trial_of(options)
    tell("Note", trial.notes)
    tell("Warning", trial.warnings)
    if options.json:
        print_json(json_results.check_json(trial))
    else:
        print(result_tables.visits(trial).to_text())
        if has_survival(trial):
            print(f"\n{vital_status.by_arm(trial).to_text()}")
        if has_reasons(trial):
            print(f"\n{reason_tables.by_arm_and_visit(trial).to_text()}")
        if covariate_tables.has_covariates(trial):
            print(f"\n{covariate_tables.by_arm_and_leaving(trial).to_text()}")
        if trial.account:
            print(f"\n{account_table.account_table(trial.account).to_text()}")
    return 0
