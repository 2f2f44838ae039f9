"""Commands, calls and saved files whose results a release fixes for good.

Only public names are used here, so that this file runs against any release. To add a release's record, run
`python tests/release/cases.py NAME.json` with that release installed.
"""

import contextlib
import inspect
import io
import json
import re
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import samon_core as samon
from samon_core.cli.main import main

HERE = Path(__file__).parent
SAMPLES = HERE.parents[1] / "sample_data"
FEW = "--alpha=-4:4:4"
COMMANDS = {
    "check wide": "check {samples}/pain.csv",
    "check long": "check {here}/long.csv --where=PARAMCD=SCORE --missing=-99",
    "defaults": "analyze {samples}/bipolar.csv",
    "long": f"analyze {{here}}/long.csv {FEW} --where=PARAMCD=SCORE --missing=-99 --imputations=3",
    "bootstrap": f"analyze {{samples}}/schizophrenia.csv {FEW} --bias=30,210,4,7 --bootstrap=12",
    "subjects resampled": f"analyze {{samples}}/bipolar.csv {FEW} --bootstrap=30 --resample=subjects "
    "--interval=percentile --level=0.9 --seed=7",
    "held bandwidths": f"analyze {{samples}}/bipolar.csv {FEW} --bootstrap=20 --hold-bandwidths "
    "--interval=boot-jk-et --shuffle-folds --loss=paper --folds=5",
    "manual bandwidths": f"analyze {{samples}}/bipolar.csv {FEW} --bandwidths=9,5 --bootstrap=20 "
    "--arm-bandwidths=Placebo=20,8 --interval=wald-boot",
    "search limits": f"analyze {{samples}}/bipolar.csv {FEW} --folds=loo --min-bandwidth=2 --round=5 "
    "--max-bandwidth=30 --interval=wald-if",
    "adjusted": f"analyze {{samples}}/schizophrenia.csv {FEW} --estimand=adjusted --target=Week~4 "
    "--margin=-2 --exclude=SYN-002=withdrew~consent --better=lower --limits=30,210 --outcome-name=PANSS",
    "responders": f"analyze {{samples}}/schizophrenia.csv {FEW} --estimand=at-most:80 --bootstrap=20 "
    "--bias-points=30:0,90:0.2,210:1 --interval=boot-if-et",
    "opinions": f"analyze {{samples}}/bipolar.csv {FEW} --estimand=change --plausible-gap=-9,2 "
    "--opinion=Lee:Placebo=-8,0 --opinion=Lee:Quetiapine=30,60,1,3 --opinion-note=Lee=Relapses",
    "outcome matching": f"analyze {{samples}}/pain.csv {FEW} --imputations=3 --bootstrap=6 --target=Visit~4",
    "propensity matching": f"analyze {{samples}}/pain.csv {FEW} --imputations=2 --gaps=match-propensity "
    "--gap-predictors=previous,next --interval=wald-jk",
    "truncation": f"analyze {{samples}}/pain.csv {FEW} --gaps=truncate",
    "checks": f"analyze {{samples}}/bipolar.csv {FEW} --check-model --comparators=12",
    "comparators with missed visits": f"analyze {{samples}}/pain.csv {FEW} --imputations=3 --target=Visit~3 "
    "--estimand=change --comparators=6",
    "study": f"simulate {{samples}}/bipolar.csv {FEW} --trials=4 --sample-size=40 --bootstrap=6",
    "study with missed visits": f"simulate {{samples}}/pain.csv {FEW} --trials=3 --imputations=2",
    **{
        f"{name}{how}": f"analyze {{here}}/{name}.samon{how}"
        for name in ("format-1-opinions", "format-1-study")
        for how in ("", " --recompute")
    },
}
_ARM = (
    "n", "subjects", "completers", "completers_mean", "sigma_h", "sigma_f", "failed_draws", "plug_in",
    "estimate", "se_if", "se_jk", "lower", "upper", "noncompleter_gap", "imputation_share",
    "monte_carlo_error", "leave_one_out", "pull",
)  # fmt: skip


def _printed(arguments):
    out = io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(io.StringIO()),
        contextlib.suppress(SystemExit),
    ):
        main(arguments)
    return out.getvalue()


def command(line):
    words = [word.replace("~", " ").format(samples=SAMPLES, here=HERE) for word in line.split()]
    return json.loads(_printed([*words, "--json"]))


def _plain(value):
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("list"))
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if value != value else value


def _attributes(thing, *names):
    return None if thing is None else {name: _plain(getattr(thing, name)) for name in names}


def _long_trial():
    return samon.read_trial(HERE / "long.csv", where=["PARAMCD=SCORE"], missing=["-99"])


def _analysis(result):
    ranges = result.plausible_ranges() if result.opinions else {}
    return {
        **_attributes(result, "alpha", "interval", "level", "control", "warnings", "notes"),
        "trial": _attributes(result.trial, "name", "labels", "control", "visits", "notes", "warnings"),
        "outcome": _attributes(result.trial.outcome, "name", "limits", "better"),
        "values": {label: _plain(result.trial.arm(label).values) for label in result.arms},
        "bias": _plain(result.bias([10, 30, 50])),
        "summary": _plain(result.summary()),
        "other interval": _plain(result.conf_int("wald-if", level=0.8)),
        "exclusions": [_attributes(each, "subject", "reason", "arm") for each in result.exclusions],
        "opinions": [_attributes(each, "name", "note") for each in result.opinions],
        "ranges": {k: _attributes(v, "alpha", "gap", "reached", "is_possible") for k, v in ranges.items()},
        "arms": {
            label: _attributes(arm, *_ARM) | {"draws": _attributes(arm.draws, "estimate", "se_if", "se_jk")}
            for label, arm in result.arms.items()
        },
        "contrasts": {
            label: {
                **_attributes(contrast, "estimate", "lower", "upper"),
                "tipping": _attributes(
                    result.tipping_point(label), "control_alpha", "active_alpha", "side_beyond"
                ),
                "verdict": _attributes(
                    result.verdict(label) if ranges else None,
                    *("holds", "benchmark_side", "sides", "estimates", "limits"),
                ),
            }
            for label, contrast in result.contrasts.items()
        },
        "study": result.simulation and _plain(result.simulation.summary()),
    }


def _extended_bootstrap():
    trial = _long_trial()
    opinion = samon.Opinion("Lee", dict.fromkeys(trial.labels, (0, 4)), note="Most relapsed")
    first = samon.analyze(
        trial, bias=(0, 100, 2, 3), alpha=samon.alpha_grid(-6, 6, 6), bootstrap=6, gaps="truncate",
        opinions=[opinion], exclusions=[samon.Exclusion("7004", "Wrong drug")],
    )  # fmt: skip
    return _analysis(samon.analyze(trial, first.settings, bootstrap=10, extend=first))


def _checks_and_comparators():
    result = samon.analyze(samon.load_sample("bipolar"), alpha=[-5, 0, 5], interval="wald-if")
    comparators = result.comparators(4).comparators
    return {
        "check": _attributes(result.check_model(), "p_value", "failed"),
        "comparators": [
            _attributes(each, "family", "arm", "problem", "estimate", "draws") for each in comparators
        ],
    }


def _saved_again(name):
    with tempfile.TemporaryDirectory() as folder:
        samon.save_analysis(samon.open_analysis(HERE / name), Path(folder) / name)
        return _analysis(samon.open_analysis(Path(folder) / name))


def _resumed_checkpoint():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "study.checkpoint"
        path.write_bytes((HERE / "format-1.checkpoint").read_bytes())
        return command(f"simulate {{samples}}/bipolar.csv {FEW} --trials=5 --checkpoint={path}")


def _parameters(function):
    """Each one's place, unless it can only be named, and whether it must be given."""
    return {
        each.name: {
            "place": None if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else place,
            "required": each.default is each.empty and each.kind != each.VAR_KEYWORD,
        }
        for place, each in enumerate(inspect.signature(function).parameters.values())
    }


def _signatures():
    # Analysis and Trial are returned to the user, and InputError is raised at them.
    called = [name for name in samon.__all__ if name not in ("Analysis", "Trial", "InputError")]
    return {
        "names": dict.fromkeys(samon.__all__, True),
        "parameters": {name: _parameters(getattr(samon, name)) for name in called},
        "defaults": _attributes(samon.Settings(), *_parameters(samon.Settings)),
    }


def _flags():
    return {
        name: dict.fromkeys(
            re.findall(r"^  (?:-h, )?(--[a-z-]+)", _printed([*name.split(), "-h"]), re.M), True
        )
        for name in ("", "check", "analyze", "simulate", "validate")
    }


CASES = {
    **{name: partial(command, line) for name, line in COMMANDS.items()},
    "extended bootstrap": _extended_bootstrap,
    "imputation": lambda: _analysis(samon.analyze(_long_trial(), alpha=[-3, 0, 3], imputations=3)),
    "checks and comparators": _checks_and_comparators,
    "opened": lambda: _analysis(samon.open_analysis(HERE / "format-1-opinions.samon")),
    "saved again": partial(_saved_again, "format-1-opinions.samon"),
    "study saved again": partial(_saved_again, "format-1-study.samon"),
    "resumed checkpoint": _resumed_checkpoint,
    "signatures": _signatures,
    "flags": _flags,
}

if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(case(), allow_nan=False)}" for name, case in CASES.items()]
    (HERE / sys.argv[1]).write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
