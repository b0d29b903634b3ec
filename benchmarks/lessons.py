"""The lessons: simulating on arrays against a loop, and working out against drawing."""

from functools import partial
from importlib.resources import files

import pandas as pd
from playwright.sync_api import sync_playwright

import vecore
from benchmarks.timing import best_time, peak_memory
from tests.browser.harness import find_chromium
from vecore.analyses.lessons.course import LESSONS
from vecore.stats.simulations import seasons

SEASONS = 1000
DRAW = """async (figure) => {
  const start = performance.now();
  await Plotly.newPlot("plot", figure.data, { ...figure.layout, width: 1040 });
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return (performance.now() - start) / 1000;
}"""


def shown(number: str | None) -> object:
    return number and LESSONS[number].show(**LESSONS[number].settings({})[0]).figure.to_json()


def main() -> None:
    people, *counts = seasons.trial(SEASONS).tallies[:4]
    tables = [
        pd.DataFrame(
            {"group": ["vaccinated", "unvaccinated"], "people": people[each, 0, :, 0]}
            | {
                name: values[each, 0].sum(axis=-1)
                for name, values in zip(("cases", "tested", "positive"), counts, strict=True)
            }
        )
        for each in range(SEASONS)
    ]
    loop = best_time(lambda: [vecore.validation_ve(table) for table in tables], 1)
    ours = best_time(lambda: seasons.estimates(seasons.trial(SEASONS)))
    print(f"{SEASONS} seasons: {ours:.3f} s, 1/{loop / ours:.0f} of a loop over validation_ve")

    idle = peak_memory(partial(shown, None))
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=find_chromium()).new_page()
        page.set_content('<div id="plot"></div>')
        page.add_script_tag(path=str(files("plotly") / "package_data" / "plotly.min.js"))
        for number in LESSONS:
            seconds = best_time(partial(shown, number))
            drawing = sorted(page.evaluate(DRAW, shown(number)) for _ in range(7))[3]
            added = peak_memory(partial(shown, number)) - idle
            print(
                f"lesson {number}: {1000 * seconds:.0f} ms, {seconds / drawing:.1f} times its "
                f"drawing; {max(added, 0):.0f} MB added"
            )


if __name__ == "__main__":
    main()
