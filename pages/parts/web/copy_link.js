// A link with a button that copies it. Over plain http a page has no navigator.clipboard.

class CopyLink {
  constructor() {
    this.text = make("code");
    this.button = make("button", { type: "button", "aria-live": "polite", onclick: () => this.copy() });
    this.element = make("div", { class: "copy-link" }, this.button, this.text);
  }

  copy() {
    getSelection().selectAllChildren(this.text);
    setText(this.button, document.execCommand("copy") ? "Copied" : "Now press Ctrl+C");
  }
}

export default function ({ parentElement, data }) {
  const { text, button } = instanceIn(parentElement, CopyLink);
  if (text.textContent !== data.link) setText(button, "Copy the link");
  setText(text, data.link);
}
