"""Shows that the laboratory's bias is under control (ISO 21748 6.2)."""

import math

from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.topdown.document import (
    ArgumentCheck,
    BiasCheck,
    MethodBias,
    PairedCheck,
    ReferenceMaterialCheck,
    ZScoreCheck,
)
from labuncert.calc.topdown.result import BiasVerdict
from labuncert.calc.topdown.study import Precision
from labuncert.calc.type_a import Summary, mean, summarise
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal

NEGLIGIBLE = 0.2  # of s_R (6.2.1.2, clause 9)


def below(figure: float, limit: float) -> bool:
    """A figure on its limit is not below it, whichever way binary rounding fell."""
    return figure < limit * (1 - 1e-12)


def check_bias(
    index: int, check: BiasCheck, precision: Precision, scale: Scale, known: MethodBias | None, notices: Notices
) -> BiasVerdict:
    if isinstance(check, ArgumentCheck):
        return BiasVerdict(type=check.type, label=check.label, passed=True)
    if isinstance(check, ZScoreCheck):
        return _z_scores(index, check, precision, notices)
    s_L, _s_r = precision.parts()
    with located("bias_checks", index, subject=check.label or ""):
        (bias, own_sd, n), divisor = _differences(check, scale)
        if (s_w := check.within_sd or own_sd) is None:
            text = _(
                "A single result shows no scatter. Give s_w from the laboratory's repeatability studies (6.2.2.2)."
            )
            raise refusal(("within_sd",), text)
    # Other laboratories use the same method and share its bias, so only a true reference shows it.
    corrected = known is not None and check.type != "proficiency"
    if known and corrected:
        shrink = 1 + known.value if scale.relative else 1
        bias, s_w = (bias - known.value) / shrink, s_w if check.within_sd else s_w / shrink
    sd = math.hypot(s_L, s_w / math.sqrt(n))
    u = math.hypot(s_w / math.sqrt(n), (check.u_reference or 0) / divisor)
    u_limit = NEGLIGIBLE * precision.reproducibility_sd
    return BiasVerdict(
        type=check.type,
        label=check.label,
        n=n,
        bias=bias,
        within_sd=s_w,
        sd=sd,
        limit=2 * sd,
        passed=below(abs(bias), 2 * sd),
        u=u,
        u_limit=u_limit,
        precise_enough=below(u, u_limit),
        corrected=corrected,
    )


def _differences(check: ReferenceMaterialCheck | PairedCheck, scale: Scale) -> tuple[Summary, float]:
    """Own results minus the reference, and what makes the reference's uncertainty relative."""
    if isinstance(check, ReferenceMaterialCheck):
        with located("reference"):
            reference = scale.transform(check.reference)
            divisor = scale.divisor(reference)
        with located("results"):
            own, sd, n = scale.summary(check.results)
        return Summary((own - reference) / divisor, None if sd is None else sd / divisor, n), divisor
    with located("pairs"):
        pairs = [(scale.transform(own), scale.transform(reference)) for own, reference in check.pairs]
        divisors = [scale.divisor(reference) for _own, reference in pairs]
    return summarise([(a - b) / divisor for (a, b), divisor in zip(pairs, divisors, strict=True)]), mean(divisors)


def _z_scores(index: int, check: ZScoreCheck, precision: Precision, notices: Notices) -> BiasVerdict:
    bias, limit = mean(check.values), 2 / math.sqrt(len(check.values))
    passed: bool | None = below(abs(bias), limit)
    if check.sigma_pt is None:
        text = _(
            "Bias check %(number)s: z-scores show control of bias only if the scheme's σ_PT is at most s_R. "
            "State σ_PT to have that checked (ISO 21748 6.2.2.4)."
        )
        notices.add("sigma_pt_unknown", text, number=index + 1)
    elif below(precision.reproducibility_sd, check.sigma_pt):
        text = _(
            "Bias check %(number)s: σ_PT is larger than s_R, so good z-scores do not show control of bias. "
            "Enter the results and assigned values themselves (ISO 21748 6.2.2.4)."
        )
        notices.add("sigma_pt_too_wide", text, number=index + 1)
        passed = None if passed else False  # failing a test that is too lenient is still failing
    return BiasVerdict(type=check.type, label=check.label, n=len(check.values), bias=bias, limit=limit, passed=passed)
