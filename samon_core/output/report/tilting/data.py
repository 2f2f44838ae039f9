"""Who was analysed, who left, and who was left out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.results import Analysis
from samon_core.data.arm import Arm
from samon_core.data.trial import Trial
from samon_core.output.charts import data as charts
from samon_core.output.document.blocks import Block, Heading, Paragraph, Table
from samon_core.output.document.pictures import figure
from samon_core.output.report import provenance
from samon_core.output.report.tilting import facts, summaries
from samon_core.output.sentences import wording
from samon_core.output.tables import covariate_tables, result_tables
from samon_core.output.tables.account_table import account_table
from samon_core.output.tables.table import ResultTable
from samon_core.text import counted

_MOST_PATTERNS = 18  # an arm


def account(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    trial, excluded = analysis.trial, len(analysis.exclusions)
    before = "Before exclusions. " * bool(excluded)
    yield Heading("Subjects and missing data")
    opening = wording.drop_out(trial)
    if excluded:
        opening += f" These counts include {counted(excluded, 'patient')} whom the analysis excludes."
    yield Paragraph(opening)
    if trial.account and trial.account.exclusions:
        yield Table.of(account_table(trial.account, len(analysis.exclusions)))
    yield Table.of(summaries.disposition(analysis), _about_gaps(analysis))
    if excluded:
        yield Table.of(summaries.exclusions(analysis, subjects))
    yield from Table.of(result_tables.visits(trial), f"{before}Outcome: {trial.outcome.name}.").by_page()
    key = (
        f"{before}One mark a visit: ● seen, {'○ missed but came back, ' if trial.has_gaps else ''}· had left."
    )
    yield from Table.of(_commonest_patterns(trial), key).by_page()
    if covariate_tables.has_covariates(trial):
        yield from _covariates(trial, subjects, before).by_page()
    shown = trial if subjects else replace(trial, arms=tuple(map(_large_groups, trial.arms)))
    for arm in trial.arms:
        drawn, note = [charts.patterns(trial, arm.label)], before
        if shown.arm(arm.label).n:
            drawn.append(charts.trajectories(shown, arm.label))
            note += "Each line is the mean of those with the same last visit. "
        if shown.arm(arm.label).n < arm.n:
            note += f"Lines that rest on fewer than {provenance.SMALLEST_GROUP} patients are withheld."
        yield figure(f"Who left {wording.arm_name(arm.label)}, and when", *drawn, note=note.strip())


def _covariates(trial: Trial, subjects: bool, before: str) -> Table:
    table = covariate_tables.by_arm_and_leaving(trial, 1 if subjects else provenance.SMALLEST_GROUP)
    note = f"{before}{covariate_tables.KEY}"
    if (table.frame == covariate_tables.WITHHELD).any(axis=None):
        note += f" Figures that would describe fewer than {provenance.SMALLEST_GROUP} patients are withheld."
    return Table.of(table, note)


def _about_gaps(analysis: Analysis) -> str:
    if facts.truncates(analysis):
        return "A subject who missed a visit counts as having left."
    return "A subject who missed a visit and came back had not left." * analysis.plan.imputes


def _commonest_patterns(trial: Trial) -> ResultTable:
    """The rarest are pooled, so that the counts still add up."""
    table, parts = result_tables.patterns(trial), []
    for label, own in table.frame.groupby("Arm", sort=False):
        if len(own) > _MOST_PATTERNS:
            kept = own.nlargest(_MOST_PATTERNS - 1, "Subjects").sort_index()
            rest = own.drop(kept.index)
            pooled = [(label, f"{len(rest)} others", rest["Subjects"].sum(), rest["Share"].sum())]
            own = pd.concat([kept, pd.DataFrame(pooled, columns=own.columns)])
        parts.append(own)
    return replace(table, frame=pd.concat(parts))


def _large_groups(arm: Arm) -> Arm:
    """Without those whose group, by last visit, has a mean of very few at any visit."""
    kept = np.zeros(arm.n, bool)
    for last in np.unique(arm.last_visit):
        counts = arm.seen[arm.last_visit == last].sum(axis=0)
        kept[arm.last_visit == last] = counts[counts > 0].min() >= provenance.SMALLEST_GROUP
    return arm.take(np.flatnonzero(kept))
