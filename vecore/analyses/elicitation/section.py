"""The meeting's record; and once it is revealed, what the experts' beliefs do to VE."""

from collections.abc import Iterator

import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.draws import BayesianDraws
from vecore.analyses.bayesian.section import BayesianSection
from vecore.analyses.bayesian.without_tests import bayesian_section
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.elicitation import rounds
from vecore.analyses.elicitation.choices import meeting_of, misfit, under_pooled_prior
from vecore.analyses.elicitation.figures import opinions
from vecore.analyses.elicitation.methods import meeting_methods
from vecore.analyses.elicitation.record import label_of, late_changes, record
from vecore.analyses.estimate.choices import require_room
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, plural, round_percent
from vecore.display.forest import forest
from vecore.display.phrases import BETA, joined
from vecore.display.section import Details, Section, Table, Worksheet
from vecore.stats.bayesian.leave_one_out import without_each
from vecore.stats.elicitation.panel import WEIGHTED_POOL
from vecore.stats.result import PLAIN, estimates_as_text

MOST_STRATA = 100
_MOST_DRAWN = 12  # Questions with curves in the report.


class ElicitationSection(Section):
    def __init__(self, analysis: Analysis, draws: BayesianDraws | None = None) -> None:
        require_room(analysis.data, MOST_STRATA)
        self.analysis, self.data, self.meeting = analysis, analysis.data, meeting_of(analysis)
        self.assumed = bias_target(analysis).assumed
        self.posterior: BayesianSection | None = None
        panel = self.meeting.panel
        self.headline = f"The record of {plural(len(panel.experts), 'expert')}."
        self.notes = list(self._meeting_notes())
        try:
            pooled = under_pooled_prior(analysis)
        except InputError as error:
            unfinished = [] if misfit(analysis) else ["The meeting is not finished."]
            first, *more = *unfinished, *error.problems
            self.notes = [Caution(first), *more, *self.notes]
            return
        if not panel.is_revealed:
            self.headline += " VE has not been revealed."
            return
        self.posterior = bayesian_section(pooled, draws)
        self.headline, draws = self.posterior.headline, self.posterior.draws
        self.notes = [*self.posterior.notes, *self.notes]
        if draws.problem.biases.has():
            self.notes.append("Every row also has the errors that were given for a test or record.")

        level, rows = analysis.level, draws.problem.names
        parts = {x.id: part for x, part in zip(panel.complete, draws.main.parts, strict=False)}
        shown_apart = (each for each in panel.in_order(panel.complete) if each.id in parts)
        tables = {panel.label(each): parts[each.id].estimates(level) for each in shown_apart}
        if is_pooled := not tables or (panel.combine == WEIGHTED_POOL and len(tables) > 1):
            tables[label_of(panel, panel.combine)] = draws.main.estimates(level)
        every = pd.concat([x.assign(prior=name, stratum=rows) for name, x in tables.items()])
        self.by_expert = every[["prior", "stratum", "ve", "lower", "upper"]].reset_index(drop=True)
        last = self.by_expert.drop_duplicates("prior", keep="last")
        drawn, caption = {PLAIN: last.assign(stratum=last["prior"])}, (draws.caption[0], rows[-1])
        self.figure = forest(drawn, level, self.by_expert, caption)
        if not draws.main.parts:  # For a crowd, the posterior's own picture says more.
            self.figure, self.table = self.posterior.figure, self.posterior.table
            return
        heading = f"VE ({round_percent(level)} credible interval)"
        shown = pd.DataFrame({"Prior": last["prior"], heading: estimates_as_text(last)})
        self.table = Table(shown, "VE under each prior", total=is_pooled)

    def _meeting_notes(self) -> Iterator[str]:
        panel = self.meeting.panel
        if panel.late:
            who = plural(len({each.who for each in panel.late}), "expert")
            yield Caution(
                f"Late answers from {who} are waiting, and do not count until they are admitted."
            )
        if panel.is_private:
            yield "The answers have not been revealed, so they are left out here."
            return
        complete = {each.id for each in panel.complete}
        if complete and (absent := [x for x in panel.answering if x.id not in complete]):
            # By number, since the roster says who has not finished, and would give a letter away.
            who = (
                plural(len(absent), "expert")
                if panel.is_anonymous
                else listing(x.name for x in absent)
            )
            yield f"Left out, since some answers are missing: {who}."
        yield from (f"When VE was revealed, {change}." for change in late_changes(self.meeting))

    def without_each(self) -> Details:
        if self.posterior is None:
            return
        panel, draws, level = self.meeting.panel, self.posterior.draws, self.analysis.level
        if (rows := without_each(draws.main, level, draws.choices.seed)).empty:
            return
        places = {each.id: place for place, each in enumerate(panel.complete)}
        experts = [x for x in panel.in_order(panel.complete) if places[x.id] in rows.index]
        rows = rows.loc[[places[each.id] for each in experts]].reset_index(drop=True)
        rows.insert(0, "without", [panel.label(each) for each in experts])
        rows["change"] = rows["ve"] - draws.main.centre[-1]
        shown = {
            "Without": rows["without"],
            f"VE ({round_percent(level)} credible interval)": estimates_as_text(rows),
            "Change, in points": [f"{round(100 * x, 1) + 0:+.1f}" for x in rows["change"]],
        }
        yield Table(pd.DataFrame(shown), f"VE without each expert: {draws.problem.names[-1]}")
        yield Worksheet("Without each expert", rows)

    def more(self) -> Details:
        meeting, panel = self.meeting, self.meeting.panel
        yield from self.without_each()
        yield rounds.questions_as_worded(panel.form)
        if panel.is_private:
            return
        yield from filter(None, (opinions(meeting, x) for x in panel.questions[:_MOST_DRAWN]))
        yield from (rounds.answers_of(meeting, x) for x in (meeting.round_one, panel) if x)
        yield from filter(None, [rounds.movement(meeting), rounds.who_moved(meeting)])
        yield rounds.same_sides(meeting)
        yield Worksheet("Elicitation", record(meeting, with_names=not panel.is_anonymous))
        if self.posterior:
            yield Worksheet("VE by expert", self.by_expert)

    def methods(self) -> str:
        beta = BETA if self.analysis.data.has_tests else "β, the selection of cases in each group,"
        return joined(
            meeting_methods(self.meeting, beta), self.posterior and self.posterior.methods()
        )

    def code(self) -> str:
        return self.posterior.code() if self.posterior else ""
