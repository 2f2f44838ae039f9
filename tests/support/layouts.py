"""One trial laid out as trials export their data, with the options that read it back."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from samon_core import read_trial
from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.table import Source

WEEKS = (0, 2, 6, 10)


@dataclass
class Made:
    """Scores from 20 to about 80, by subject and week. Somebody in each arm leaves at every chance."""

    seed: int = 0
    n: int = 40

    def __post_init__(self):
        self.random = random = np.random.default_rng(self.seed)
        level = random.normal(50, 8, (self.n, 1))
        self.values = np.maximum(np.round(level + random.normal(0, 4, (self.n, len(WEEKS)))), 20)
        last = np.where(random.random(self.n) < 0.2, random.integers(0, 3, self.n), 3)
        last[:12] = np.repeat([0, 1, 2, 3, 0, 1], 2)
        self.values[np.arange(len(WEEKS)) > last[:, None]] = np.nan
        order = np.r_[6, 7, random.permutation(np.delete(np.arange(self.n), [6, 7]))]
        self.values, self.arms = self.values[order], np.array(["Placebo", "Verum"])[order % 2]
        self.ids = [f"P{number:03}" for number in range(self.n)]

    def wide(self, columns=("madrs_0", "madrs_2", "madrs_6", "madrs_10"), values=None):
        scores = pd.DataFrame(self.values if values is None else values, columns=list(columns))
        return pd.concat([pd.DataFrame({"patient": self.ids, "group": self.arms}), scores], axis=1)

    def long(self):
        table = self.wide(WEEKS).melt(["patient", "group"], var_name="week", value_name="madrs").dropna()
        return table.sort_values(["patient", "week"]).reset_index(drop=True).astype({"week": int})

    def adam(self):
        table = self.long()
        return pd.DataFrame(
            {
                "USUBJID": table["patient"],
                "TRTP": table["group"],
                "AVISIT": ["Baseline" if week == 0 else f"Week {week}" for week in table["week"]],
                "AVAL": table["madrs"],
                "ABLFL": np.where(table["week"] == 0, "Y", ""),
                "BASE": table.groupby("patient")["madrs"].transform("first"),
            }
        )

    def assert_is(self, trial, values=None):
        """The trial has every subject, in the right arm, with the right values."""
        values = self.values if values is None else values
        assert len(trial.arms) == 2
        for arm in trial.arms:
            rows = [self.ids.index(subject) for subject in arm.subjects]
            assert sorted(rows) == np.flatnonzero(self.arms == self.arms[rows[0]]).tolist()
            np.testing.assert_array_equal(arm.values, values[rows])


@dataclass
class Export:
    """Without `answer`, the reader must ask about `option` or warn of it; with it, it must be right."""

    tables: list
    options: dict = field(default_factory=dict)
    option: str | None = None
    answer: dict = field(default_factory=dict)
    values: np.ndarray | None = None

    @property
    def sources(self):
        return [Source(f"file{k}.csv", t.to_csv(index=False).encode()) for k, t in enumerate(self.tables)]

    def read(self, **more):
        return read_trial(self.sources, **self.options | more)

    def doubts(self):
        """The options that the reader's question or warnings are about."""
        try:
            return {warning.option for warning in self.read().warnings}
        except NeedsChoice as question:
            return {question.option}


def _coded(made, codes):
    values = np.where(np.isnan(made.values), made.random.choice(codes, made.values.shape), made.values)
    return Export([made.wide(values=values)], option="missing", answer={"missing": codes})


def negative_codes(made):
    return _coded(made, [-4, -3, -2])


def high_codes(made):
    return _coded(made, [555, 444])


def zero_for_missing(made):
    return _coded(made, [0])


def one_negative_cell(made):
    values = np.maximum(made.values - 42, 0)
    coded = values.copy()
    coded[np.isnan(values[:, -1]).argmax(), -1] = -1
    return Export([made.wide(values=coded)], {}, "missing", {"missing": -1}, values)


def record_flag(made):
    table = made.adam()
    table["ANL02FL"] = np.where(table["ABLFL"] == "Y", "", "Y")
    return Export([table], {"where": "ANL02FL=Y"})


def record_flag_in_words(made):
    table = made.long()
    table["phase"] = np.where(table["week"] == 0, "", "Behandlung")
    return Export([table], {"where": "phase=Behandlung"})


def first_row_field(made):
    table = made.long()
    table["consent"] = np.where(table["week"] == 0, "oui", "")
    other = table[table["patient"] == "P000"].assign(patient="X", consent=["non", "", "", ""])
    return Export([pd.concat([table, other])], {"where": "consent=oui"})


def copied_endpoint(made):
    table = made.long()
    return Export([pd.concat([table, table.groupby("patient").tail(1).assign(week=777)])])


def copied_endpoint_column(made):
    table = made.wide()
    table["madrs_99"] = table.iloc[:, 2:].ffill(axis=1).iloc[:, -1]
    return Export([table], option="visits", answer={"visits": list(table.columns[2:-1])})


def leavers_visit(made):
    table = made.long()
    last = table.groupby("patient").tail(1)
    extra = last[last["week"] < 10].assign(week=88, madrs=lambda rows: rows["madrs"] + 3)
    return Export([pd.concat([table, extra])], option="visit_order", answer={"visit_order": WEEKS})


def final_column_in_words(made):
    columns = ["T0", "T1", "T2", "Abschluss"]
    return Export([made.wide(columns)], option="visits", answer={"visits": columns})


def changes_without_the_word(made):
    values = np.column_stack([made.values[:, 0], made.values[:, 1:] - made.values[:, :1]])
    return Export([made.wide(values=values)], option="changes", answer={"changes": True})


def changes_in_adam(made):
    table = made.adam()
    table = table.assign(CHG=table.pop("AVAL") - table["BASE"]).rename(columns={"TRTP": "arm"})
    table.loc[table["ABLFL"] == "Y", "CHG"] = np.nan
    return Export([table], {"outcome": "CHG"}, "changes", {"changes": True})


def baseline_in_another_language(made):
    table = made.long()
    table["Ausgangswert"] = table.groupby("patient")["madrs"].transform("first")
    table["visit"] = table.pop("week").map({0: 1, 2: 1, 6: 2, 10: 3})
    table.loc[~table["patient"].duplicated(), "madrs"] = np.nan
    table = table.drop_duplicates(["patient", "visit"], keep="last")
    return Export([table], option="baseline", answer={"baseline": "Ausgangswert"})


def changes_beside_a_baseline_column(made):
    export = baseline_in_another_language(made)
    table = export.tables[0].rename(columns={"Ausgangswert": "basescore"})
    table["madrs"] -= table["basescore"]
    return Export([table], {}, "baseline", {"baseline": "basescore", "changes": True})


def _in_words(made):
    return np.where(np.isnan(made.values), np.nan, made.values > 50)


def words_beside_an_age(made):
    table = made.long()
    table["edad"] = 30 + table.groupby("patient").ngroup() + table["week"] / 50
    table["dolor"] = np.where(table.pop("madrs") > 50, "sí", "no")
    return Export([table], {}, "outcome", {"outcome": "dolor", "event": "Sí"}, _in_words(made))


def words_in_wide_data(made):
    words = np.where(np.isnan(made.values), "", np.where(made.values > 50, "ja", "nein"))
    return Export([made.wide(values=words)], {}, "event", {"event": "ja"}, _in_words(made))


def stacked_imputations(made):
    filled = [made.wide().fillna(40 + copy).assign(Kopie=copy) for copy in (1, 2)]
    table = pd.concat([made.wide().assign(Kopie=0), *filled])
    return Export([table], option="where", answer={"where": "Kopie=0"})


def shuffled_imputations(made):
    export = stacked_imputations(made)
    export.tables = [export.tables[0].sample(frac=1, random_state=made.seed)]
    return export


def stacked_long_imputations(made):
    table = pd.concat([made.long().assign(**{".imp": copy}) for copy in range(3)])
    return Export([table], option="where", answer={"where": ".imp=0"})


def control_that_is_a_treatment(made):
    table = made.wide().replace({"Placebo": "Conventional", "Verum": "Intensive glucose control"})
    return Export([table], option="control", answer={"control": "Conventional"})


def _redcap(made):
    table = made.long()
    event = np.where(table["week"] == 0, "Baseline", "Week " + table["week"].astype(str))
    return pd.DataFrame({"Record ID": table["patient"], "Event Name": event, "MADRS": table["madrs"]}), table


def redcap_with_labels(made):
    export, table = _redcap(made)
    export["Event Name"] += np.where(table["group"] == "Placebo", " (Arm 2: Placebo)", " (Arm 3: Verum)")
    enrolled = pd.DataFrame({"Record ID": [*made.ids, "X"], "Event Name": "Consent (Arm 1: Enrolment)"})
    return Export([pd.concat([enrolled, export])])


def redcap_with_instruments(made):
    export, table = _redcap(made)
    export["allocation"] = table["group"].where(table["week"] == 0)
    repeats = export.iloc[::3, :2].assign(**{"Repeat Instrument": "Medication", "Repeat Instance": 1})
    return Export([pd.concat([export, repeats, repeats.assign(**{"Repeat Instance": 2})])])


def redcap_with_its_own_identifier(made):
    table = made.long()
    event = np.where(table["week"] == 0, "baseline", "week_" + table["week"].astype(str))
    event = event + np.where(table["group"] == "Placebo", "_arm_1", "_arm_2")
    columns = {"nummer": table["patient"], "redcap_event_name": event, "phq": table["madrs"]}
    return Export([pd.DataFrame(columns)])


def sdtm_with_dm(made):
    table = made.adam()
    records = pd.DataFrame(
        {"USUBJID": table["USUBJID"], "QSSEQ": range(len(table)), "VISIT": table["AVISIT"].str.upper()}
    ).assign(QSORRES=table["AVAL"], QSSTRESN=table["AVAL"])
    failure = pd.DataFrame({"USUBJID": ["X"], "QSSEQ": 0, "VISIT": "BASELINE", "QSSTRESN": 44})
    arms = [*made.arms, "Not Assigned", "Screen Failure"]
    demographics = pd.DataFrame({"USUBJID": [*made.ids, "X", "Y"], "ARM": arms, "ACTARM": arms})
    return Export([demographics, pd.concat([records, failure])])


def randomisation_list(made):
    table = made.wide()
    return Export(
        [table.drop(columns="group"), table[["patient", "group"]].rename(columns={"patient": "ID"})]
    )


def baseline_in_the_subject_file(made):
    table = made.long()
    subjects = table[table["week"] == 0].drop(columns="week").rename(columns={"madrs": "madrs_baseline"})
    return Export([table[table["week"] > 0].drop(columns="group"), subjects])


def unrandomised_in_another_language(made):
    table = made.long()
    others = table[table["week"] == 0].head(3).assign(patient=list("XYZ"), group="Nicht eingeschlossen")
    return Export([pd.concat([table, others])], {}, "where", {"where": {"group": ["Placebo", "Verum"]}})


def _actual_days(made):
    table = made.long()
    week = table.pop("week")
    return table, np.where(week == 0, 0, 7 * week + made.random.integers(-3, 4, len(table)))


def actual_days(made):
    table, days = _actual_days(made)
    table["ADY"] = days
    further = table[table["ADY"] > 60].head(2).assign(ADY=76, madrs=1)
    return Export([pd.concat([further, table])], option="windows", answer={"windows": [0, 14, 42, 70]})


def actual_dates(made):
    table, days = _actual_days(made)
    start = pd.Timestamp("2021-01-13") + pd.to_timedelta(11 * table.groupby("patient").ngroup() + days, "D")
    table["date"] = start.dt.strftime("%d.%m.%Y")
    return Export([table], option="windows", answer={"windows": [0, 14, 42, 70]})


LAYOUTS = (
    negative_codes,
    high_codes,
    zero_for_missing,
    one_negative_cell,
    record_flag,
    record_flag_in_words,
    first_row_field,
    copied_endpoint,
    copied_endpoint_column,
    leavers_visit,
    final_column_in_words,
    changes_without_the_word,
    changes_in_adam,
    baseline_in_another_language,
    changes_beside_a_baseline_column,
    words_beside_an_age,
    words_in_wide_data,
    stacked_imputations,
    shuffled_imputations,
    stacked_long_imputations,
    control_that_is_a_treatment,
    redcap_with_labels,
    redcap_with_instruments,
    redcap_with_its_own_identifier,
    sdtm_with_dm,
    randomisation_list,
    baseline_in_the_subject_file,
    unrandomised_in_another_language,
    actual_days,
    actual_dates,
)
