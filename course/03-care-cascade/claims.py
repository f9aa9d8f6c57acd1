"""The claims of Daniel et al. (2026), each checked against the model that is passed in.

Formulas are compared at the model's values, so that closing an arrow can change a verdict. A claim
about all values is also tried on the examples below, which meet the paper's hypotheses.
Verdicts follow ../verdicts.ipynb, so only a misprint is given a `corrected` check.
"""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import printed
import sympy as sp

import hivlab as hl
from hivlab import Claim, Model

TIMES = np.linspace(0, 100, 201)
LIVING_WITH_HIV = "I + D + T + V + A"
QUINTICS = [[1, 1, 3, 1, 1, 1], [1, 2, 4, 7, 2, 1], [1, 5, 10, 10, 5, 1], [1, 1, 1, 2, 1, 1]]
OSCILLATING = {
    "beta": 105,
    "theta": 100,
    "mu": 0.001,
    "eta1": 3e-8,
    "eta2": 2e-8,
    "eta3": 1e-8,
    **dict.fromkeys(["tau", "rho", "delta_A"], 0.3),
    **dict.fromkeys(["sigma", "alpha", "omega", "phi", "delta_I", "delta_D", "delta_T"], 1e-4),
}
SIGN_TURNS: dict[str, dict[str, float]] = {
    "theta": {"sigma": 0.5, "tau": 0.05, "alpha": 0.01},
    "tau": {"omega": 0.05, "alpha": 0.3, "phi": 0.05},
    "sigma": {"theta": 2, "phi": 0.05, "delta_A": 0.02, "eta3": 0.25},
}


def check(model: Model) -> list[Claim]:
    if not model.parameters["beta"] > 0:
        raise hl.ModelError("The claims are about transmission, so beta must be positive.")
    groups = (_the_model, _reproduction, _local, _endemic, _global, _signs, _conclusions)
    return [claim for group in groups for claim in group(model)]


def _array(matrix: sp.Matrix, model: Model) -> np.ndarray:
    return np.array([printed.value(entry, model) for entry in matrix]).reshape(matrix.shape)


def _matrices(model: Model) -> tuple[np.ndarray, np.ndarray]:
    F, V = hl.next_generation(model)
    return _array(F, model), _array(V, model)


def _years(model: Model) -> np.ndarray:
    """The time that a newly infected person spends in each infected class."""
    return np.linalg.inv(_matrices(model)[1])[:, 0]


def _close(a: float | list[float] | np.ndarray, b: float | list[float] | np.ndarray) -> bool:
    return np.allclose(a, b, rtol=1e-6, atol=1e-12)


def _scaled(model: Model, factor: float) -> Model:
    return model.with_values({"beta": model.parameters["beta"] * factor})


def _with_r0(model: Model, target: float) -> Model:
    return _scaled(model, target / hl.r0_value(model))


def _printed_just_below_one(model: Model) -> Model:
    return _scaled(model, 0.999 / printed.value(printed.R0, model))


def _example(model: Model, changes: Mapping[str, float]) -> Model:
    """These equations, at the course's own values with some changed."""
    return model.with_values({**hl.papers.cascade.parameters, **changes})


def _free_of_hiv_is_stable(model: Model) -> bool:
    return hl.is_stable(model, hl.disease_free_values(model))


def _coefficients(model: Model) -> np.ndarray:
    """a1 to a5, for the infected block of the true Jacobian."""
    F, V = _matrices(model)
    return np.poly(F - V).real[1:]


def _if(finding: bool | np.bool_, headline: str) -> str | None:
    """A headline is shown only at values where the checks bear it out."""
    return headline if finding else None


def _the_model(model: Model) -> Iterator[Claim]:
    yield Claim(
        "Tables 1, 2",
        "The tables of classes and parameters list those that the equations use.",
        holds=list(model.classes) == printed.CLASSES
        and set(model.parameters) == {p.name for p in printed.PARAMETERS},
        evidence=f"The equations have {len(model.classes)} classes and {len(model.parameters)} "
        "parameters. The paper gives no values.",
    )
    yield Claim(
        "Figure 1",
        "The diagram shows the model.",
        missing="the figure, in the text that we read",
        evidence="Lesson 3.1 draws one from the equations.",
    )
    S, V, mu = sp.symbols("S V mu")
    recruitment = model.rhs["S"].subs(dict.fromkeys(model.infected, 0)) + mu * S
    yield Claim(
        "§3.1",
        "Recruitment has a constant per capita rate.",
        holds=not sp.cancel(recruitment / S).has(S),
        corrected=not recruitment.has(S),
        evidence=f"In the equations it is the total that is constant: ${hl.latex(recruitment)}$ "
        "people a year.",
    )
    yield Claim(
        "(1), (2)",
        "Suppressed people do not transmit.",
        holds=not sp.cancel(model.expression("lambda*N")).has(V),
        evidence="We look for $V$ in the numerator of the force of infection. We read its "
        "denominator, an undefined $N^*$, as the living population $N(t)$.",
    )
    no_hiv = hl.simulate(model.with_values(dict.fromkeys(model.infected, 0)), TIMES)
    findings = hl.audit(model)
    yield Claim(
        "Theorem 1",
        "Non-negative starts give positive solutions.",
        holds=not findings and no_hiv["I"][-1] > 0,
        corrected=not findings,
        evidence=f'Read "non-negative", as the proof does: a start without HIV has '
        f"$I(100) = {no_hiv['I'][-1]:g}$. The audit finds {len(findings)} faults.",
    )
    p = model.parameters
    start = {**dict.fromkeys(model.infected, 0), "S": 40_000, "I": 10_000}
    run = hl.simulate(model.with_values(start), TIMES)
    gap = (run["S"] - run["S"][0] * np.exp(-(run["lambda"] + p["mu"]) * TIMES)).min()
    yield Claim(
        "(4)",
        r"The susceptible class never falls below $S(0)e^{-(\lambda + \mu)t}$.",
        holds=gap > -1e-3,
        evidence=rf"This treats $\lambda$ as a constant. From $S = 40000$ and $I = 10000$, $S$ is "
        rf"below it by up to {abs(gap):.0f}. With the largest $\lambda$ so far the bound is true, "
        "and $S$ does stay positive.",
    )
    yield Claim(
        "(5), (6)",
        r"The population changes only by arrivals and deaths, so $N' \le \pi - \mu N$.",
        holds=hl.same(sum(model.rhs.values()), model.expression(printed.BALANCE)),
        evidence="We add the six equations, and compare the sum with the printed one.",
    )
    ceiling = p["pi"] / p["mu"]
    total = run[f"S + {LIVING_WITH_HIV}"]
    bound = ceiling + (total[0] - ceiling) * np.exp(-p["mu"] * TIMES)
    bounded = (total <= bound * (1 + 1e-6)).all()
    yield Claim(
        "(7), (8)",
        r"Solutions that start with $N \le \pi/\mu$ stay so.",
        holds=bounded,
        evidence=rf"Lesson 3.1 proves it, and we check it along a run, with $\pi/\mu = "
        f"{ceiling:.0f}$.",
        headline=_if(
            bounded and not findings,
            "The model is sound: no class goes negative, and the population stays bounded.",
        ),
    )
    state = list(hl.disease_free_equilibrium(model).values())
    yield Claim(
        "(9)",
        r"The disease-free state has $S = \pi/\mu$, and the rest zero.",
        holds=len(printed.DISEASE_FREE) == len(state),
        corrected=hl.same(state, [*printed.DISEASE_FREE, 0]),
        evidence="One zero is missing from the list of six classes. §4.3.1 has all six.",
    )


def _reproduction(model: Model) -> Iterator[Claim]:
    F = _matrices(model)[0]
    F_symbols, V_symbols = hl.next_generation(model)
    contacts = F_symbols[0, :].dot(sp.symbols(model.infected))
    kept = [0, 1, 2, 4]
    yield Claim(
        "(10), (11)",
        "The printed matrix $F$ holds the rates of new infection.",
        holds=printed.NEW_INFECTIONS.shape == F.shape,
        corrected=hl.same(contacts, model.expression(printed.CONTACTS))
        and hl.same(F_symbols[:, kept], printed.NEW_INFECTIONS),
        evidence="It has five rows and four columns. The missing column, for $V$, is all zeros, "
        "as (10) shows.",
    )
    yield Claim(
        "(12)",
        r"$G_1, \dots, G_5$ are the rates of leaving the classes.",
        holds=hl.same(list(V_symbols.diagonal()), list(printed.GROUPS.values())),
        evidence="We compare them with the diagonal of the transfer matrix.",
    )
    r0, by_paths = hl.r0_value(model), printed.value(printed.R0, model)
    small = _array(printed.TRANSFERS, model)
    r0_small = F[0, kept] @ np.linalg.inv(small)[:, 0]
    yield Claim(
        "(13)",
        "The transfer matrix needs only the four classes that transmit.",
        holds=_close(r0_small, r0),
        evidence=f"Without a row and a column for $V$ it gives $R_0 = {r0_small:.4f}$; with them, "
        f"{r0:.4f}.",
    )
    no_returns = model.with_values({"epsilon": 0, "phi": 0})
    first_stay, as_printed = _years(no_returns)[2], printed.value(printed.FIRST_STAY_TREATED, model)
    mended = printed.FIRST_STAY_TREATED * printed.G4 / printed.G2
    yield Claim(
        "§4.2.2",
        r"$T$ is reached with chance $\theta\tau/(G_1G_3)$, for a time $1/G_4$.",
        holds=_close(as_printed, first_stay),
        corrected=_close(printed.value(mended, model), first_stay),
        evidence="The subscripts should be $G_2$ and $G_3$, as they are in (14).",
    )
    yield Claim(
        "(14)",
        "$R_0$ is a sum over six pathways, none of which returns to an earlier class.",
        holds=_close(by_paths, r0),
        evidence=f"The sum is {by_paths:.4f}, and the next-generation matrix gives {r0:.4f}. The "
        r"sum omits the returns to $T$, so it is exact only when $\epsilon = \phi = 0$.",
        headline=_if(
            by_paths < r0 and not _close(by_paths, r0),
            f"The formula for $R_0$ gives {by_paths:.2f} where the model has {r0:.2f}, because it "
            "omits people who return to treatment. It can forecast the end of an epidemic that "
            "continues.",
        ),
    )


def _local(model: Model) -> Iterator[Claim]:
    sides = {target: _with_r0(model, target) for target in (0.5, 0.99, 1.01, 2)}
    threshold = all(_free_of_hiv_is_stable(m) == (r0 < 1) for r0, m in sides.items())
    edge = _printed_just_below_one(model)
    yield Claim(
        "Theorem 2",
        "The disease-free state is locally stable if the model's true $R_0$ is below 1, and "
        "unstable if it is above 1.",
        holds=threshold,
        evidence="Lesson 3.3 gives another proof, and we test the eigenvalues on both sides of 1.",
    )
    ends = _free_of_hiv_is_stable(edge)
    yield Claim(
        "(19), and Theorems 2 and 3 with (14)",
        "The disease-free state is stable whenever the sum over pathways is below 1.",
        holds=ends and _coefficients(edge)[4] > 0,
        evidence=f"Where the sum is 0.999, the true $R_0$ is {hl.r0_value(edge):.3f}, and a few "
        f"infections {'die out' if ends else 'grow'}.",
    )
    F, V = _matrices(model)
    yield Claim(
        "(15) to (17)",
        "The printed matrix is the Jacobian of the infected classes at the disease-free state.",
        holds=_close(_array(printed.JACOBIAN, model), F - V),
        evidence=r"It lacks the four terms in $\beta$, and $\phi$ in the row of $T$. A matrix "
        "without transmission is stable at every $R_0$, so it cannot prove a threshold.",
    )
    stable = [bool(np.roots(q).real.max() < 0) for q in QUINTICS]
    agrees = [all(printed.routh_hurwitz(*q[1:])) for q in QUINTICS] == stable
    yield Claim(
        "After (17)",
        "The printed Routh-Hurwitz conditions tell whether a polynomial of degree 5 is stable.",
        holds=agrees,
        evidence="The coefficients 1, 1, 3, 1, 1, 1 pass, with a root of real part "
        f"{np.roots(QUINTICS[0]).real.max():+.4f}. The stable 1, 2, 4, 7, 2, 1 fail. A damaged "
        "sign or subscript cannot explain this: the last condition has three terms, and the right "
        "one, in lesson 3.3, has seven.",
        headline=_if(
            not agrees,
            "The Routh-Hurwitz conditions used for local stability accept an unstable polynomial, "
            "and reject a stable one. Do not copy them into other work.",
        ),
    )
    large = _coefficients(model.with_values({"beta": 2 * np.trace(V)}))
    yield Claim(
        "(18)",
        r"The coefficients $a_1, \dots, a_4$ of the characteristic polynomial are positive, since "
        "the parameters are.",
        holds=(large[:4] > 0).all(),
        evidence=rf"With the true Jacobian, $a_1 = {large[0]:.4g}$ at $\beta = "
        f"{2 * np.trace(V):.3g}$. They are positive when $R_0 < 1$.",
    )


def _endemic(model: Model) -> Iterator[Claim]:
    town = model if hl.r0_value(model) > 1.001 else _with_r0(model, 2)
    r0, mu = hl.r0_value(town), town.parameters["mu"]
    found = hl.endemic_equilibria(town)
    yield Claim(
        "§4.3.2, (20)",
        "There is one endemic state when $R_0 > 1$.",
        holds=len(found) == 1,
        evidence=f"Lesson 3.3 proves it. A numerical search at $R_0 = "
        f"{r0:.4f}$ finds {len(found)}.",
    )
    state = found[0]
    force = printed.value(town.expression("lambda").subs(state), town)
    susceptible = town.parameters["pi"] / (force + mu)
    undiagnosed = force * susceptible / printed.value(printed.G1, town)
    yield Claim(
        "(21), (22)",
        r"At the endemic state, $S^* = \pi/(\lambda^* + \mu)$ and $I^* = \lambda^*S^*/G_1$.",
        holds=_close([susceptible, undiagnosed], [state["S"], state["I"]]),
        evidence=f"They give {susceptible:.1f} and {undiagnosed:.1f}. A numerical search gives "
        f"{state['S']:.1f} and {state['I']:.1f}.",
    )
    ratios = [printed.value(ratio, town) for ratio in printed.RATIOS.values()]
    true_ratios = [state[name] / state["I"] for name in printed.RATIOS]
    years = _years(town)
    yield Claim(
        "(23) to (25)",
        "The printed multiples of $I^*$ give the other classes at the endemic state.",
        holds=_close(ratios, true_ratios),
        evidence=f"They give $T^*/I^* = {ratios[1]:.3f}$, and the equations give "
        f"{true_ratios[1]:.3f}. The multiples omit the returns to $T$.",
    )
    fixed = town.replace(where={**town.where, "N": "pi/mu"})
    fixed_state = hl.endemic_equilibria(fixed)[0]
    fixed_force = printed.value(fixed.expression("lambda").subs(fixed_state), fixed)
    printed_force = mu * (printed.value(printed.R0, town) - 1)
    yield Claim(
        "(26), (27)",
        r"The endemic force of infection is $\mu(R_0 - 1)$, with $R_0$ from the pathways.",
        holds=_close(force, printed_force) or _close(fixed_force, printed_force),
        evidence=f"That gives {printed_force:.4f}. We try both readings of the denominator. With "
        rf"the constant $\pi/\mu$ the force is {fixed_force:.4f}, which is this formula with the "
        f"true $R_0$. With $N(t)$ it is $(R_0 - 1)/L = {(r0 - 1) / years.sum():.4f}$.",
    )
    degree = hl.characteristic_polynomial(town, state).degree()
    yield Claim(
        "(28)",
        "The endemic characteristic polynomial has degree five.",
        holds=degree == 5,
        evidence=f"Its degree is {degree}, so conditions for degree five do not apply.",
    )
    extreme, extreme_fixed = _example(town, OSCILLATING), _example(fixed, OSCILLATING)
    here = hl.is_stable(town, state)
    growth = hl.eigenvalues(extreme, hl.endemic_equilibria(extreme)[0])[0].real
    fixed_stable = hl.is_stable(fixed, fixed_state) and hl.is_stable(
        extreme_fixed, hl.endemic_equilibria(extreme_fixed)[0]
    )
    yield Claim(
        "§4.3.2, §4.3.3",
        "With the living population as denominator, the endemic state is always locally stable.",
        holds=here and growth < 0,
        evidence=f"It is {'stable' if here else 'unstable'} at these values. Lesson 3.3's extreme "
        f"ones give a root of real part {growth:+.4f}.",
    )
    yield Claim(
        "§4.3.2, §4.3.3",
        r"With the constant denominator $\pi/\mu$, the endemic state is always locally stable.",
        holds=fixed_stable,
        evidence="Lesson 3.3 gives another proof. We test it at these values and at extreme ones.",
    )


def _global(model: Model) -> Iterator[Claim]:
    F = hl.next_generation(model)[0]
    x = sp.Matrix(sp.symbols(model.infected))
    rates = sp.Matrix([model.rhs[name] for name in model.infected])
    first = sp.Matrix([1, 0, 0, 0, 0])
    town = _with_r0(model, 0.99)
    F_town, V_town = _matrices(town)
    U = x.dot(list(np.linalg.solve(V_town.T, F_town[0])))
    lyapunov = hl.check_lyapunov(town, U, at="disease-free")
    castillo_chavez = hl.check_castillo_chavez(town)
    # The searches try one set of values. This identity, with S <= N, proves it for all.
    wasted = F[0, :].dot(x) * model.expression(f"1 - S/(S + {LIVING_WITH_HIV})")
    splits = hl.same(list(castillo_chavez.remainder.values()), list(wasted * first))
    proved = splits and not lyapunov.failures and not castillo_chavez.failures
    yield Claim(
        "Theorem 3",
        "If the model's true $R_0$ is below 1, HIV dies out from any start.",
        holds=proved,
        evidence="Lesson 3.3 gives another proof, and we check the identity on which it rests. At "
        "$R_0 = 0.99$, a search for a state that refutes its Lyapunov function finds "
        f"{'one' if lyapunov.failures else 'none'}.",
        headline=_if(
            proved,
            "If the true $R_0$ is below 1, an epidemic of any size ends in this model. The printed "
            "proof uses a matrix without transmission, and lesson 3.3 gives another proof.",
        ),
    )
    without_hiv = model.rhs["S"].subs(dict.fromkeys(model.infected, 0))
    yield Claim(
        "(29), (30)",
        r"Without infection, $S$ tends to $\pi/\mu$.",
        holds=hl.same(without_hiv, model.expression("pi - mu*S")),
        evidence=f"The equation for $S$ becomes $S' = {hl.latex(without_hiv)}$.",
    )
    B = printed.written_out(printed.JACOBIAN)
    yield Claim(
        "(31) to (33)",
        r"The infected equations are $x' = Bx - \hat G$, with a matrix $B$ that has no "
        r"transmission and $\hat G = \lambda S$.",
        holds=hl.same(rates, B * x - model.expression("lambda*S") * first),
        evidence=r"The Castillo-Chavez test needs $B = F - \mathbf V$, and another $\hat G$, "
        "which an exercise in lesson 3.3 finds. A search for a state that refutes that test finds "
        f"{'one' if castillo_chavez.failures else 'none'}.",
    )


def _listed(index: Mapping[str, float], names: Iterable[str]) -> str:
    return ", ".join(f"{index[name]:+.3f} for ${hl.latex(sp.Symbol(name))}$" for name in names)


def _signs(model: Model) -> Iterator[Claim]:
    index = hl.sensitivity_indices(model)
    as_in_table = {name: sign * index[name] > 0 for name, sign in printed.SIGNS.items()}
    yield Claim(
        "(34), Table 3",
        r"$R_0$ is proportional to $\beta$, rises with $\eta_3$, and falls with $\omega$.",
        holds=_close(index["beta"], 1) and as_in_table["eta3"] and as_in_table["omega"],
        evidence="Lesson 3.4 proves it for all values. Here the indices are "
        f"{_listed(index, ['beta', 'eta3', 'omega'])}.",
    )
    derivative = printed.value(printed.written_out(printed.R0).diff(printed.theta), model)
    as_printed = printed.value(printed.THETA_DERIVATIVE, model)
    yield Claim(
        "§4.3.5",
        r"The derivative of the sum over pathways by $\theta$ has only negative terms.",
        holds=_close(as_printed, derivative),
        evidence=f"The printed terms give {as_printed:.3f}, and the derivative is "
        f"{derivative:.3f}. The product rule also gives positive terms.",
    )
    yield Claim(
        "Table 3",
        r"At these values, the indices of $\theta$, $\tau$ and $\sigma$ are negative.",
        holds=all(as_in_table[name] for name in SIGN_TURNS),
        evidence=f"They are {_listed(index, SIGN_TURNS)}. We read the table's $T$ and "
        r"$\Sigma$ as $\tau$ and $\sigma$.",
    )
    examples = {name: _example(model, changes) for name, changes in SIGN_TURNS.items()}
    turned = {name: hl.sensitivity_indices(other)[name] for name, other in examples.items()}
    by_paths = {name: printed.index(name, other) for name, other in examples.items()}
    yield Claim(
        "§4.3.5, §4.3.6",
        r"The indices of $\theta$, $\tau$ and $\sigma$ are negative at all values.",
        holds=all(value < 0 for value in turned.values()),
        evidence=f"Three other sets of values give {_listed(turned, SIGN_TURNS)}. The sum over "
        f"pathways gives {_listed(by_paths, SIGN_TURNS)}.",
    )


def _conclusions(model: Model) -> Iterator[Claim]:
    index, p = hl.sensitivity_indices(model), model.parameters
    sooner = model.with_values({"tau": 2 * p["tau"] or 1})
    episodes = [_years(m)[4] * printed.value(printed.G5, m) for m in (model, sooner)]
    yield Claim(
        "After (14)",
        "Effective treatment lowers progression to AIDS.",
        missing="values for the parameters",
        evidence=rf"At these values, raising $\tau$ to {sooner.parameters['tau']:g} takes the "
        f"entries to $A$ per person from {episodes[0]:.3f} to {episodes[1]:.3f}. The direction "
        "depends on the rates of progression on ART and off it.",
    )
    yield Claim(
        "After (14)",
        "Preventing treatment failure lowers $R_0$ substantially.",
        missing="values for the parameters",
        evidence=rf"At these values the index of the failure rate $\rho$ is {index['rho']:+.4f}. "
        "It is positive, as the claim needs, if a person with AIDS has more infections ahead than "
        "a person in $T$, as at lesson 3.4's sourced values.",
    )
    yield Claim(
        "After (14), §4.3.6",
        "People with AIDS contribute substantially to transmission.",
        missing="values for the parameters",
        evidence=f"At these values their share of $R_0$ is {index['eta3']:.1%}.",
    )
    helps = index["epsilon"] > 0 or (p["epsilon"] == 0 and index["omega"] < 0)
    yield Claim(
        "Abstract, §5",
        "Sustained suppression lowers $R_0$.",
        holds=helps,
        evidence=rf"The index of the loss of suppression, $\epsilon$, is {index['epsilon']:+.4f}. "
        "Lesson 3.4 proves that it is never negative.",
        headline=_if(
            helps,
            "Keeping people suppressed lowers $R_0$, as the paper advises. This is true at all "
            "values, although the paper's own formula does not show it.",
        ),
    )
    doubled = hl.r0_value(_example(model, {"theta": 0.6, "tau": 1, "omega": 2}))
    instant = hl.r0_value(model.with_values(dict.fromkeys(["theta", "tau", "omega"], 1e6)))
    yield Claim(
        "§4.3.4",
        "Stronger screening, treatment and suppression guarantee eradication.",
        holds=doubled < 1,
        evidence="They do so if they bring $R_0$ below 1, as the paper's sentence before says. "
        rf"Doubling the course's $\theta$, $\tau$ and $\omega$ leaves {doubled:.3f}; as all three "
        f"grow, $R_0$ tends to {instant:.2f}.",
    )
