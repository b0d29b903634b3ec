// The chips as a component of their own, for answers that the facilitator types in.

export default function ({ parentElement, data, setStateValue }) {
  instanceIn(parentElement, Chips).receive(data, setStateValue);
}
