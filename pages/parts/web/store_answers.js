// Stores the copy that holds the phones' newest answers, and sends a receipt for it.

export default function ({ data, setStateValue }) {
  const autosave = window.vecoreAutosave;
  const receipt = (number) => setStateValue("stored", { session: data.session, number, asked: data.asked });
  if (data.number) autosave?.enqueue(() => autosave.store(data, receipt));
}
