"""Published estimates, and their random-effects mean."""

from vecore.analyses.analysis import Analysis, Slot
from vecore.display import snippets
from vecore.display.forest import forest
from vecore.display.section import Details, Section, Table, Worksheet, stacked
from vecore.reading.dataset import Dataset
from vecore.stats.pooled_ve import pooled_ve
from vecore.stats.result import PLAIN
from vecore.tables.schema import ESTIMATES

ESTIMATES_SLOT = Slot(ESTIMATES, (ESTIMATES,), ("simulated_sites",))


class PooledSection(Section):
    data: Dataset

    def __init__(self, analysis: Analysis) -> None:
        self.data = analysis.table(ESTIMATES_SLOT)
        self.result = result = pooled_ve(self.data.table, level=analysis.level)
        self.headline, self.notes = result.sentence(), result.notes
        assert result.heterogeneity is not None
        tau2, i2, *_ = result.heterogeneity
        self.estimates = stacked({PLAIN: result.table}, level=result.level, tau2=tau2, i2=i2)
        self.figure = forest(
            {PLAIN: result.table}, result.level, self.estimates, (f"I² = {i2:.0%}",)
        )
        self.table = Table(result.text_table(), "The estimates, and their mean", total=True)

    def more(self) -> Details:
        yield Worksheet("Estimates", self.estimates)

    def methods(self) -> str:
        return (
            "We pooled the estimates on the scale of the log ratio, by random effects (DerSimonian "
            "and Laird 1986). Each standard error came from the estimate's limits. The prediction "
            "interval is that of Higgins, Thompson and Spiegelhalter (2009)."
        )

    def code(self) -> str:
        pooling = snippets.run_estimator("result", "pooled_ve", level=self.result.level)
        return snippets.script(snippets.load_table(self.data), pooling)
