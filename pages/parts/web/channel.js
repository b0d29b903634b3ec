// The component through which frames are asked for. It runs a fragment, and not the whole page.

export default function ({ data, setStateValue }) {
  live.channel = setStateValue;
  live.answered(data);
}
