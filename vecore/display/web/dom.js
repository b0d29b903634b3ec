// Building elements. Strings only ever become text nodes, so a user's label cannot become markup.

function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false) element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** The one instance of `Part` in a component, whose function Streamlit calls for each new data. */
function instanceIn(parent, Part) {
  if (!parent.vecore?.element.isConnected) {
    parent.vecore = new Part();
    parent.append(parent.vecore.element);
  }
  return parent.vecore;
}
