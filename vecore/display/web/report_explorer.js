// The report's own β explorer. All its frames are in the file, so it needs no server.

function reportExplorer(place, { frames, values: authors, groups, colours, about, level, rows, sentence, figures }, draw) {
  const store = new FrameStore();
  store.add(frames);
  let values = authors;

  const sliders = groups.map((group, side) => {
    const steps = frames.axes[side];
    const oninput = () => move(values.map((value, axis) => (axis === side ? steps[range.valueAsNumber] : value)));
    const range = make("input", { type: "range", class: "live-beta", min: 0, max: steps.length - 1, style: `accent-color:${colours[side]}`, oninput });
    const said = make("b");
    return { steps, range, said, element: make("label", {}, make("span", {}, `β, ${group}`), range, said) };
  });
  const reset = make("button", { type: "button", onclick: () => move(authors) }, "Back to the author's β");
  const said = make("p", { class: "said", role: "status" });
  const warning = make("p", { class: "caution", role: "alert" });
  const lines = rows.map(({ name }) => make("tr", {}, make("td", {}, name), make("td"), make("td"), make("td")));
  const headings = ["Stratum", "VE", `Lower ${level}`, `Upper ${level}`].map((text) => make("th", {}, text));
  const stages = figures.map((figure) => make("div", { class: "stage" }, make("div", { role: "img", "aria-label": figure.about })));
  place.append(
    make("h3", {}, "Try your own β"),
    make("p", { class: "aside" }, `${about} The rest of the report stays at the author's β.`),
    ...sliders.map(({ element }) => element),
    reset,
    said,
    warning,
    make("div", { class: "stages" }, ...stages),
    make("table", { class: "live-ve" }, make("thead", {}, make("tr", {}, ...headings)), make("tbody", {}, ...lines)),
  );
  const diamonds = figures.map((figure, at) => {
    const { t, r, b, l } = figure.layout.margin;
    const area = make("div", { class: "area", style: `inset:${t}px ${r}px ${b}px ${l}px` });
    draw(stages[at].firstChild, figure);
    stages[at].append(area);
    return new Diamond(area, { layout: () => figure.layout, plane: () => ({ axes: frames.axes, values }), move });
  });

  function move(to) {
    values = to;
    const texts = store.texts(values);
    const isAuthors = values.every((value, side) => value === authors[side]);
    setText(said, isAuthors ? sentence : texts.answer);
    setText(warning, texts.warning ?? "");
    rows.forEach(({ row, resting }, at) => resting.forEach((text, column) => setText(lines[at].cells[column + 1], isAuthors ? text : texts[`table ${row} ${column + 1}`])));
    sliders.forEach(({ steps, range, said }, side) => {
      range.value = steps.indexOf(values[side]);
      range.setAttribute("aria-valuetext", values[side]);
      setText(said, String(values[side]));
    });
    diamonds.forEach((diamond) => diamond.place(values));
    reset.disabled = isAuthors;
  }
  move(authors);
}
