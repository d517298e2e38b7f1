# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does the paper replicate?
#
# The paper concludes that extreme heat has become far more common, that it lowers the returns of most
# sectors, and that an investor can cut exposure to it without giving up performance. This chapter sets
# each of its results beside this run's, gives a verdict on every claim, and tests how easily that
# verdict could have gone the other way.
#
# After it, you will be able to
#
# - tell a reproduction on the same data from a test on other data;
# - give the likely reasons when two careful studies disagree;
# - find the one firm that a result rests on;
# - say which of the paper's claims this run supports, and how firmly.

# %% tags=["parameters"]
# Parameters of this chapter
data = None
out = None
seed = 0
currency = "USD"
threshold = 2.0
baseline_start = 1960
baseline_end = 1990
sample_start = "1940-01"
sample_end = "2025-09"
trend_degree = 2
correlation = "raw"
hazard_model = "logit"
region_level = "continent"
regression_start = "2004-01"
regression_end = "2025-04"
as_of = "2020-01"
window_months = 60
universe_size = 120
revenue_basis = "share"
location_basis = "revenue"
max_asset_intensity = 25.0
climate_objective = "cev"
solver = "exact"
frontier_points = 400
max_weight = 1.0
sector_limits = None
region_limits = None
max_turnover = None
max_short = 0.0
max_cash = 0.0
risk_free_rate = 0.0
population = 500
iterations = 300
grid_divisions = 10
grid_inflation = 0.1
leader_pressure = 1.0
deletion_pressure = 1.0
mutation_rate = 2.0
inertia = 0.8
personal_learning = 1.5
global_learning = 1.5
backtest_start = "2020-01"
backtest_end = "2025-04"
cost_bps = 0.0

# %% [markdown]
# The first cell loads the data and the settings. Each section below adds its evidence to `found`, under the
# name of the claim. The sections on portfolios also add to `retests`.

# %%
import numpy as np
import pandas as pd

import climfolio as cf
from climfolio.data import periods
from climfolio.data.published import paper_figure, paper_table
from climfolio.publishing.chapter import open_chapter
from climfolio.replication import evidence, fragility
from climfolio.replication.verdicts import verdict_table

chapter = open_chapter("replication", globals())
dataset, settings = chapter.data, chapter.settings
found, retests = {}, {}

# %% tags=["remove-input"]
from IPython.display import HTML, display

from climfolio.publishing import verdict_cards
from climfolio.publishing.tables import number
from climfolio.wording import counted

if dataset.simulated:
    chapter.say(
        "This run is on simulated data, so it replicates nothing. The cards below show how the checks work, and say "
        "only which rule was met. Every verdict is “not testable on this data”."
    )
paper_events = cf.Settings()
same_events = (
    settings.threshold == paper_events.threshold
    and settings.baseline == paper_events.baseline
    and settings.region_level == paper_events.region_level
    and not dataset.has_own_events
)
if not same_events:
    chapter.say(
        "This run does not define events as the paper does. Its verdicts say whether each pattern survives that "
        "change, and not whether the paper is right."
    )


def show_verdicts(name, findings):
    """Shows a card for each claim, and saves the same as a table."""
    names = dataset.firms.get("name", pd.Series())
    cards = verdict_cards.verdict_cards(
        findings, retests, dataset.simulated, names
    )
    display(HTML(cards))
    table = verdict_table(findings, dataset.simulated).loc[list(findings)]
    columns = ["claim", "paper", "evidence", "papers_test", "verdict"]
    chapter.save(name, table[columns].reset_index(drop=True))


# %% [markdown]
# ## What agreement would mean
#
# Suppose one study estimates −0.30% and another −0.15%, each with a standard error of 0.10%. The first
# is significant and the second is not, so they seem to disagree. But on independent data their difference
# has a standard error of $\sqrt{0.1^2 + 0.1^2} = 0.14\%$, and a gap of 0.15% is ordinary. A weaker result
# is not a refutation.
#
# Only the paper's temperatures are public. With those we can ask for the same digits. Its firms, the
# licensed members of the MSCI World index, are not. For everything that involves firms, we can only ask
# whether the same *pattern* shows in other data.
#
# Each claim gets a card, with one of four verdicts:
#
# - **reproduced**: it meets our strict rule, which is often harder than anything that the paper tried;
# - **weaker**: it meets only a milder rule;
# - **not supported**: it meets neither;
# - **not testable**: these data cannot tell.
#
# The card also says whether the claim holds when we make only the comparison that the paper makes. Where the
# paper judges by eye, we had to draw the line between holding and failing, and the card says so.

# %% [markdown]
# ## Heat and its dependence
#
# Here the data can be the paper's own, so any gap points to a difference in settings or in method. Its
# Table 1 scores the logit in each region by AUROC and AUPR, two measures of how well it ranks months, which
# the [first chapter](01_anomalies.ipynb) explains. We count the numbers that agree to four decimals.

# %%
from climfolio.climate.anomalies import event_history
from climfolio.climate.hazard import estimate_hazard
from climfolio.climate.probability import fit_logit
from climfolio.climate.skill import logit_performance

span = periods.sample(dataset, settings)
events = event_history(dataset, settings)
model = fit_logit(events.loc[: span.last], settings.trend_degree)

theirs = paper_table("logit_performance")
ours = logit_performance(model).reindex_like(theirs)
agrees = (ours - theirs).abs() <= 0.0000501  # half of the last printed digit

as_of = periods.as_of(dataset, settings).first
hazard = estimate_hazard(dataset, settings, as_of)
on_climate = evidence.on_events(model) | evidence.on_dependence(hazard)
assert on_climate["table_1"].strong == agrees.all(axis=None)
found.update(on_climate)

# %% tags=["hide-input"]
pairs = [prefix + name for name in theirs for prefix in ("", "paper_")]
chapter.table(
    "replication_logit",
    ours.join(theirs.add_prefix("paper_"))[pairs],
    f"Table 1 of the paper beside ours, which is computed on {span}.",
)
show_verdicts("replication_climate", on_climate)

# %% [markdown] tags=["needs-returns"]
# ## Returns
#
# The paper builds 23 sectors from a global index. Other sectors, from another market, will give other
# coefficients, and a finer split makes each one noisier. The paper also does not say how it computes the
# errors of its panels. We cluster them by month.
#
# Its Table 3 lists the eight sectors whose own effect, over all regions, is significant. As in the
# paper, "significant" in this section means a p-value below 0.1. Where one of our
# sectors has the same meaning, we can set the two estimates side by side.

# %%
from climfolio.impact import regressions
from climfolio.impact.sector_returns import return_sample
from climfolio.impact.specifications import gamma_specifications

sample = return_sample(dataset, settings)
by_pair = regressions.sector_region_gammas(sample)
by_sector = regressions.sector_panel_gammas(sample)
fitted = fit_logit(events, settings.trend_degree).probability()
specifications = gamma_specifications(sample, fitted)

table_3 = evidence.beside_table_3(by_sector)
on_returns = evidence.on_returns(by_pair, specifications)
on_returns.update(evidence.on_table_3(table_3))
found.update(on_returns)

# %% tags=["hide-input"]
if len(table_3):
    chapter.table(
        "replication_sector_panels",
        table_3,
        "The paper's Table 3 beside our sectors of the same meaning, matched by name. γ is the change in monthly "
        "return when a region has an event.",
        view=table_3[["sector", "paper_gamma", "gamma", "p_value"]],
    )
counts = regressions.sector_counts(by_pair, by_sector)
if by_sector["gamma"].notna().any():
    chapter.say(
        f"How many sectors are hurt depends on how one counts. Of our {len(by_sector)} outside finance, "
        f"{counts['negative_pair'] or 'none'} had a significant loss with at least one region. That is the paper's "
        "way of counting, and the one that we judge. The sector's own effect over all regions was negative in "
        f"{counts['negative_panel'] or 'none'}, significantly negative in {counts['significantly_negative'] or 'none'}"
        f", and significantly positive in {counts['significantly_positive'] or 'none'}."
    )
show_verdicts("replication_returns", on_returns)
chapter.table(
    "paper_sector_region_gamma",
    paper_table("sector_region_gamma"),
    "The paper's Table 2: the pairs of sector and continent that it finds significant.",
    fold=True,
)
chapter.table(
    "paper_sector_panel_gamma",
    paper_table("sector_panel_gamma"),
    "The paper's Table 3 in full.",
    fold=True,
)

# %% [markdown] tags=["needs-firms"]
# ## Exposure
#
# From here on, the claims are about portfolios, and a hundred firms are few enough for one of them to decide
# a verdict. So we **retest** each such claim in two ways:
#
# - without the one firm that matters most to it, and with no new firm in its place;
# - with the firms placed by their revenue, as in the paper, by their assets, and at their headquarters.
#
# Take the claim that Asia carries the largest climate weight $\alpha$ of the index. The firm that matters most
# is the one whose absence moves Asia's weight furthest.

# %%
from climfolio.data.places.regions import continent_of
from climfolio.risk.universe import universe_at

universe = universe_at(dataset, settings)
weighted = universe.exposure.mul(universe.benchmarks.loc["market_cap"], axis=0)
in_asia = weighted.loc[:, weighted.columns.map(continent_of) == "Asia"]
own, total = in_asia.sum(axis=1), weighted.sum(axis=1)

with_all = own.sum() / total.sum()
without_each = (own.sum() - own) / (total.sum() - total)
moved = (without_each - with_all).abs().fillna(0)

on_exposure = evidence.on_exposure(universe)
found.update(on_exposure)
retests.update(fragility.of_exposure(universe, dataset, settings))

(key_firm,) = (retest.firm for retest in retests["asia"] if retest.firm)
assert np.isclose(moved[key_firm], moved.max())

# %% tags=["hide-input"]
show_verdicts("replication_exposure", on_exposure)

# %% [markdown]
# The last of these claims compares two ways of weighting regions. No firm enters it, so it has no retests.
# The [chapter on risk metrics](04_risk_metrics.ipynb) draws the CEV of the index and of both weightings, month
# by month.

# %% [markdown] tags=["needs-prices"]
# ## The frontier
#
# The paper's frontier comes from a swarm, and ours by default from an exact solver. An exact solver sets
# unwanted weights to zero and spreads its points evenly, and both change the count of *active positions*, the
# weights of 0.1% or more. A *slice* is a narrow range of variance. *Hypervolume* measures how much of the
# space of objectives a set of portfolios beats. The *condition number* of a covariance matrix is its largest
# eigenvalue over its smallest: the higher it is, the more an optimiser magnifies errors in the estimate.

# %% tags=["hide-input"]
from dataclasses import replace

from climfolio.backtest.reruns import COARSE_POINTS
from climfolio.frontier.solvers import solve_frontier
from climfolio.frontier.swarm.tuning import quality, swarm_problem

problem = cf.Problem.from_data(dataset, settings)
front = solve_frontier(problem, settings)
plain = cf.mean_variance_frontier(problem, settings.frontier_points)
cre_front = solve_frontier(replace(problem, climate_objective="cre"), settings)
reduced = swarm_problem(dataset, settings)
swarm_share = quality(
    cf.mopso_frontier(reduced, settings=settings),
    cf.exact_frontier(reduced, settings.frontier_points),
)["share_of_exact"]
on_frontier = evidence.on_frontier(universe, front, plain, swarm_share)
on_frontier.update(evidence.on_trade_offs(problem, plain, cre_front))
found.update(on_frontier)
retests.update(fragility.of_frontier(universe, dataset, settings))

chapter.say(
    f"To save time, each retest solves an exact frontier of {min(settings.frontier_points, COARSE_POINTS)} points. "
    "A card's first retest changes nothing else, so compare the others with that one. The firm left out has the "
    "largest mean weight along the frontier or, for a claim about climate risk, the largest mean share of the "
    "exposure. The claims about the covariance and the swarm are about methods, and have no retests."
)
show_verdicts("replication_frontier", on_frontier)

# %% [markdown] tags=["needs-backtest"]
# ## The backtest
#
# Expect the least agreement here. Strategies that chase return hold a handful of firms, so their results
# turn on which few stars are in the list. The *control* is our addition from the
# [backtest](07_backtest.ipynb): it blends return and variance, and never sees climate data.

# %%
from climfolio.backtest.reruns import study_backtest
from climfolio.publishing import setting_groups

study = chapter.cached(study_backtest, setting_groups.CHOICES)
backtest = cf.Backtest(study.choices, settings.cost_bps)

on_backtest = evidence.on_backtest(backtest, settings.seed)
found.update(on_backtest)
retests.update(fragility.of_backtest(study, dataset, settings))

# %% tags=["hide-input"]
from climfolio.plots.replication import beside_the_paper

metrics, published = backtest.metrics, paper_table("backtest_metrics")
chapter.figure(
    "beside-the-paper",
    beside_the_paper(metrics, published),
    "Each strategy in the paper and in this run. The firms differ, so the gaps say little. The pattern repeats "
    "if the two kinds of dot move left and right together down the page.",
    alt="CAGR, Sharpe ratio and drawdown of each strategy, in the paper and in this run.",
)
both = metrics.join(published.add_prefix("paper_"))
paired = [prefix + name for name in published for prefix in ("", "paper_")]
chapter.table(
    "replication_backtest_metrics",
    both,
    "The figure's numbers, with the Sortino ratio and the climate measures. The paper has no amount hit.",
    view=both[[*paired, "realised_amount_hit"]],
    missing="undefined",
    fold=True,
)

# %% tags=["remove-input"]
from climfolio.backtest.scrutiny import FEWEST_MONTHS_TO_TRUST
from climfolio.publishing.backtest_phrases import rerun_method

alike = metrics.round(9).rank().corrwith(published.rank())
chapter.say(
    f"The rank correlation between the paper's strategies and ours is {number(alike['sharpe'], '.2f')} for the "
    f"Sharpe ratio and {number(alike['max_drawdown'], '.2f')} for drawdown. A value of 1 would be the same order, "
    "and 0 no relation."
)
chapter.say(
    f"Each retest below is a whole backtest. {rerun_method(study)} The firm left out is the one with the largest "
    "part in the gap that the claim is about: a gap in mean return for the first two, and in realised CEV for the "
    "third. Compare each retest with the card's first, which changes nothing but the frontier."
)
if len(study.months) < FEWEST_MONTHS_TO_TRUST:
    chapter.say(
        f"With only {counted(len(study.months), 'month')}, the intervals behind these verdicts are too narrow."
    )
show_verdicts("replication_backtest", on_backtest)

# %% [markdown] tags=["needs-backtest"]
# ## The backtest with a swarm
#
# The paper did not solve its frontiers exactly. It ran a swarm, a random search, once for each month. Could
# that explain a difference between its results and ours? We put a swarm in place of the exact solver, and run
# the backtest with two seeds for its random numbers.

# %%
from climfolio.backtest.reruns import balanced_in, swarm_rerun
from climfolio.errors import InputError

runs, refusal = {f"Exact, {study.points} points": study.coarse}, None
try:
    for swarm_seed in (settings.seed, (settings.seed + 1) % 2**32):
        name = f"Swarm, seed {swarm_seed}"
        runs[name] = swarm_rerun(study, settings, swarm_seed)
except InputError as error:  # a swarm cannot keep to every kind of limit
    refusal = str(error)

by_solver = balanced_in(runs, settings.cost_bps)

# %% tags=["hide-input"]
from climfolio.backtest.reruns import modest_swarm

if refusal:
    chapter.say(f"The swarm was not run. {refusal}")
else:
    modest = modest_swarm(settings)
    chapter.say(
        f"To keep this affordable, each month's swarm has {modest.population} particles, flies for "
        f"{counted(modest.iterations, 'generation')} and keeps {study.points} portfolios. The paper's has 500, 300 "
        f"and 400, and took its authors {paper_figure('frontier_seconds'):.0f} seconds for each frontier. "
        "A smaller swarm strays further from the frontier, so expect it to overstate the swarm's effect."
    )
    chapter.table(
        "replication_swarm",
        by_solver.rename_axis("solver"),
        "The balanced strategy with each solver. The control, in the last column, is always exact.",
        missing="undefined",
    )
    judged = {
        name: evidence.on_backtest(
            cf.Backtest(choices, settings.cost_bps), settings.seed
        )
        for name, choices in runs.items()
    }
    display(HTML(verdict_cards.verdicts_by_run(judged, dataset.simulated)))
    exact, first, second = by_solver["sharpe"]
    chapter.say(
        f"The balanced strategy's Sharpe ratio is {number(exact, '.2f')} on the coarser exact frontier, and "
        f"{number(first, '.2f')} and {number(second, '.2f')} with the swarm. The seed alone moves it by "
        f"{number(abs(first - second), '.3f')}. For comparison, the paper's balanced and mean-variance blends differ "
        f"by {published.at['balanced', 'sharpe'] - published.at['mean_variance', 'sharpe']:.3f}."
    )

# %% [markdown]
# To run the whole backtest with a swarm of the paper's size, build with `--set solver=mopso`.

# %% [markdown]
# ## Slips in the paper
#
# A replication also reads the paper against itself. In four places, its text gives a rank that its own tables
# do not. The slips are small, but quote the tables and not the text.

# %% tags=["hide-input"]
from climfolio.replication.errata import errata

chapter.table(
    "paper_errata",
    errata(),
    "What the paper's text says, and where that entry stands in its own table. Rank 1 is the lowest value. "
    "Minimum risk is its blend (0, ½, ½), and the only CEV in that table is the realised one.",
)

# %% [markdown]
# Two more matter to anyone who codes the method. The text ends the temperatures in April 2025, but on the
# public series Table 1 comes out with data to September 2025, which is why that is our default `sample_end`.
# And the swarm's table of parameters and its algorithm swap $c_1$ and $c_2$, the pulls towards a particle's own
# best position and towards its leader. That is harmless while both are 1.5.

# %% [markdown]
# ## The verdicts
#
# Here is every claim in one list. For a claim about firms, "reproduced" means the same pattern in other data.
# The small print names each retest that gives another verdict.

# %%
verdicts = verdict_table(found, dataset.simulated)

# %% tags=["remove-input"]
from climfolio.replication.verdicts import HOLDS, NOT_RUN, VERDICTS

display(HTML(verdict_cards.verdict_list(found, retests, dataset.simulated)))
tallied = verdicts[~verdicts["by_construction"]]
if dataset.simulated:
    chapter.finding(
        "On simulated data, none of the paper's claims can be tested."
    )
else:
    totals = tallied["verdict"].value_counts()
    tally = ", ".join(f"{totals[x]} {x}" for x in VERDICTS if x in totals)
    chapter.finding(
        f"Our verdicts on {len(tallied)} claims of the paper are: {tally}. Another "
        f"{len(verdicts) - len(tallied)} follow from the shape of any frontier, and are not counted."
    )
    tested = tallied[tallied["papers_test"] != NOT_RUN]
    holds = {
        whose: tested.loc[tested["cut_off"] == whose, "papers_test"] == HOLDS
        for whose in ("paper", "ours")
    }
    chapter.say(
        "The paper's own comparisons are often milder than our rules. Where it also sets the cut-off, the count of "
        f"claims that hold is {holds['paper'].sum()} of {len(holds['paper'])}. Where it judges by eye and the "
        f"cut-off is ours, the count is {holds['ours'].sum()} of {len(holds['ours'])}."
    )
    retested = [x for x in tested.index if x in retests]
    fragile = [
        x for x in retested if fragility.overturning(found[x], retests[x])
    ]
    if retested:
        chapter.finding(
            f"Leaving out one firm, placing the firms in another way or using a coarser frontier changes "
            f"{len(fragile) or 'none'} of the {counted(len(retested), 'verdict')} on portfolios."
        )

# %% tags=["hide-input"]
chapter.table(
    "replication",
    fragility.beside_verdicts(verdicts, retests, dataset.simulated),
    "Every claim with its evidence and verdict. The download adds each rule and the outcome of each retest.",
    view=verdicts[["claim", "evidence", "verdict"]].reset_index(drop=True),
    fold=True,
)
chapter.save("replication_rules", verdicts[["claim", "rule"]])
chapter.save(
    "replication_retests", fragility.retest_table(retests, dataset.simulated)
)

# %% [markdown]
# ## What to remember
#
# - Reproducing digits checks the code. Finding the pattern in other data checks the claim.
# - "Weaker" or "not supported" describes this run on these data. Neither shows that the authors erred,
#   and with a wide interval, neither shows that the claim is false.
# - A verdict that turns on one firm, or on where the firms are placed, is weak evidence in either direction.
# - The rules behind the verdicts are ours, and we wrote them knowing the paper's results and our own.
#   They are printed so that you can disagree with them.

# %% [markdown]
# ## Further reading
#
# - {cite:t}`gelman2006` explain why one significant and one insignificant result need not disagree.
# - {cite:t}`jensen2023` replicate published return factors on a large scale, and show how much the verdict
#   depends on the rule that is used.
# - {cite:t}`addoum2020` set temperatures against the sales of US establishments, and find little effect.

# %% [markdown]
# ## Exercises

# %% [markdown]
# ```{exercise} Pencil check
# :label: replication-1
#
# The paper's pooled effect is −0.003, with a two-sided p-value of 0.0096, which belongs to an estimate 2.59
# standard errors from zero. What standard error does that imply, and what 95% interval?
# ```
#
# ```{solution-start} replication-1
# :class: dropdown
# ```
#
# The standard error is about $0.003/2.59 = 0.0012$, and the interval is 1.96 of those to each side. It is
# wide: its ends differ by a factor of seven.

# %%
from statistics import NormalDist

gamma = paper_figure("pooled_gamma")
t = NormalDist().inv_cdf(1 - paper_figure("pooled_p_value") / 2)
std_error = abs(gamma) / t
print(f"Standard error {std_error:.4f}")
print(f"From {gamma - 1.96 * std_error:.4f} to {gamma + 1.96 * std_error:.4f}")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Would a repeat succeed?
# :label: replication-2
#
# Suppose the paper's estimate is exactly the truth. In a fresh sample of the same size, the estimate over its
# standard error is then roughly normal, with a mean of 2.59 in size and a standard deviation of 1. What is the
# chance that it is significant at 5%? And if the truth is half as large?
# ```
#
# ```{solution-start} replication-2
# :class: dropdown
# ```
#
# It has to pass 1.96. Even a true effect fails to repeat quite often, so one failure proves little.

# %%
for case, centre in {"As estimated": t, "Half as large": t / 2}.items():
    print(f"{case}: {1 - NormalDist(centre).cdf(1.96):.0%}")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} How fragile is Table 1?
# :label: replication-3
#
# Repeat the comparison with Table 1, but end the sample five months earlier, at `span.last - 5`. How many of
# the paper's 18 numbers agree to four decimals? How far does the lowest AUROC move?
# ```
#
# ```{solution-start} replication-3
# :class: dropdown
# ```
#
# Four decimals are a fingerprint of the exact sample. Losing them says that the data differ, and not that the
# finding does.

# %%
for last in (span.last, span.last - 5):
    fit = fit_logit(events.loc[:last], settings.trend_degree)
    scores = logit_performance(fit)
    same = (scores.reindex_like(theirs) - theirs).abs() <= 0.0000501
    print(f"To {last}: {same.sum(axis=None)} of 18 numbers agree")
    if scores["auroc"].notna().any():
        print(f"  The lowest AUROC is {scores['auroc'].min():.4f}")

# %% [markdown]
# ```{solution-end}
# ```

# %% tags=["remove-input"]
chapter.finish()
