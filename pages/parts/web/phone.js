// The expert's page, one screen at a time: name, practice, the questions, and their link.

const NOT_OPEN = {
  unknown: ["This room is not open", "The facilitator may be restarting, and this page keeps trying. If they show another link, open that one on this phone: it keeps any answers that you gave."],
  closed: ["This room is closed"],
  full: ["This room is full", "Ask the facilitator to make room. This page keeps trying."],
  removed: ["You are no longer in this room", "The facilitator has removed you. If that is a mistake, they can let you back in. This phone keeps your answers."],
};

class Phone {
  constructor() {
    this.body = make("div");
    this.footer = make("p", { class: "aside", role: "status" });
    this.element = make("div", { class: "phone" }, this.body, this.footer);
    this.link = new PhoneLink(() => this.show());
    // Streamlit's notice of a lost connection would lock the page.
    const dismiss = () => document.querySelector(STREAMLIT.closeDialog)?.click();
    new MutationObserver(dismiss).observe(document.body, { childList: true, subtree: true });
  }

  receive(data, send) {
    this.fixed = data.fixed;
    this.link.receive(data, send);
    this.show();
  }

  get form() {
    return this.link.form;
  }

  /** A screen is built only when another is due, so that nothing moves under a finger. */
  show() {
    if (!this.fixed) return;
    const [key, build] = this.due();
    if (key !== this.key) {
      this.refresh = null;
      this.body.replaceChildren(...build());
      if (this.key) this.body.querySelector("h1").focus();
      this.key = key;
    }
    this.refresh?.();
    const [status, isWarning] = this.status();
    setText(this.footer, status);
    const home = this.body.querySelector(".bottom") ?? this.element;
    if (this.footer.parentNode !== home) home.append(this.footer);
    this.footer.className = isWarning ? "box caution" : "aside";
  }

  status() {
    const { pending, items, reply, isOffline, isOverdue, isLate, kept } = this.link;
    const name = this.link.value("name");
    if (!reply || !(items.length || name) || ["full", "removed"].includes(reply.status)) return [""];
    if (pending.length) {
      const unsent = (remedy) => [`Not received yet. ${remedy}`, true];
      if (reply.status === "closed") return unsent("Tell the facilitator, and keep this page open.");
      if (isOffline) return unsent("There is no connection: check the wifi. This phone keeps your answers, and will send them.");
      if (reply.status === "unknown") return unsent("This link does not work just now. Keep this page open, or open the facilitator's new link on this phone.");
      if (reply.isSpent) return unsent("This phone has made too many changes. Ask the facilitator to type in your answers.");
      return isOverdue ? unsent("Keep this page open, and ask the facilitator to open vecore on their computer.") : ["Sending…"];
    }
    if (isLate) return ["Your last changes came after the round was closed. The facilitator has them, and decides if they count.", true];
    if (this.form?.questions.some(({ id }) => kept.drafts[id] && this.link.value(`answer ${id}`))) return ["An answer is not complete. Until it is, your last complete one counts."];
    const hasAnswers = items.some(({ slot }) => slot.startsWith("answer"));
    return [hasAnswers ? `${name ? `${name}: y` : "Y"}our answers have been received.` : `You are in the roster as ${name}.`];
  }

  /** The screen to show: what tells it from others, and how to build it. */
  due() {
    const { reply, kept } = this.link;
    const message = (title, ...lines) => [title, () => [this.title(title), ...lines.map((line) => make("p", {}, line))]];
    if (!reply) return message("One moment…");
    if (reply.status !== "open" && !(reply.status === "unknown" && this.form)) return message(...NOT_OPEN[reply.status]);
    const { questions, round, isTaking, sameSide } = this.form;
    if (!isTaking) return message(`Round ${round > 1 ? "two" : "one"} is closed`, round > 1 ? "That was the last round. Thank you." : "Please look at the facilitator's screen. If a second round opens, it will appear here.");
    if (!this.link.value("name")) return ["name", () => this.nameScreen()];
    const slots = [...questions.map(({ id }) => `answer ${id}`), "same side"];
    const screen = Math.min(kept.screen, slots.findIndex((slot) => !this.link.value(slot)) + 1 || slots.length + 1);
    if (screen < kept.screen) this.link.keep({ screen });
    const key = JSON.stringify([round, screen, questions[screen - 1]?.id ?? (screen && sameSide)]);
    if (screen <= questions.length) return [key, () => this.questionScreen(screen)];
    if (screen === slots.length) return [key, () => this.sameSideScreen(screen)];
    return this.link.pending.length ? message("Sending your answers…", "Keep this page open until they have been received.") : [key, () => this.lastScreen()];
  }

  title(text) {
    return make("h1", { tabindex: -1 }, text);
  }

  go(screen) {
    this.link.keep({ screen });
    this.link.post();
    this.show();
  }

  button(label, onclick, style = "") {
    return make("button", { type: "button", class: style, onclick }, label);
  }

  /** It stays in view on a small screen. */
  bottom(...buttons) {
    return make("div", { class: "bottom" }, make("div", { class: "buttons" }, ...buttons));
  }

  nameScreen() {
    const name = make("input", { type: "text", class: "typed", maxlength: this.fixed.longest.name, autocomplete: "name", required: "", pattern: ".*\\S.*" });
    const onsubmit = (event) => {
      event.preventDefault();
      this.link.say("name", name.value.trim());
      this.go(0);
    };
    const count = this.form.questions.length;
    const about = `There is one question for practice, then ${count} that count, and a short last one. Answer on your own: the others cannot see your answers on their phones.`;
    const start = make("button", { type: "submit", class: "main" }, "Start");
    return [this.title("Your view, please"), make("p", {}, about), make("form", { onsubmit }, make("label", {}, "Your name", name), start)];
  }

  questionScreen(screen) {
    const { link, fixed } = this;
    const { questions, round, inCounts } = this.form;
    const asked = questions[screen - 1];
    const blank = { method: "range", range: [null, null, null], chips: fixed.chips.edges.slice(1).map(() => 0) };
    const saved = () => (asked && (link.kept.drafts[asked.id] ?? link.value(`answer ${asked.id}`))) ?? blank;
    let known = structuredClone(saved());
    const save = (answer) => {
      if (asked) link.saveAnswer(asked.id, answer);
      known = structuredClone(saved());
      this.show();
    };
    const onNext = () => (asked || question.truth || !isComplete(question.answer) ? this.go(screen + 1) : question.check());
    const next = this.button("Next", onNext, "main");
    const onShown = (isDone) => {
      next.disabled = Boolean(asked) && !isDone;
      setText(next, asked || question.truth ? "Next" : isDone ? "Check" : "Skip");
    };
    const fitOf = (chips) => this.form.fits[`[${chips.join(", ")}]`];
    const question = new PhoneQuestion(fixed, structuredClone(known), { save, fitOf, onShown, inCounts: asked && inCounts });
    question.update();
    const reasoning = make("textarea", { class: "typed", rows: 2, maxlength: fixed.longest.reasoning, placeholder: "Why? (optional)", "aria-label": "Your reasoning (optional)" });
    reasoning.oninput = () => link.say(`reason ${asked.id}`, reasoning.value);
    // The facilitator may have typed in a correction.
    this.refresh = () => {
      if (!asked) return;
      if (!areSame(known, saved())) question.set(structuredClone((known = saved())), false);
      else if (question.byChips) question.update();
      if (document.activeElement !== reasoning) reasoning.value = link.value(`reason ${asked.id}`) ?? "";
    };
    const title = asked ? `${round > 1 ? "Round two: question" : "Question"} ${screen} of ${questions.length}` : "Practice: this does not count";
    const hint = `${round > 1 && isComplete(known) ? "This is your answer so far. Change it, or keep it. " : ""}${fixed.scale}`;
    const back = asked ? [this.button("Back", () => this.go(screen - 1)), question.switch] : [];
    return [
      this.title(title),
      make("p", { class: "asked" }, asked?.text ?? fixed.practice.text),
      make("p", { class: "aside" }, hint),
      question.element,
      ...(asked ? [reasoning] : []),
      this.bottom(...back, next),
    ];
  }

  sameSideScreen(screen) {
    const onFinish = () => {
      this.link.say("finished", this.form.form);
      this.go(screen + 1);
    };
    const finish = this.button("Finish", onFinish, "main");
    const options = this.fixed.sameSideOptions.map(([label, chance]) => {
      const onchange = () => (this.link.say("same side", chance), this.show());
      const checked = this.link.value("same side") === chance && "";
      return make("label", { class: "option" }, make("input", { type: "radio", name: "same side", checked, onchange }), label);
    });
    this.refresh = () => (finish.disabled = !this.link.value("same side"));
    return [
      this.title("One last question"),
      make("p", { class: "asked" }, this.form.sameSide),
      make("div", { role: "radiogroup", "aria-label": "The chance" }, ...options),
      this.bottom(this.button("Back", () => this.go(screen - 1)), finish),
    ];
  }

  lastScreen() {
    const next = this.form.round > 1 ? "That was the last round." : "Keep this page open: a second round may follow the discussion.";
    return [this.title("Thank you"), make("p", {}, next), this.button("Change my answers", () => this.go(1))];
  }
}

export default function ({ parentElement, data, setStateValue }) {
  document.body.classList.add("on-phone");
  // One for the tab: a restarted server mounts the component again.
  const phone = (window.vecorePhone ??= new Phone());
  if (phone.element.parentNode !== parentElement) parentElement.append(phone.element);
  phone.receive(data, setStateValue);
}
