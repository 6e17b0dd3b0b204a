"""Shows that the laboratory's bias is under control (ISO 21748 6.2)."""

import math
from collections.abc import Callable, Sequence

from labuncert.calc.distributions import chi_squared_quantile, student_factor
from labuncert.calc.pooling import by_level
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
from labuncert.calc.topdown.result import BiasVerdict, LevelVerdict
from labuncert.calc.topdown.study import Precision
from labuncert.calc.type_a import Summary, mean, pooled_sd, summarise
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal

NEGLIGIBLE = 0.2  # of s_R (6.2.1.2, clause 9)
LEVEL_ALARMS = 0.01  # the share of sound checks that the tests of their several levels fail

PrecisionAt = Callable[[float], Precision]


def below(figure: float, limit: float) -> bool:
    """A figure on its limit is not below it, whichever way binary rounding fell."""
    return figure < limit * (1 - 1e-12)


def check_bias(
    index: int,
    check: BiasCheck,
    precision: Precision,
    scale: Scale,
    known: MethodBias | None,
    notices: Notices,
    at_level: PrecisionAt | None = None,
) -> BiasVerdict:
    """``precision`` is the trial's where the check is judged. ``at_level`` gives it at each of the data's levels."""
    if isinstance(check, ArgumentCheck):
        return BiasVerdict(type=check.type, label=check.label, passed=True)
    if isinstance(check, ZScoreCheck):
        return _z_scores(index, check, precision, notices)
    s_L, _s_r = precision.parts()
    # Other laboratories use the same method and share its bias, so only a true reference shows it.
    taken_off = known.value if known and check.type != "proficiency" else None
    with located("bias_checks", index, subject=check.label or ""):
        if isinstance(check, ReferenceMaterialCheck):
            (bias, own_sd, n), divisor = _on_material(check, scale, taken_off or 0)
            levels = []
            farthest = None
        else:
            pairs = _Pairs(check, scale, taken_off or 0, precision, at_level)
            (bias, own_sd, n) = summarise(pairs.differences)
            divisor = pairs.divisor
            levels = pairs.verdicts()
            farthest = max(map(abs, pairs.differences)) if check.type == "proficiency" else None
        if (s_w := check.within_sd or own_sd) is None:
            text = _(
                "A single result shows no scatter. Give s_w from the laboratory's repeatability studies (6.2.2.2)."
            )
            raise refusal(("within_sd",), text)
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
        passed=below(abs(bias), 2 * sd) and all(level.passed for level in levels),
        u=u,
        u_limit=u_limit,
        precise_enough=below(u, u_limit),
        corrected=taken_off is not None,
        scatter=own_sd,
        levels=levels,
        farthest=farthest,
    )


def _shrink(scale: Scale, method_bias: float) -> float:
    """What a correction for the method's bias divides by."""
    return 1 + method_bias if scale.relative else 1


def _on_material(check: ReferenceMaterialCheck, scale: Scale, method_bias: float) -> tuple[Summary, float]:
    """Own results minus the reference, and what makes the reference's uncertainty relative."""
    with located("reference"):
        reference = scale.transform(check.reference)
        divisor = scale.divisor(reference)
    with located("results"):
        own, sd, n = scale.summary(check.results)
    shrink = _shrink(scale, method_bias)
    bias = ((own - reference) / divisor - method_bias) / shrink
    return Summary(bias, None if sd is None else sd / divisor / shrink, n), divisor


class _Pairs:
    """Own results minus their references, each carried in the ratio of s_R to the level where they are judged."""

    def __init__(
        self, check: PairedCheck, scale: Scale, method_bias: float, precision: Precision, at_level: PrecisionAt | None
    ) -> None:
        self.check = check
        self.precision = precision
        with located("pairs"):
            pairs = [(scale.transform(own), scale.transform(reference)) for own, reference in check.pairs]
            divisors = [scale.divisor(reference) for _own, reference in pairs]
        self.divisor = mean(divisors)
        self.levels = check.data_levels
        s_R = precision.reproducibility_sd
        shrink = _shrink(scale, method_bias)
        self.factors = [s_R / at_level(level).reproducibility_sd if at_level else 1.0 for level in self.levels]
        self.differences = [
            factor * ((own - reference) / divisor - method_bias) / shrink
            for (own, reference), divisor, factor in zip(pairs, divisors, self.factors, strict=True)
        ]

    def verdicts(self) -> list[LevelVerdict]:
        """A bias at one level can hide in the mean over all."""
        if len(groups := by_level(self.levels)) < 2:
            return []
        found = [summarise([self.differences[index] for index in group]) for group in groups]
        s_L, s_r = self.precision.parts()
        s_w = self.check.within_sd or max(s_r, _within(found))
        z = student_factor(1 - LEVEL_ALARMS / len(groups), math.inf)
        verdicts = []
        for group, (bias, _sd, n) in zip(groups, found, strict=True):
            limit = z * math.hypot(s_L, s_w / math.sqrt(n), (self.check.u_reference or 0) / self.divisor / math.sqrt(n))
            factor, level = (mean([of[index] for index in group]) for of in (self.factors, self.levels))
            passed = below(abs(bias), limit)
            verdicts.append(LevelVerdict(level=level, n=n, found=bias / factor, limit=limit / factor, passed=passed))
        return verdicts


def _within(groups: Sequence[Summary]) -> float:
    return pooled_sd(groups)[0] if any(group.n > 1 for group in groups) else 0.0


def _z_scores(index: int, check: ZScoreCheck, precision: Precision, notices: Notices) -> BiasVerdict:
    bias = mean(check.values)
    limit = 2 / math.sqrt(len(check.values))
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
    sd = summarise(check.values).sd
    s_R = precision.reproducibility_sd
    sigma = min(check.sigma_pt or s_R, s_R)
    return BiasVerdict(
        type=check.type,
        label=check.label,
        n=len(check.values),
        bias=bias,
        limit=limit,
        passed=passed,
        scatter=sd and sd * sigma,
        farthest=sigma * max(map(abs, check.values)),
    )


def scatters_too_widely(verdict: BiasVerdict, claimed: float) -> bool:
    """Deviations of both signs cancel in the mean that 6.2.2 tests. Their scatter must fit u too (Eurachem 7.8.3)."""
    if not verdict.scatter or not verdict.n:
        return False
    dof = verdict.n - 1
    return dof * (verdict.scatter / _expected(verdict, claimed)) ** 2 > chi_squared_quantile(0.99, dof)


def has_stray_round(verdict: BiasVerdict, claimed: float) -> bool:
    """One round that u cannot explain hides in the mean and the scatter of many. The test is at 1 % over all."""
    if not verdict.farthest or not verdict.n:
        return False
    return verdict.farthest > student_factor(1 - 0.01 / verdict.n, math.inf) * _expected(verdict, claimed)


def _expected(verdict: BiasVerdict, claimed: float) -> float:
    """The SD of one deviation from its reference, if the claimed u is right."""
    of_mean = (verdict.within_sd or 0) / math.sqrt(verdict.n or 1)
    u_reference = math.sqrt(max((verdict.u or 0) ** 2 - of_mean**2, 0))
    # A reference method is taken to scatter as much as the laboratory's.
    return math.hypot(claimed, u_reference, claimed if verdict.type == "reference_method" else 0)
