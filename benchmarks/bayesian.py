"""Effective draws a second on the Texas model, beside JAGS; and the cost of experts and strata."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import vecore
from benchmarks.coverage_scenarios import Scenario
from benchmarks.timing import best_time, peak_memory
from vecore.analyses.bayesian.choices import BayesChoices, BetaSource
from vecore.analyses.bayesian.draws import BayesianDraws
from vecore.analyses.catalog import new_analysis
from vecore.analyses.estimate.choices import cells_of
from vecore.stats.bayesian.cell_likelihood import cell_likelihood
from vecore.stats.bayesian.diagnostics import effective_size
from vecore.stats.bayesian.prior import joint_prior
from vecore.tables.samples import expert_answers

JAGS_DRAWS, SEEDS = 200_000, 40
MODEL = """model {
  f ~ dnorm(0, 1)
  for (i in 1:6) {
    e[i] ~ dnorm(0, 1)
    beta[i] <- exp(mean[i] + sd[i] * (sqrt(0.9) * f + sqrt(0.1) * e[i]))
    a[i] ~ dbeta(1, 1)
    p[i] ~ dbeta(1, 1)
    u[i] ~ dbeta(1, 1)
    eta[i] <- u[i] * min(1, 1 / beta[i])
    cases[i] ~ dbin(a[i], people[i])
    tested[i] ~ dbin(eta[i] * (p[i] * beta[i] + 1 - p[i]), cases[i])
    positive[i] ~ dbin(p[i] * beta[i] / (p[i] * beta[i] + 1 - p[i]), tested[i])
    risk[i] <- a[i] * p[i] * size[i]
  }
  ve <- 1 - (risk[1] + risk[3] + risk[5]) / (risk[2] + risk[4] + risk[6])
}"""
SCRIPT = f"""model in model.bug
data in data.R
compile, nchains(1)
initialize
update 2000
monitor ve
update {JAGS_DRAWS}
coda *
"""


def jags_rate() -> float:
    table, prior = vecore.sample("texas_2000"), expert_answers("texas_2000")
    data = {name: table[name] for name in ("people", "cases", "tested", "positive")}
    data |= {"mean": prior["log_mean"], "sd": prior["log_sd"]}
    data["size"] = table.groupby("stratum")["people"].transform("sum")
    with tempfile.TemporaryDirectory() as folder:
        vectors = (f"{name} <- c({', '.join(map(str, values))})\n" for name, values in data.items())
        for name, text in (("model.bug", MODEL), ("data.R", "".join(vectors)), ("run", SCRIPT)):
            Path(folder, name).write_text(text)
        start = time.perf_counter()
        subprocess.run(["jags", "run"], cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - start
        draws = np.loadtxt(Path(folder, "CODAchain1.txt"))[:, 1]
    rate = effective_size(draws[None]) / seconds
    print(f"JAGS: VE {draws.mean():.3f}, {rate:,.0f} effective draws a second")
    return rate


def pools() -> None:
    """As on the page, with its checks. Each expert's ranges are asymmetric, and their own."""
    analysis, random = new_analysis(), np.random.default_rng(0)

    def expert() -> vecore.BetaPrior:
        best = np.exp(random.normal(0.5, 0.4) + random.normal(0, 0.3, 6))
        ends = best / random.uniform(1.2, 3, 6), best * random.uniform(1.2, 3, 6)
        fits = (vecore.fit_prior(*each, skewed=True) for each in zip(best, *ends, strict=True))
        return joint_prior(dict(zip(cells_of(analysis), fits, strict=True)), random.uniform(0, 1))

    def afresh(run: Callable[[], object]) -> float:
        return best_time(lambda: (cell_likelihood.cache_clear(), run()), 3)

    experts = [expert() for _ in range(100)]
    single = np.mean(
        [afresh(partial(vecore.bayesian_ve, analysis.data.table, beta=x)) for x in experts[:10]]
    )
    for count in (10, 100):
        pooled = analysis.using(
            BayesChoices(BetaSource.POOL, pool=vecore.pool_priors(experts[:count]))
        )
        seconds = afresh(partial(BayesianDraws, pooled))
        print(f"a pool of {count}: {seconds:.1f} s, or {seconds / single:.1f} single posteriors")


def main() -> None:
    pools()
    if not shutil.which("jags"):
        raise SystemExit("This benchmark needs JAGS (Debian and Ubuntu: apt-get install jags).")
    baseline = jags_rate()
    answers = expert_answers("texas_2000").set_index(["stratum", "group"])
    prior = vecore.BetaPrior(answers["log_mean"].to_dict(), answers["log_sd"].to_dict(), 0.9)
    run = partial(vecore.bayesian_ve, vecore.sample("texas_2000"), beta=prior)
    for model in ("published", "hierarchical"):
        found, times = [], []
        for seed in range(SEEDS):
            cell_likelihood.cache_clear()  # Or later seeds would be spared the set-up.
            start = time.perf_counter()
            result = run(model=model, seed=seed)
            times.append(time.perf_counter() - start)
            found.append(result.table.iloc[-1, 1:].to_numpy(float))
        seconds, draws = np.median(times), result.draws["Overall"].to_numpy()
        spread, random = np.std(found, axis=0, ddof=1), np.random.default_rng(0)
        plain = [np.quantile(random.choice(draws, len(draws)), [0.025, 0.975]) for _ in range(200)]
        print(
            f"{model}: {seconds:.2f} s, {draws.var() / spread[0] ** 2 / seconds / baseline:,.0f} "
            f"times JAGS; limits as noisy as {(spread[1:] / np.std(plain, axis=0)).round(2)} times "
            "those of independent draws"
        )
    start, overall = time.perf_counter(), run(sampler="gibbs").draws["Overall"].to_numpy()
    seconds = time.perf_counter() - start
    rate = effective_size(overall.reshape(16, -1)) / seconds
    print(f"Gibbs: {seconds:.2f} s, {rate / baseline:.1f} times JAGS")

    for strata in (5, 50):
        table = Scenario(strata, 40, 0.7).table()
        run = partial(vecore.bayesian_ve, table, beta=vecore.BetaPrior(0.7, 0.4, 0.9))
        print(f"{strata} strata: {best_time(run, 3):.2f} s, {peak_memory(run):.0f} MB at the peak")


if __name__ == "__main__":
    main()
