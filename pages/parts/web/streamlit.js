// All that our scripts assume of Streamlit's page. tests/test_streamlit.py fails when a name goes.
// A missing one must only cost a convenience, and never block the user.

const STREAMLIT = {
  app: '[data-testid="stApp"]',
  main: '[data-testid="stMain"]',
  fields: '[data-testid="stTextArea"], [data-testid="stTextInput"], [data-testid="stNumberInput"]',
  download: '[data-testid="stDownloadButton"] button',
  closedPopover: '[data-testid="stPopoverButton"][aria-expanded="false"]',
  popoverBody: '[data-testid="stPopoverBody"]',
  pageLink: '[data-testid="stPageLink-NavLink"]',
  closeDialog: '[data-testid="stDialog"] button[aria-label="Close"]',
  keyPrefix: "st-key-",
};

const appState = (attribute) => document.querySelector(STREAMLIT.app)?.getAttribute(attribute) ?? null;
const serverIsIdle = () => [null, "notRunning"].includes(appState("data-test-script-state"));
const serverIsConnected = () => [null, "CONNECTED"].includes(appState("data-test-connection-state"));

function onReconnection(callback) {
  const app = document.querySelector(STREAMLIT.app);
  const observer = new MutationObserver(() => serverIsConnected() && callback());
  if (app) observer.observe(app, { attributeFilter: ["data-test-connection-state"] });
}
