"""The three reports say what the pages say, keep labels literal, and name no subject unless asked."""

import base64
import html
import io
import json
import re
import tempfile
from dataclasses import asdict, replace

import docx
import numpy as np
import pypdf
import pytest
import typst

from samon_core import (
    BiasFunction,
    Exclusion,
    InputError,
    Opinion,
    analyze,
    load_sample,
    read_trial,
    simulate,
)
from samon_core.data.formats.table import Source
from samon_core.data.reading.samples import sample_path
from samon_core.models.fitted import goodness_by_arm
from samon_core.output.checks import simulation
from samon_core.output.document import pdf
from samon_core.output.document.blocks import Caution, Figure, Heading, Paragraph, Report, Table
from samon_core.output.export import reproduce
from samon_core.output.report import provenance
from samon_core.output.report.contents import compose
from samon_core.output.report.files import render
from samon_core.output.report.tilting.privacy import without_identifiers
from samon_core.output.report.tilting.result_card import card_rows
from samon_core.output.report.tilting.workbook import all_tables
from samon_core.output.sentences import conclusions, markov_wording, tipping, wording
from samon_core.output.sentences.card import result_card
from samon_core.output.tables import markov_tables, opinion_tables, result_tables
from tests.support import uploads
from tests.support.trials import frame_of, make_arm, trial_of, with_gaps

KINDS = ("pdf", "docx", "html")
GRID = (-6, -3, 0, 3, 6)
A, B, C = make_arm(1), make_arm(2) - 4, make_arm(3)
GAPPED = with_gaps(make_arm(1, visits=4)), make_arm(2, visits=4)
OPINIONS = [
    Opinion("Dr A", {"placebo": (0, 3), "low": (1, 2)}, "Most left for lack of effect,\r\nas S09 did."),
    Opinion("Dr B", {"placebo": (55, 45, 1, 3), "low": (0, 400)}),
]


def squeezed(text):
    """Line breaks and spaces are the layout's business."""
    return re.sub(r"\s", "", text)


def text_of(content, kind):
    if kind == "pdf":
        pages = "".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages)
        return re.sub(
            r"(Dataonsinglepatientsarewithheld|Holdsdataonsinglepatients)\.Page\d+of\d+", "", squeezed(pages)
        )
    if kind == "docx":
        return squeezed("".join(docx.Document(io.BytesIO(content)).element.xpath("//w:t/text()")))
    page = re.sub(
        r'<img [^>]*base64,([^"]*)">', lambda found: base64.b64decode(found[1]).decode(), content.decode()
    )
    return squeezed(html.unescape(re.sub(r"<[^>]*>", "", page)))


def everything_in(report):
    """Down to the charts' data."""
    return json.dumps(asdict(report), ensure_ascii=False).replace("\u00a0", " ")


def of_kind(report, kind):
    return [block for block in report.blocks if isinstance(block, kind)]


def read(frame, before="", **options):
    content = (before + frame.to_csv(index=False)).encode()
    return read_trial(Source("trial.csv", content), arm="arm", subject="id", **options)


@pytest.fixture(scope="module")
def analysis():
    exclusions = [Exclusion("S03", "The same person as S41")]
    return analyze(read(frame_of(A, B)), alpha=GRID, bootstrap=20, opinions=OPINIONS, exclusions=exclusions)


@pytest.fixture(scope="module", params=KINDS)
def text(request, analysis):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tempfile, "tempdir", "absent")  # nothing may pass through a temporary file
        return text_of(render(analysis, request.param), request.param)


def test_the_pages_sentences_are_in_each_report(analysis, text):
    trial, arms = analysis.trial, analysis.fitted
    sentences = [
        str(result_card(analysis).results[0].figures),
        tipping.paragraph(analysis, "low"),
        *(conclusions.verdict(analysis, "low", opinion) for opinion in OPINIONS),
        *conclusions.out_of_reach(analysis, OPINIONS[1]),
        conclusions.largest_pull(analysis, {"placebo": 0, "low": 0}).partition("without whom")[2],
        wording.drop_out(trial),
        markov_wording.bandwidths(trial, arms),
        wording.goodness(trial, goodness_by_arm(arms)),
        wording.curves(analysis),
        wording.curve_ranges(analysis),
    ]
    assert [sentence for sentence in sentences if squeezed(sentence) not in text] == []
    card = "".join(row.name + row.text for row in card_rows(analysis))
    assert f"1.Conclusion{squeezed(card)}" in text


def test_the_pages_tables_are_in_each_report(analysis, text):
    trial, arms, zero = analysis.trial, analysis.fitted, analysis.index_of(0)
    ends = [0, zero, len(analysis.alpha) - 1]
    verdicts = opinion_tables.verdicts(analysis, OPINIONS)
    for table in (
        result_tables.benchmark(analysis),
        result_tables.beside_benchmark(analysis),
        result_tables.visits(trial),
        result_tables.patterns(trial),
        markov_tables.bandwidths(arms),
        result_tables.goodness(trial, goodness_by_arm(arms)),
        result_tables.curves(analysis, ends),
        result_tables.contrast(analysis, "low", [(index, index) for index in ends]),
        opinion_tables.ranges(analysis, OPINIONS),
        replace(verdicts, frame=verdicts.frame.drop(columns="Reasons")),
    ):
        rows = ["".join(row) for row in zip(*table.shown().values(), strict=True)]
        assert [row for row in rows if squeezed(row) not in text] == [], table.title


def test_each_report_has_every_warning_and_can_be_reproduced_but_names_nobody(analysis, text):
    anonymous = without_identifiers(analysis)
    assert len(anonymous.warnings) == len(analysis.warnings) >= 3
    command = reproduce.for_a_page(reproduce.commands(anonymous, subjects=False))
    needed = [
        *anonymous.warnings,
        command,
        analysis.trial.sources[0][1],
        "The seed is 2018",
        provenance.software(),
    ]
    assert [each for each in needed if squeezed(each) not in text] == []
    assert re.findall(r"S\d\d", text) == []


def test_figures_and_tables_are_numbered_in_order(analysis, text):
    report = compose(analysis)
    for kind in (Figure, Table):
        numbers = [int(number) for number in re.findall(rf"{kind.__name__}(\d+)\.", text)]
        assert numbers == list(range(1, len(of_kind(report, kind)) + 1))


def test_subjects_and_their_dots_appear_only_on_request(analysis):
    without, with_them = (everything_in(compose(analysis, subjects=asked)) for asked in (False, True))
    for sign in ("S03", "S41", "S09", '"Patient"', '"Next"', "step-after"):
        assert sign not in without
        assert sign in with_them
    assert "[withheld]" not in with_them


def test_a_mean_of_one_patient_is_drawn_only_on_request():
    arm = make_arm(1, leaving=0)
    arm[0] = 61.25, 63.75, np.nan
    found = analyze(trial_of(arm), alpha=[0], interval="wald-if")
    without, with_them = (of_kind(compose(found, subjects=asked), Figure)[0] for asked in (False, True))
    assert "63.75" in str(with_them.charts)
    assert "63.75" not in str(without.charts)
    assert "withheld" in without.note


def test_identifiers_that_are_numbers_are_withheld_and_counts_are_kept():
    frame = frame_of(*GAPPED).assign(id=range(7001, 7061))
    frame.loc[4, "week0"], frame.loc[5, "week3"] = np.nan, 999
    frame.loc[5, ["week1", "week2"]] = 50
    trial = read(frame, "Listing for 7044\n\n", where={"id": [str(each) for each in frame["id"][:-1]]})
    exclusions = [Exclusion("7002", "A twin of 7003, at week 2")]
    found = analyze(trial, alpha=[0], imputations=2, interval="wald-jk", exclusions=exclusions)
    report = replace(compose(found), blocks=[b for b in compose(found).blocks if not isinstance(b, Figure)])
    words = everything_in(report)
    assert re.findall(r"\b70\d\d\b", words) == []
    for kept in (
        "left out 1 subject with no baseline value (week0): [withheld].",
        "read as a score 1 time: [withheld]. If it is a code",
        f"{trial.arms[0].with_gaps} subjects missed a visit and came back: [withheld].",
        "Reason: A twin of [withheld], at week 2",
        "by over half a standard error",
        "([withheld]): above the table",
    ):
        assert kept in words


def test_short_numbers_are_withheld_only_as_identifiers():
    trial = read(frame_of(A, B).assign(id=range(1, 61)))
    exclusions = [Exclusion("17", "17 took the drug of patient 2 for 3 days")]
    found = without_identifiers(analyze(trial, alpha=[0], interval="wald-if", exclusions=exclusions))
    reason = "[withheld] took the drug of patient [withheld] for 3 days"
    assert f"Excluded: [withheld] of placebo. Reason: {reason}" in found.warnings


def test_the_account_ends_with_those_analysed():
    frame = frame_of(A, B)
    frame.loc[4, "week0"] = np.nan
    found = analyze(read(frame), alpha=[0], interval="wald-if", exclusions=[Exclusion("S03", "Twice")])
    reading, by_arm = of_kind(compose(found), Table)[:2]
    assert [row[2] for row in reading.rows] == ["60", "1", "59", "1", "58"]
    assert by_arm.rows[0][:5] == ("placebo", "29", "1", "28", str(found.arms["placebo"].completers))


ONE = Opinion("Mine", {"placebo": (0, 2)})
CASES = {
    "one arm": ([A], {"opinions": [ONE]}, ["Mine: Over the plausible range"], ["tipping", "minus control"]),
    "one arm, one α": ([A], {"alpha": [2]}, ["With α = 2:"], ["If those who left were like"]),
    "three arms": (
        [A, B, C],
        {"plausible_gap": (0, 2)},
        ["on high: The", "high minus placebo", "multiple"],
        [],
    ),
    "no tipping": ([A, B], {"alpha": [-0.1, 0, 0.1]}, ["zero throughout"], ["black line", "◇"]),
    "only α = 0": ([A, B], {"alpha": [0]}, ["No tipping point was sought"], ["every pair of α"]),
    "no α = 0": ([A, B], {"alpha": [3, 1, 2]}, ["With α = 1:"], ["○ is"]),
    "α around 0": ([A, B], {"alpha": [-1, 2]}, ["is not among the values", "tipping point"], ["not sought"]),
    "nobody left": (
        [make_arm(s, leaving=0) for s in (1, 2)],
        {"plausible_gap": (0, 2)},
        ["nothing to judge"],
        ["The range given:"],
    ),
    "one arm all stayed": (
        [A, make_arm(2, leaving=0)],
        {"plausible_gap": (0, 2)},
        ["nobody left", "The dashed line is the plausible range"],
        [],
    ),
    "out of reach": ([A, B], {"plausible_gap": (400, 500)}, ["No verdict"], ["yellow box"]),
    "no jackknife": (
        [A, B],
        {"interval": "wald-if"},
        ["Influence was not assessed", "too narrow"],
        ["left out each"],
    ),
    "margin": ([A, B], {"margin": -2}, ["across the margin, −2"], ["across zero"]),
    "change": ([A, B], {"estimand": "change"}, ["estimates the mean change from baseline"], ["slope"]),
    "adjusted": ([A, B], {"estimand": "adjusted"}, ["pooled within-arm slope"], []),
    "share": ([A, B], {"estimand": "at-most:48", "target": "week1"}, ["48 or less at week1"], []),
    "imputed": (
        GAPPED,
        {"imputations": 3},
        ["imputed 3 times", "mean matching", "[3] Sch"],
        ["as published"],
    ),
    "propensity, no 0": (
        GAPPED,
        {"imputations": 2, "gaps": "match-propensity", "alpha": [1, 2]},
        ["as published"],
        [],
    ),
    "truncated": (
        GAPPED,
        {"gaps": "truncate", "imputations": 2},
        ["first missed visit was"],
        ["Rubin", "[3]"],
    ),
    "by hand": (
        [A, B],
        {"bandwidths": (4, 3)},
        ["by hand, to 4 and 3", "held the band"],
        ["were chosen between"],
    ),
    "other settings": (
        [A, B],
        {
            "bias": BiasFunction.from_points([(0, 0), (50, 0.8), (99, 1)]),
            "folds": 5,
            "shuffle_folds": True,
            "loss": "paper",
            "bootstrap": 10,
            "resample": "subjects",
            "interval": "percentile",
            "level": 0.9,
            "seed": 7,
            "round_to": 2,
        },
        [
            "(50, 0.8)",
            "5-fold",
            "shuffled",
            "as in the paper",
            "10 times by resampling",
            "seed 7",
            "90 %",
            "nearest 2",
        ],
        ["file order, with", "95 %", "from its fitted model"],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_report_follows_the_analysis(name):
    arms, options, said, unsaid = CASES[name]
    report = compose(analyze(trial_of(*arms), **{"alpha": GRID} | options))
    words = everything_in(report)
    assert [each for each in said if each not in words] == []
    assert [each for each in unsaid if each in words] == []
    assert not re.search(r"\b(nan|inf)\b", words)


def test_long_tables_are_cut_to_fit_a_page_and_lose_no_subject():
    arms = [with_gaps(make_arm(seed, n=60, visits=17, leaving=0.03), share=0.05) for seed in range(3)]
    found = analyze(
        trial_of(*arms), alpha=[0], gaps="truncate", imputations=2, interval="wald-if", bandwidths=(5, 5)
    )
    shown = of_kind(compose(found), Table)
    assert max(len(table.rows) for table in shown) <= 40
    patterns = [row for table in shown if "Pattern" in table.header for row in table.rows]
    assert sum(int(row[-2]) for row in patterns) == 180
    assert any(row[-3].endswith("others") for row in patterns)


def test_a_sample_is_said_to_be_synthetic_under_any_name(analysis):
    renamed = read_trial(Source("mine.csv", sample_path("bipolar").read_bytes()))
    for trial in (load_sample("bipolar"), renamed):
        assert compose(analyze(trial, alpha=[0], interval="wald-if")).blocks[0] == Caution(
            provenance.SYNTHETIC
        )
    assert compose(analysis).blocks[0] == Heading("1. Conclusion")


@pytest.mark.parametrize("kind", KINDS)
def test_labels_stay_literal(kind):
    label = f'{uploads.ODD_LABELS[0]} #panic("x") @a // ] Плацебо\x07\u202e'
    trial = read_trial(
        frame_of(A, labels=[label]), arm="arm", subject="id", outcome_name=uploads.ODD_LABELS[1]
    )
    content = render(analyze(trial, alpha=[0], interval="wald-if"), kind)
    found = text_of(content, kind)
    assert squeezed(f"in {label[:-2]}\\x07\\u202e.") in found
    assert squeezed(f"the mean {uploads.ODD_LABELS[1]} at week2") in found
    assert kind != "html" or not re.search(rb"<b>|<script|(src|href)=\"(?!data:|#)", content)


def test_a_pdf_needs_no_installed_font_and_shows_no_empty_box(analysis, monkeypatch):
    monkeypatch.setattr(pdf, "_fonts", lambda: typst.Fonts(include_system_fonts=False))
    chart = next(each for each in of_kind(compose(analysis), Figure) if "Who left" in each.title)
    own = text_of(pdf.write(Report("α σ − ● ○ · ◇ ← → × Плацебо", "", (chart,))), "pdf")
    assert own.startswith("ασ−●○·◇←→×Плацебо")
    assert "placebo:attendance" in own
    other = text_of(pdf.write(Report("Title", "", (Paragraph("安慰 α"),))), "pdf")
    assert "nofontforsomeletters" in other
    assert "[5B89][6170]α" in other


def test_an_unknown_kind_is_refused(analysis):
    with pytest.raises(InputError, match="pdf, docx and html"):
        render(analysis, "odt")


def test_every_way_in_which_the_reader_names_subjects_is_withheld():
    wide = frame_of(A, B).assign(id=range(7001, 7061))
    long = wide.melt(["id", "arm"], var_name="visit", value_name="y").replace({"week0": "Baseline"})
    long["start"] = long["id"].map(wide.set_index("id")["week0"]) + (long["id"] == 7009)
    halves = {"placebo": wide[:30].drop(columns="arm"), "low": wide[29:].drop(columns="arm")}
    western = wide.assign(id=[f"Müller{each}" for each in wide["id"]]).to_csv(index=False).encode("cp1252")
    for trial in (
        read_trial(long, arm="arm", subject="id", visit="visit", outcome="y", baseline="start"),
        read_trial(halves, subject="id"),
        read_trial(Source("trial.csv", western), subject="id"),
    ):
        found = analyze(trial, alpha=[0], interval="wald-if")
        assert re.search(r"70\d\d|Müller", " ".join(found.warnings))
        assert not re.search(r"70\d\d|Müller", " ".join(without_identifiers(found).warnings))


def test_a_study_is_in_the_report_and_the_workbook_without_identifiers(analysis):
    study = simulate(analysis.trial, analysis.settings, trials=3, bootstrap=0, interval=None)
    both = analysis.with_simulation(study)
    text = text_of(render(both, "pdf"), "pdf")
    assert all(squeezed(sentence) in text for sentence in simulation.findings(study))
    assert "samonsimulate" in text
    assert not re.search("S03|S41", everything_in(compose(both)))
    values = all_tables(both)["Simulation study"].frame["Value"]
    assert values[: len(study.summary())].tolist() == study.summary()["value"].tolist()


def test_a_failed_check_of_the_model_is_stated_with_the_conclusion():
    y = make_arm(1, n=150, visits=4, leaving=0.05)
    y[:, 2] += 2 * (y[:, 0] - 50)
    blocks = compose(analyze(trial_of(y.round()), alpha=0, interval="wald-if")).blocks
    assert any("fails its checks" in row.text and row.tone == "caution" for row in blocks[1].rows)


def test_wording_for_a_range_from_zero_and_for_gaps_after_the_target():
    y = make_arm(1, visits=4, leaving=0)
    y[0, 2] = np.nan
    early = analyze(trial_of(y), target="week1")
    assert "no such visit is part" in wording.missed_visits(early)
    assert wording.gap_handling(early.plan) == "none in what is analysed"
    assert conclusions.gap_text(early, 0, 12) == "0.0 to 12.0 points higher"
