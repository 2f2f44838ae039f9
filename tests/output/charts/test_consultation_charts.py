"""The consultation's pictures show the patients, the marks and the answer where they belong."""

from dataclasses import replace

import numpy as np
import pytest

from samon_core import Opinion, analyze
from samon_core.analyses.tilting.judgement.typical import typical_finishers, typical_leavers
from samon_core.data.arm import Arm
from samon_core.data.trial import Outcome
from samon_core.output.charts import consultation, range_scale, read_back
from samon_core.output.charts.style import to_spec
from tests.support import uploads
from tests.support.reasons import REASONS, WEIGHTS, with_reasons

SCORES = uploads.frame(["one"], n=90, leaving=0.3).iloc[:, 1:].to_numpy()


def analysed(better="lower", **settings):
    trial = replace(with_reasons(SCORES, SCORES[::-1] + 2), outcome=Outcome("score", None, better))
    return analyze(trial, alpha=[-2, 0, 2], interval="wald-if", **settings)


def frames_with(chart, column):
    return [frame for frame in to_spec(chart)["datasets"].values() if column in frame and len(frame)]


def test_a_typical_leaver_is_the_middle_one_of_a_group():
    leavers = [[10 * group + step, np.nan] for group in range(5) for step in (0, 1, 3)]
    values = np.array([*leavers, *([score, score] for score in range(8))], float)
    arm = Arm("A", tuple(map(str, range(len(values)))), values)
    assert [(each.row, each.stands_for) for each in typical_leavers(arm, arm)] == [
        (r, 3) for r in range(1, 15, 3)
    ]
    assert values[typical_finishers(arm), 0].tolist() == [2, 4, 6]


def test_each_typical_line_is_a_patient_with_that_reason():
    analysis = analysed()
    drawn = frames_with(consultation.typical_patients(analysis, analysis.control), "left")
    lines = max((frame for frame in drawn if frame["left"].all()), key=len).groupby("Group")["Score"]
    for place, reason in enumerate(REASONS):
        own = [row[~np.isnan(row)].tolist() for row in SCORES[place::3] if np.isnan(row[-1])]
        assert lines.get_group(f"{reason} ({len(own)})").tolist() in own


@pytest.mark.parametrize(("better", "sign"), [("lower", 1), ("higher", -1)])
def test_the_scale_has_worse_to_the_right_and_room_for_every_mark(better, sign):
    analysis = analysed(better)
    curve = analysis.gap_curve(analysis.control)
    chart = range_scale.range_scale(analysis, analysis.control, (1, 3), [range_scale.Mark("Far", 90)])
    [marks], zones = frames_with(chart, "Mark"), frames_with(chart, "y2")[0]
    places = dict(zip(marks["Mark"].str.split().str[0], sign * marks["x"], strict=True))
    assert places == {"The": 0, "What": curve.benchmark, "Far:": 90}
    assert sorted(sign * zones["x2"]) == list(curve.reach)
    assert zones["x"][0] < marks["x"].min() < marks["x"].max() < zones["x"][1]
    assert (sign * frames_with(chart, "x")[-1]["x"]).tolist() == [1, 3]


@pytest.mark.parametrize("weights", [WEIGHTS, dict.fromkeys(REASONS, -1.0)])
def test_the_answer_is_read_back_as_it_was_given(weights):
    analysis = analysed("higher", reason_weights=weights)
    arm, opinion = analysis.arms[analysis.control], Opinion("Lee", dict.fromkeys(analysis.arms, (-2, 1)))
    inputs = analysis.trial, arm.fitted, analysis.bias, analysis.plausible_ranges(opinion)[arm.label].alpha
    expected = pytest.approx(
        {"Your range at best": arm.completers_mean + 1, "Your range at worst": arm.completers_mean - 2}
    )
    assert (
        frames_with(read_back.course(*inputs), "End")[-1].groupby("End")["Mean"].last().to_dict() == expected
    )
    rows = frames_with(read_back.by_reason(*inputs), "End")[0]
    counts = rows["Reason"].str.extract(r"(\d+)")[0].astype(int)
    assert (
        (rows["Mean"] * counts).groupby(rows["End"]).sum() / (arm.n - arm.completers)
    ).to_dict() == expected
