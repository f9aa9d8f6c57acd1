"""Checks of Table 2, the figures and the conclusions of Okedoye et al. (2025)."""

from collections.abc import Iterator

import numpy as np
import printed
import sympy as sp
from experiments import FIGURES, TIMES, WEEK_4, curves

import hivlab as hl
from hivlab import Claim, Model


def check(model: Model) -> Iterator[Claim]:
    for group in (_table_2, _figures, _conclusions):
        yield from group(model)


def _named(names: list[str]) -> str:
    return ", ".join(f"${hl.latex(name)}$" for name in names) or "none"


def _table_2(model: Model) -> Iterator[Claim]:
    r0 = printed.formula(model, printed.R0)
    derived = {
        name: hl.same(printed.formula(model, text), sp.Symbol(name) * r0.diff(sp.Symbol(name)))
        for name, text in printed.INDICES_TIMES_R0.items()
    }
    sound = [name for name in derived if name not in ("mu", "P", "K", "omega")]
    notes = [
        (sound, ""),
        (["mu"], r" The formula omits the part of $\mu$ in leaving $I$, and so does Table 2."),
        (["P", "K"], " Both signs are reversed, in the formulas and again in Table 2."),
    ]
    for names, note in notes:
        yield Claim(
            "§3.6",
            f"The printed formula gives the sensitivity index, for {_named(names)}.",
            holds=all(derived[name] for name in names),
            evidence=f"We differentiated the printed $R_0$.{note}",
        )
    indices = printed.indices(model)
    yield Claim(
        "§3.6",
        r"The printed formula gives the sensitivity index, for $\omega$.",
        missing="the printed page",
        evidence="In our copy it repeats the numerator of the formula for $K$, which looks like "
        f"damage from extraction. Table 2 gives {printed.TABLE_2['omega']:.4f} for this index, "
        f"and the printed $R_0$ gives {indices['omega']:.4f}.",
    )
    value = printed.value(model, printed.R0)
    reproduced = abs(value - printed.TABLE_2_R0) < 0.005
    yield Claim(
        "Table 2",
        "With the paper's values, $R_0 = 0.21$.",
        holds=reproduced,
        evidence=f"The printed formula gives {value:.4f}, with a rate of leaving $I$ of "
        f"{printed.value(model, 'G'):.3g}. A rate of 0.29 would give "
        f"{printed.value(model, f'G*{printed.R0}') / 0.29:.2f}.",
        headline=None
        if reproduced
        else f"The paper reports $R_0 = 0.21$, but its formula and its values give {value:.2f}. "
        "Other values seem to have been used, so a reader cannot repeat the result.",
    )
    tiny = ["beta", "P", "N", "K"]
    large = {name: index for name, index in printed.TABLE_2.items() if name not in tiny}
    agree = [p for p, index in large.items() if np.isclose(indices[p], index, rtol=1e-3, atol=0)]
    yield Claim(
        "Table 2",
        "The eight larger sensitivity indices follow from the paper's values.",
        holds=len(agree) == len(large),
        evidence=f"To three figures, the printed $R_0$ gives the indices of {_named(agree)}, and "
        "no others.",
    )
    yield Claim(
        "Table 2",
        f"The very small indices of {_named(tiny)} follow from the paper's values.",
        missing="the value of $P$, and the printed page",
        evidence="All four depend on $P$. They have long runs of zeros, which extraction can "
        "change.",
    )


def _ends(model: Model, figure: str) -> np.ndarray:
    """The class in week 4: a row for each reading of time, a column for each setting."""
    return curves(model, figure)[:, WEEK_4].T


def _moves(model: Model, figure: str, direction: int) -> bool:
    """Whether the class moves this way as the parameter rises, on either reading of time."""
    return bool((direction * np.diff(_ends(model, figure)) > 0).all(axis=1).any())


def _report(model: Model, figure: str) -> str:
    def listed(row: np.ndarray) -> str:
        return ", ".join(f"${hl.latex(round(float(number), 3) + 0, digits=4)}$" for number in row)

    early, late = _ends(model, figure)
    parameter, name = FIGURES[figure]
    return (
        f"For ${hl.latex(parameter)}$ = 0, 0.3 and 0.9, ${name}(4)$ is {listed(early)}, and "
        f"${name}(28)$ is {listed(late)}."
    )


def _trend(model: Model, figure: str, statement: str, direction: int) -> Claim:
    holds = _moves(model, figure, direction)
    return Claim(f"Fig {figure}", statement, holds=holds, evidence=_report(model, figure))


def _figures(model: Model) -> Iterator[Claim]:
    yield Claim(
        "Fig 3.1",
        "The paper's diagram gives its six equations.",
        missing="the picture, which our copy does not have",
        evidence="Lesson 4.1 draws a diagram from the equations.",
    )
    yield _trend(model, "4.1", r"A larger $\Lambda$ gives a larger $S$.", +1)
    susceptible = curves(model, "4.1")[:, : WEEK_4[0] + 1]
    steps = np.diff(susceptible)
    yield Claim(
        "Fig 4.1",
        r"$S$ grows throughout if $\Lambda > 0$, and declines if $\Lambda = 0$.",
        holds=(steps[1:] > 0).all() and (steps[0] < 0).all(),
        evidence=f"$S$ starts at {susceptible[0, 0]:,.0f}. $S(1)$ is {susceptible[0, 10]:.4g} at "
        rf"$\Lambda = 0$ and {susceptible[-1, 10]:.4g} at 0.9.",
    )
    vaccinated = curves(model, "4.2")
    peaks, when = vaccinated.max(axis=1), TIMES[vaccinated.argmax(axis=1)]
    yield Claim(
        "Fig 4.2",
        r"$V$ has an early peak, which rises with $\Lambda$.",
        holds=(np.diff(peaks) > 0).all() and when.max() <= 7,
        evidence=f"The peak is at $t$ = {when[0]:.1f}. Its height goes from {peaks[0]:.1f} to "
        rf"{peaks[-1]:.1f} as $\Lambda$ goes from 0 to 0.9.",
    )
    falls = peaks - _ends(model, "4.2")
    yield Claim(
        "Fig 4.2",
        r"The peak of $V$ is highest at $\Lambda = 0$, and $V$ falls fastest at 0.9.",
        holds=peaks.argmax() == 0 and (falls.argmax(axis=1) == 2).any(),
        evidence=r"For $\Lambda$ = 0, 0.3 and 0.9, the peaks are "
        f"{', '.join(f'{peak:.1f}' for peak in peaks)}.",
    )
    yield Claim(
        "Fig 4.3",
        r"$\beta = 0.9$ takes $V$ below zero by week 4.",
        holds=curves(model, "4.3")[-1].min() < 0,
        evidence=_report(model, "4.3") + r" Our assumed $P$ reduces the effect of $\beta$ by "
        f"{printed.value(model, 'P/K'):.0%}.",
    )
    infected = curves(model, "4.4")[0]
    yield Claim(
        "Fig 4.4",
        r"At $\beta = 0$, $I$ hardly declines.",
        holds=infected[WEEK_4].max() > 0.9 * infected[0],
        evidence=f"It goes from {infected[0]:g} to {infected[WEEK_4[0]]:.1f} by $t = 4$. We would "
        "accept a fall of 10%.",
    )
    yield Claim(
        "Fig 4.4",
        r"A larger $\beta$ gives a smaller $I$.",
        holds=_moves(model, "4.4", -1),
        evidence=_report(model, "4.4") + " The direction is reversed if $P > K$, which makes the "
        r"infection term negative. Table 2's positive index for $\beta$ says that $P < K$.",
    )
    yield _trend(model, "4.5", r"A larger $\alpha$ gives a larger $T$.", +1)
    yield _trend(model, "4.6", r"A larger $\alpha$ gives a larger $R$.", +1)
    yield Claim(
        "Fig 4.7",
        r"A large $\alpha$ takes $V$ below zero.",
        holds=curves(model, "4.7")[-1].min() < -1e-6,
        evidence=_report(model, "4.7"),
    )
    yield _trend(model, "4.8", r"A larger $\gamma$ gives a smaller $I$.", -1)
    yield _trend(model, "4.9", r"A larger $\gamma$ gives a larger $T$.", +1)
    first, *_, last = _ends(model, "4.10").T
    yield Claim(
        "Fig 4.10",
        r"A larger $\delta$ gives a smaller $I$, enough to see in a plot.",
        missing=r"the values of $\delta$ that were used, and the picture",
        evidence=rf"As $\delta$ goes from 0 to our assumed 0.9, $I(28)$ goes from {first[1]:.5f} "
        f"to {last[1]:.5f}.",
    )


def _conclusions(model: Model) -> Iterator[Claim]:
    index = hl.sensitivity_indices(model)

    def listed(*names: str) -> str:
        each = [f"{round(index[name], 4) + 0:g} for ${hl.latex(name)}$" for name in names]
        return f"The recomputed $R_0$ has the sensitivity index {', '.join(each)}."

    yield Claim(
        "§5",
        r"Recruitment raises $R_0$, with index 1, and natural death lowers it.",
        holds=np.isclose(index["Lambda"], 1) and index["mu"] < 0,
        evidence=listed("Lambda", "mu"),
    )
    yield Claim(
        "§5",
        r"$\omega$ raises $R_0$ strongly; $\beta$ and $N$ barely move it.",
        holds=index["omega"] > 0.5 and all(abs(index[p]) < 0.1 for p in ("beta", "N")),
        evidence=listed("omega", "beta", "N"),
    )
    yield Claim(
        "§5",
        "$P$ and $K$ have little effect on $R_0$.",
        missing="the value of $P$",
        evidence=listed("P", "K") + " These use our assumed $P$. They are small only if $P$ is "
        "far below $K$.",
    )
    yield Claim(
        "§5",
        r"$\nu$, $\mu_I$, $\delta_I$ and $\lambda$ have negative indices.",
        holds=all(index[p] < 0 for p in ("nu", "mu_I", "delta_I", "lambda")),
        evidence=listed("nu", "mu_I", "delta_I", "lambda"),
    )
    yield Claim(
        "§5",
        r"Less viral rebound $\nu$ would lower $R_0$.",
        holds=index["nu"] > 0,
        evidence=listed("nu") + r" In the equations $\nu$ is a way out of $I$.",
    )
    yield Claim(
        "§5, §6",
        "Starting ART sooner reduces transmission.",
        holds=index["gamma"] < 0,
        evidence=listed("gamma"),
        headline="Starting ART sooner reduces transmission. This is the paper's main message."
        if index["gamma"] < 0
        else None,
    )
    yield Claim(
        "Abstract, §6",
        "ART makes the viral load undetectable, and adherence is critical.",
        missing="a viral load, or a parameter for adherence",
        evidence="The model builds this in, since $T$ infects nobody, and so cannot test it.",
        headline="The paper concludes that adherence and an undetectable viral load are critical. "
        "The model has no variable for either, so the evidence must come from other studies.",
    )
    yield Claim(
        "Abstract, §6",
        "The findings support the 90-90-90 targets, and better access to ART.",
        missing="classes for diagnosis and suppression, or groups that differ in access",
        evidence="The targets are for diagnosis, ART and suppression, as in chapter 3's model.",
    )
