"""The conventional analyses, and how ours stands beside them, in plain words."""

from samon_core.analyses.conventional.covariances import COVARIANCES
from samon_core.analyses.conventional.imputation import RULES
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.side_by_side import Entry, SideBySide
from samon_core.analyses.tilting.checks.second_opinion import MARKOV_IN_DOUBT
from samon_core.data.roles import COVARIATE
from samon_core.notices import kind_of
from samon_core.output.numbers import Digits
from samon_core.output.sentences.conclusions import points_text
from samon_core.output.sentences.question import Question
from samon_core.output.sentences.wording import arm_name, sentence_case, visit_name
from samon_core.resampling.interval_kinds import needs_bootstrap, uses_jackknife
from samon_core.text import listing, plain_number

# As they stand within a sentence.
NAMES = {
    "completers": "completers only",
    "locf": "last value carried forward",
    "mmrm-satterthwaite": "mixed model (MMRM)",
    "mmrm-kenward-roger": "mixed model (MMRM)",
    "mar": "imputation at random (MAR)",
    "copy-increments": "copy increments",
    "copy-reference": "copy reference",
    "jump-to-reference": "jump to reference",
    "markov": "Markov model",
    "history": "history model",
}
_MOST_EXCEPTIONS = 2
_LIKE_STAYERS = "Leavers are like stayers with the same scores so far."
ASSUMPTIONS = {
    "completers": "Leavers are like finishers with the same baseline.",
    "locf": "Leavers stay at their last score.",
    "mmrm-satterthwaite": _LIKE_STAYERS,
    "mmrm-kenward-roger": _LIKE_STAYERS,
    "mar": _LIKE_STAYERS,
    "copy-increments": "Active leavers keep their gain, then change as controls do.",
    "copy-reference": "Active leavers are like controls with the same scores so far.",
    "jump-to-reference": "Active leavers lose the treatment's effect at once.",
    "markov": "Leavers are like stayers with the same last score.",
    "history": _LIKE_STAYERS,
}
ERRORS = {
    "completers": "Regression",
    "locf": "Regression",
    "mmrm-satterthwaite": "Satterthwaite",
    "mmrm-kenward-roger": "Kenward-Roger",
    **dict.fromkeys(RULES, "Jackknife"),
}
JACKKNIFE_NOT_RUBIN = (
    "Under the three reference rules the jackknife's standard error is the estimate's true spread. It is "
    "smaller than that of multiple imputation with Rubin's rules, as in SAS's macros, which may therefore "
    "find no clear difference where these do."
)
POINT_NOT_INTERVAL = (
    "A point places a method's assumption. The colour and the border beneath it are our model's: each method "
    "keeps its own interval."
)


def question(result: ConventionalAnalysis, active: str) -> Question:
    return Question(active, result.control, result.settings.margin, result.trial.outcome.good_sign)


def target_name(result: ConventionalAnalysis) -> str:
    covariates = [column.name for column in result.spec.arms[0].columns if column.role == COVARIATE]
    adjusted_for = listing(["baseline", *covariates], 4)
    return f"mean {result.trial.outcome.name} at {visit_name(result.target)}, adjusted for {adjusted_for}"


def has_delta(result: ConventionalAnalysis) -> bool:
    return any(delta for _, delta in result.settings.delta)


def method_name(result: ConventionalAnalysis, method: str) -> str:
    return NAMES[method] + " with δ" * (method in RULES and has_delta(result))


def name(result: ConventionalAnalysis, entry: Entry) -> str:
    if entry.analysis is None:
        return method_name(result, entry.method)
    return f"{NAMES[entry.method]} {'over the plausible range' if entry.opinion else 'at α = 0'}"


def assumption(entry: Entry) -> str:
    if entry.analysis is None:
        return ASSUMPTIONS[entry.method]
    if entry.opinion:
        return f"Leavers end as “{entry.opinion.name}” finds plausible."
    if any(kind_of(text) == MARKOV_IN_DOUBT for text in entry.analysis.warnings):
        return f"{ASSUMPTIONS[entry.method].removesuffix('.')} (in doubt here)."
    return ASSUMPTIONS[entry.method]


def error(entry: Entry) -> str:
    """Where its interval comes from."""
    if entry.analysis is None:
        return f"{ERRORS[entry.method]} SE" if entry.limits else "No SE"
    if needs_bootstrap(interval := entry.analysis.interval):
        source = "Bootstrap interval"
    else:
        source = "Jackknife SE" if uses_jackknife(interval) else "Influence-function SE"
    return f"{source}, outer limits" if entry.opinion else source


def figures(entry: Entry, digits: Digits) -> str:
    estimate = digits.range(*entry.estimates) if entry.opinion else digits(entry.estimates[0])
    return f"{estimate} ({digits.range(*entry.limits) if entry.limits else 'no interval'})"


def agreement(both: SideBySide, active: str) -> str:
    """Whether the methods reach one conclusion. The mixed model's is the one that others are held to."""
    result, entries = both.conventional, both.entries(active)
    primary = next(entry for entry in entries if entry.method == "mmrm-kenward-roger")
    finding = question(result, active).finding(primary.sides[0])[0]
    differing = [entry for entry in entries if entry.sides and entry.sides != primary.sides]
    points = [name(result, entry) for entry in differing if not entry.opinion]
    if len(points) > _MOST_EXCEPTIONS:
        return f"The methods disagree: the mixed model finds that {finding}, and {len(points)} others do not."
    every = "All methods" if all(entry.sides for entry in entries) else "All methods with an interval"
    exceptions = f" but {('one', 'two')[len(points) - 1]} ({'; '.join(points)})" if points else ""
    in_part = ", though not over the whole plausible range" * (len(differing) > len(points))
    return f"{every}{exceptions} find that {finding}{in_part}."


def like_with_like(both: SideBySide) -> str:
    sentence = f"All are differences in {target_name(both.conventional)}."
    if both.ours:
        sentence += " So ours are adjusted here too, whatever the result card estimates."
    return sentence


def delta_set(result: ConventionalAnalysis) -> str:
    deltas = [f"{plain_number(delta)} in {arm_name(arm)}" for arm, delta in result.settings.delta if delta]
    return f"The imputation rules add δ to every value after leaving: {listing(deltas)}." if deltas else ""


def model_used(result: ConventionalAnalysis) -> str:
    return (
        f"The mixed model has the {COVARIANCES[result.covariance]} covariance. Its least-squares means are "
        f"at a baseline of {Digits.of(result.trial)(result.fits.at_baseline)}, its mean over the fit's rows."
    )


def tipping_delta(result: ConventionalAnalysis, active: str, rule: str = "mar") -> str:
    opening, arm = sentence_case(NAMES[rule]), arm_name(active)
    if (gap := result.implied_gaps(rule)[active]) is None:
        return f"Nobody left {arm}, so its δ changes nothing."
    if not result.has_jackknife:
        return f"{opening} has no interval here, and so no tipping point."
    if (delta := result.tipping_delta(active, rule)) is None:
        return f"{opening}: no δ in {arm} changes the conclusion."
    by_arm, own = dict(result.settings.delta), result.trial.arm(active)
    control = plain_number(by_arm.get(result.control, 0.0))
    side = int(result.delta_grid(active, by_arm.get(result.control, 0.0), 0, rule).sides[0, 0])
    sentence = (
        f"{opening}: the conclusion that {question(result, active).finding(side)[0]} changes if those who "
        f"left {arm} ended {points_text(result.trial, delta)} than imputed, with δ = {control} in "
        f"{arm_name(result.control)}."
    )
    finishers = own.values[own.seen[:, result.spec.target], result.spec.target].mean()
    limits, mean = result.trial.outcome.limits, finishers + gap - by_arm.get(active, 0.0) + delta
    return sentence + " That would put their mean off the scale." * bool(
        limits and not limits[0] <= mean <= limits[1]
    )


def meaning(both: SideBySide, active: str, method: str = "jump-to-reference") -> str:
    """What a method takes the active arm's leavers to do, against our model at α = 0."""
    result, ours = both.conventional, both.ours[0]
    if (gap := result.implied_gaps(method)[active]) is None or ours.arms[active].noncompleter_gap is None:
        return f"Nobody left {arm_name(active)}, so the reference rules have nothing to change."
    beyond = points_text(result.trial, gap - ours.gap_curve(active).benchmark)
    at_random = result.implied_gaps("mmrm-kenward-roger")[active] or 0.0
    return (
        f"{sentence_case(method_name(result, method))} means that those who left {arm_name(active)} end "
        f"{beyond} than their own scores suggest. That is by the {NAMES[ours.settings.model]}; by the mixed "
        f"model, it is {points_text(result.trial, gap - at_random)}."
    )
