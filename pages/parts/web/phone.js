// The expert's page, one screen at a time: name, practice, the questions, and their link.

const NOT_OPEN = {
  unknown: ["This room is not open", "The link may be wrong or out of date, or the facilitator may be restarting. This page keeps trying, and keeps any answers that you gave."],
  closed: ["This room is closed", "Thank you. You can close this page."],
  full: ["This room is full", "Ask the facilitator to make room. This page keeps trying."],
  removed: ["You are no longer in this room", "The facilitator has removed you. If that is a mistake, they can let you back in. This phone keeps your answers."],
};

class Phone {
  constructor() {
    this.body = make("div");
    this.footer = make("p", { class: "aside", role: "status" });
    this.element = make("div", { class: "phone" }, this.body, this.footer);
    // Streamlit's notice of a lost connection would lock the page.
    const dismiss = () => document.querySelector(STREAMLIT.closeDialog)?.click();
    new MutationObserver(dismiss).observe(document.body, { childList: true, subtree: true });
  }

  receive(data, send) {
    this.fixed = data.fixed;
    this.link ??= new PhoneLink(data.token, (isReplaced) => this.show(isReplaced));
    const isReplaced = this.link.receive(data, send);
    if (this.link.reply?.status === "open") this.form = this.link.reply;
    this.show(isReplaced);
  }

  /** A screen is built only when another is due, so that nothing moves under a finger. */
  show(isReplaced = false) {
    const [key, build] = this.due();
    if (key !== this.key || (isReplaced && !this.question)) {
      this.question = this.askedId = null;
      this.body.replaceChildren(...build());
      if (this.key && key !== this.key) this.body.querySelector("h1").focus();
      this.key = key;
    }
    const asked = this.form?.questions.find(({ id }) => id === this.askedId);
    if (asked) {
      setText(this.body.querySelector(".asked"), asked.text);
      const { method, range, chips } = this.link.sheet.answers[asked.id] ?? this.question.answer;
      if (isReplaced) this.question.set(structuredClone({ method, range, chips }), false);
      else if (this.question.byChips) this.question.update();
    }
    setText(this.footer, this.status());
  }

  status() {
    const { isSent, isOffline, sheet, reply } = this.link;
    if (!sheet.name || !this.form || !["open", "unknown"].includes(reply.status)) return "";
    const answers = Object.values(sheet.answers);
    if (isSent && !answers.length) return `Connected as ${sheet.name}.`;
    if (isSent) return answers.every(isComplete) ? `${sheet.name}: your answers have arrived.` : "An answer is not complete. Until it is, your last complete one counts, if you gave one.";
    if (reply.status === "open" && !reply.isTaking) return "Your last changes came after the round was closed. They are kept for when it opens again.";
    return isOffline || reply.status === "unknown" ? "No connection. Your answers are kept on this phone, and will be sent." : "Sending…";
  }

  /** The screen to show: what tells it from others, and how to build it. */
  due() {
    const { reply, sheet, kept } = this.link;
    const message = (title, ...lines) => [title, () => [this.title(title), ...lines.map((line) => make("p", {}, line))]];
    if (!reply) return message("One moment…");
    // While the server restarts, an expert can go on answering.
    if (reply.status !== "open" && !(reply.status === "unknown" && this.form)) return message(...NOT_OPEN[reply.status]);
    const { questions, round, isTaking, sameSide } = this.form;
    if (!isTaking) return message(`Round ${round > 1 ? "two" : "one"} is closed`, round > 1 ? "That was the last round. Thank you." : "Please look at the facilitator's screen. If a second round opens, it will appear here.");
    if (!sheet.name) return ["name", () => this.nameScreen()];
    const unanswered = questions.findIndex(({ id }) => !sheet.answers[id]) + 1;
    const screen = Math.min(kept.screen, unanswered || questions.length + 2);
    const key = JSON.stringify([round, screen, questions[screen - 1]?.id ?? (screen && sameSide)]);
    if (screen <= questions.length) return [key, () => this.questionScreen(screen)];
    if (screen === questions.length + 1) return [key, () => this.sameSideScreen(screen)];
    return this.link.isSent ? [key, () => this.lastScreen()] : message("Sending your answers…", "Keep this page open until they have arrived.");
  }

  title(text) {
    return make("h1", { tabindex: -1 }, text);
  }

  go(screen) {
    this.link.keep({ screen });
    this.show();
  }

  button(label, onclick, style = "") {
    return make("button", { type: "button", class: style, onclick }, label);
  }

  nameScreen() {
    const name = make("input", { type: "text", class: "typed", maxlength: this.fixed.longest.name, autocomplete: "name", required: "", pattern: ".*\\S.*" });
    const onsubmit = (event) => {
      event.preventDefault();
      this.link.change((sheet) => (sheet.name = name.value.trim()));
      this.go(0);
    };
    const count = this.form.questions.length;
    const about = `There is one question for practice, then ${count} that count, and a short last one. Answer on your own: the others cannot see your answers on their phones.`;
    const start = make("button", { type: "submit", class: "main" }, "Start");
    return [this.title("Your view, please"), make("p", {}, about), make("form", { onsubmit }, make("label", {}, "Your name", name), start)];
  }

  questionScreen(screen) {
    const { questions, round } = this.form;
    const asked = questions[screen - 1];
    const blank = { method: "range", range: [null, null, null], chips: this.fixed.chips.edges.slice(1).map(() => 0), reasoning: "" };
    const answer = structuredClone(this.link.sheet.answers[asked?.id] ?? blank);
    const next = this.button("Next", () => this.go(screen + 1), "main");
    const save = () => {
      if (asked) this.link.saveAnswer(asked.id, answer);
      this.show();
    };
    const fitOf = (chips) => this.link.reply.fits[`[${chips.join(", ")}]`];
    const question = new PhoneQuestion(this.fixed, answer, { save, fitOf, onShown: (isDone) => (next.disabled = Boolean(asked) && !isDone) });
    question.update();
    Object.assign(this, { question, askedId: asked?.id });
    const reasoning = make("textarea", { class: "typed", rows: 2, maxlength: this.fixed.longest.reasoning, placeholder: "Why? (optional)", "aria-label": "Your reasoning (optional)" });
    reasoning.value = answer.reasoning;
    reasoning.oninput = () => question.set({ reasoning: reasoning.value });
    const title = asked ? `${round > 1 ? "Round two: question" : "Question"} ${screen} of ${questions.length}` : "Practice: this does not count";
    const hint = `${round > 1 && isComplete(answer) ? "This is your answer so far. Change it, or keep it. " : ""}${this.fixed.scale}`;
    const back = asked ? [this.button("Back", () => this.go(screen - 1)), question.switch] : [];
    return [
      this.title(title),
      make("p", { class: "asked" }, asked?.text ?? this.fixed.practice),
      make("p", { class: "aside" }, hint),
      question.element,
      ...(asked ? [reasoning] : []),
      make("div", { class: "buttons" }, ...back, next),
    ];
  }

  sameSideScreen(screen) {
    const onFinish = () => {
      this.link.change((sheet) => (sheet.finished = this.form.round));
      this.go(screen + 1);
    };
    const finish = this.button("Finish", onFinish, "main");
    finish.disabled = this.link.sheet.same_side === null;
    const options = this.fixed.sameSideOptions.map(([label, chance]) => {
      const onchange = () => {
        this.link.change((sheet, at) => Object.assign(sheet, { same_side: chance, same_side_at: at }));
        finish.disabled = false;
      };
      const checked = this.link.sheet.same_side === chance && "";
      return make("label", { class: "option" }, make("input", { type: "radio", name: "same side", checked, onchange }), label);
    });
    return [
      this.title("One last question"),
      make("p", { class: "asked" }, this.form.sameSide),
      make("div", { role: "radiogroup", "aria-label": "The chance" }, ...options),
      make("div", { class: "buttons" }, this.button("Back", () => this.go(screen - 1)), finish),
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
