"""Random actions on all pages. After each, only what it names has changed, and the answer shown is
the one that follows afresh from the analysis.

    python -m tests.walk.walk SEED STEPS [WALKS] [--chromium]
"""

import json
import random
import re
import sys
import traceback
from collections import Counter
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import date, timedelta
from functools import cache, lru_cache

import pyarrow
from playwright.sync_api import sync_playwright

from tests.browser.harness import launch, serving
from tests.walk import model
from tests.walk.real_browser import RealBrowser
from tests.walk.screen import FOLDS
from tests.walk.simulated_browser import SimulatedBrowser
from vecore import InputError
from vecore.analyses.bayesian.choices import VAGUE
from vecore.analyses.catalog import ANALYSES, new_analysis
from vecore.reading.counts.people_list import PeopleList
from vecore.reading.dialogue.source import Source
from vecore.saved.file import from_document, to_document

_TYPED = "", "0.5", "1.5", "2", "4", "30", "75", "20, 60", "many"
_SLOW = "1,000,000"


def fields_of(document):
    """Every saved value by its path, down to the fields of each analysis's choices."""
    found = {x: document[x] for x in ("level", "threshold", "ran", "sections")}
    found |= {f"tables.{slot}": table for slot, table in document["tables"].items()}
    waiting = list(document["choices"].items())
    while waiting:
        path, value = waiting.pop()
        if path.count(".") == 0 or path in ("estimate.beta", "adjusted.model"):
            waiting += [(f"{path}.{name}", each) for name, each in value.items()]
        elif path == "elicitation.entries":
            found[path] = _standing(value)
        elif path == "bayesian.beliefs":  # A cell without an entry has the vague prior.
            found[path] = [each for each in value if each["value"] != vars(VAGUE)]
        elif path == "over_time.betas":  # A cell without an entry has a β of 1.
            found[path] = [each for each in value if each["value"] != 1]
        elif path != "adjusted.result":  # Results, which the copy holds in the place of rows.
            found[path] = value
    return found


def _standing(entries):
    """A meeting's record only grows: undoing adds an entry that takes another back."""
    gone, standing = set(), []
    for each in reversed(entries):
        if each["id"] not in gone and each["kind"] == "taken back":
            gone.add(each["value"])
        elif each["id"] not in gone:
            standing.append(each)
    return standing


@cache
def _start():
    return json.loads(json.dumps(to_document(new_analysis())))


@lru_cache(maxsize=64)
def answer_afresh(text, page, has_rows):
    """The sentence; or the error in its place."""
    analysis = from_document(json.loads(text))
    kind = next(each for each in ANALYSES if each.name == (page or "estimate"))
    if (
        kind.slot
        and kind.slot.needs_rows
        and has_rows
        and not (data := analysis.table(kind.slot)).sample
    ):
        source = Source.of(model.FILES[re.sub(r" \(earlier \d+\)$", "", data.name)])
        persons = PeopleList(source.sheet(next(iter(source.sheets))), data.recipe)
        analysis = analysis.holding(kind.slot, replace(data, persons=persons))
    try:
        if kind.slot:
            analysis.table(kind.slot).check_prepared()
        return kind.section(analysis).headline
    except InputError as error:
        return error


class Walk:
    def __init__(self, browser, seed):
        self.browser, self.screen, self.random = browser, browser.screen, random.Random(seed)
        self.log, self.done, self.undone, self.saved = [], [], [], None

    @property
    def document(self):
        return (self.screen.browser_copy() or {}).get("analysis") or _start()

    def step(self):
        before = fields_of(self.document)
        name, act, check = self._action()
        self.log.append(f"/{self.browser.page}: {name}")
        act()
        assert not self.screen.crashes(), "The page crashed. The server has printed why."
        after = fields_of(self.document)
        changed = {path for path in before | after if before.get(path) != after.get(path)}
        check(changed, before, after)
        if changed and not name.startswith(("Undo", "Redo")):
            self.done, self.undone = [*self.done, before], []
        self._check_answer()

    def _action(self):
        controls = [x for x in self.screen.controls() if not re.fullmatch(model.SKIPPED, x.label)]
        uploaders = [x for x in controls if x.kind == "file_uploader"]
        mapping = self._mapping_controls(controls)
        roll = self.random.random()
        if mapping and roll < 0.7:
            return self._use(self.random.choice(mapping))
        if (roll := self.random.random()) < 0.16:
            page = self.random.choice(model.PAGES)
            return f"go to /{page}", lambda: self.browser.go_to(page), self._only([])
        if roll < 0.26 and uploaders:
            return self._upload(uploaders[-1])
        if roll < 0.28:
            return self._save(next(x for x in controls if x.label == "Save"))
        if roll < 0.30 and self.browser.can_reload:
            return "reload", self._reload, self._only([])
        usable = [x for x in controls if x.kind not in ("file_uploader", "download_button")]
        usable = [x for x in usable if not self._is_mapping(x)]
        # The sidebar is on every page, so its controls need less of a chance.
        weights = [0.25 if x.label.startswith("Clear") else 0.5 if x.path[0] else 1 for x in usable]
        return self._use(self.random.choices(usable, weights)[0])

    def _is_mapping(self, control):
        return ("expandable", "All controls") in self.screen.folds_around(control)

    def _mapping_controls(self, controls):
        names = "Use this table", "Next", "Cancel"
        found = [x for x in controls if x.label in names and x.kind == "button"]
        return found[1:] * 3 + found[:1]

    def _reload(self):
        self.browser.reload()
        self.done, self.undone = [], []

    def _save(self, button):
        def save():
            self.saved = self.browser.download(button)
            kept = fields_of(self.document) | {"elicitation.key": ""}  # A file never holds it.
            self._assert_equal(fields_of(json.loads(self.saved)), kept)

        return "save", save, self._only([])

    def _upload(self, uploader):
        roll = self.random.random()
        if self.saved and (roll < 0.2 or self.browser.page == "report"):
            name, content = "saved.json", self.saved

            def check(_, __, after):
                # A meeting keeps its room, and what was said in it since the file was saved.
                saved = fields_of(json.loads(content))
                if json.loads(content)["choices"]["elicitation"]["id"]:
                    del saved["elicitation.key"], saved["elicitation.entries"]
                self._assert_equal(after, saved)
        elif roll < 0.35 or self.browser.page == "report":
            name, content = self.random.choice(list(model.BAD_FILES.items()))
            check = self._only([])
        else:
            in_use = [each["name"] for each in self.document["tables"].values()]
            later = [x for x in model.FILES if any(model.are_of_one_study(x, y) for y in in_use)]
            name = self.random.choice(later if later and roll < 0.6 else list(model.FILES))
            content, check = model.FILES[name], self._check_loading
        return f"upload {name}", lambda: self.browser.upload(uploader, name, content), check

    def _use(self, control):
        label, browser = control.label, self.browser
        if control.kind == "button":
            act, name = lambda: browser.click(control), label
        elif control.kind == "dataframe":
            columns = pyarrow.ipc.open_stream(control.proto.arrow_data.data).schema.names
            columns = [each for each in columns if not each.startswith("__")]
            label, value = f"grid {columns[0]}", self.random.choice((1, 2, 3, 6, 95))
            act, name = lambda: browser.edit(control, columns[-1], value), f"{label} = {value}"
        else:
            value = self._value_for(control)
            use = browser.slide if control.kind == "slider" else browser.set
            act, name = lambda: use(control, value), f"{control!r} = {value!r}"
        return name, act, self._check_for(control, label)

    def _check_for(self, control, label):
        if control.kind in (*FOLDS, "tabs"):
            return self._only([])
        if label.startswith(("Undo", "Redo")):
            return lambda *states: self._check_undoing(label.startswith("Undo"), *states)
        if label == "Clear this tab's work":
            return lambda _, __, after: self._assert_equal(after, fields_of(_start()))
        if label.endswith("✕"):
            return lambda changed, *_: self._check_reset(label, changed)
        if re.fullmatch(model.LOADING, label):
            return lambda *states: self._check_loading(*states, is_fresh=label == "Start fresh")
        if re.fullmatch(model.SWITCHING, label):
            return lambda *states: self._check_loading(*states, is_fresh=True)
        return self._only(model.may_change(self.browser.page, label))

    def _value_for(self, control):
        proto, choice = control.proto, self.random.choice
        options = [each for each in control.options if each != _SLOW]
        match control.kind:
            case "slider":
                return choice(control.slider["steps"])
            case "checkbox":
                return not self.browser.value(control)
            case "expandable" | "popover":
                return not (proto.open if control.kind == "popover" else proto.expanded)
            case "number_input":
                now = self.browser.value(control) or proto.min
                value = now + choice((-3, -2, -1, 1, 2, 3)) * proto.step
                return max(min(value, proto.max if proto.has_max else value), proto.min)
            case "date_input":
                day = date.fromisoformat((proto.value or proto.default)[0].replace("/", "-"))
                return [str(day + timedelta(choice((-14, -7, 7, 14))))]
            case "multiselect" | "button_group":
                is_several = control.kind == "multiselect" or proto.click_mode
                return self.random.sample(
                    options, min(len(options), choice((1, 2, 3)) if is_several else 1)
                )
            case "text_input" | "text_area":
                return choice(_TYPED)
        return choice(options)

    @staticmethod
    def _assert_equal(now, expected):
        wrong = {
            x: (str(now.get(x))[:80], str(y)[:80]) for x, y in expected.items() if now.get(x) != y
        }
        assert not wrong, wrong

    def _only(self, allowed):
        def check(changed, before, after):
            stray = [x for x in changed if not any(f"{x}.".startswith(f"{y}.") for y in allowed)]
            assert not stray, {x: (str(before.get(x))[:80], str(after.get(x))[:80]) for x in stray}

        return check

    def _check_undoing(self, is_undo, changed, before, after):
        """A step may have changed only a table that was set aside."""
        source, target = (self.done, self.undone) if is_undo else (self.undone, self.done)
        if changed:
            self._assert_equal(after, source.pop())
            target.append(before)

    def _check_reset(self, label, changed):
        companions = {"estimate.group", "adjusted.group", "bayesian.source"}
        if not any(each.startswith("tables.") for each in changed):
            assert len(changed - companions) <= 1, changed
            is_read_again = "Check how your file is read" in str(self.screen.of_kind("heading"))
            assert is_read_again or label not in [each.label for each in self.screen.controls()]

    def _check_loading(self, changed, before, after, is_fresh=False):
        # The check of a file shows its question on the comparison group, and ends on that table.
        allowed = ["screening.one_row"]
        for name in ("estimate", "over_time"):
            if before[f"{name}.reference"] is None:
                allowed += [f"{name}.reference", f"{name}.group"]
        for slot, analyses in model.SLOTS.items():
            old, new = (each[f"tables.{slot}"] for each in (before, after))
            if is_fresh or old != new:
                allowed.append(f"tables.{slot}")
                if is_fresh or not model.are_of_one_study(old["name"], new["name"]):
                    allowed += analyses
        self._only(allowed)(changed, before, after)

    def _check_answer(self):
        page, document, answers = self.browser.page, self.document, self.screen.answers()
        levels = [x for x in self.screen.controls() if x.label.endswith("level (%)")]
        for shown in levels if not self.browser.can_reload else ():
            assert self.browser.value(shown) == round(100 * document["level"], 8)
        is_revealed = page == "elicitation" and any("credible interval" in x for x in answers)
        if page in ("learn", "report") or (page == "elicitation" and not is_revealed):
            return
        has_rows = any(each.label == "Adjust for" for each in self.screen.controls())
        expected = answer_afresh(json.dumps(document), page, has_rows)
        if isinstance(expected, InputError):
            is_checking = any(each.label == "Cancel" for each in self.screen.controls())
            assert len(answers) <= is_checking, f"{answers} stands in the place of: {expected}"
            assert self.screen.texts("box problem") or self.screen.texts("box info")
        elif page != "plan" or answers:  # A plan from a table first asks for its groups.
            assert expected in answers, (expected, answers)


def walk(browser, seed, steps):
    """Gives the log of its actions."""
    with closing(browser):
        taken = Walk(browser, seed)
        try:
            for _ in range(steps):
                taken.step()
        except Exception as error:
            error.add_note(f"Seed {seed}, step {len(taken.log)}, after:")
            error.add_note("\n".join(taken.log[-12:]))
            raise
    return taken.log


def main(seed, steps, walks=1, *, chromium=False):
    failures, pages = 0, Counter()
    with ExitStack() as stack:
        address, _ = stack.enter_context(serving())
        real = chromium and launch(stack.enter_context(sync_playwright()))
        for each in range(seed, seed + walks):
            try:
                log = walk(
                    RealBrowser(real, address) if real else SimulatedBrowser(address), each, steps
                )
                pages.update(line.partition(":")[0] for line in log)
            except Exception:
                failures += 1
                traceback.print_exc(limit=-2, file=sys.stdout)
    print(f"{failures} of {walks} walks failed. The others took {pages.total():,} steps.")
    print(dict(pages))
    return bool(failures)


if __name__ == "__main__":
    numbers = [int(each) for each in sys.argv[1:] if each.isdigit()]
    sys.exit(main(*numbers, chromium="--chromium" in sys.argv))
