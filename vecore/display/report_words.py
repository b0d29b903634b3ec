"""A report's title, and the names that it prints for the file's labels."""

import re
from typing import NamedTuple

_TERMS = re.compile(r"(?<=djusted for )[^.;]+?(?=[.;]|, VE)")
_KIND = re.compile(r" (\((an?|by|in)|is) ")


class ReportWords(NamedTuple):
    title: str = "Vaccine efficacy report"
    measure: str = "efficacy"  # What VE stands for.
    names: tuple[tuple[str, str], ...] = ()  # Labels and headings, each with its name in print.

    def renamed(self, text: str) -> str:
        """A plain word may be one of our own, so it is renamed only where it stands as a name."""
        names = {new: new for _, new in self.names} | dict(self.names)  # Never renamed twice.
        if not names or text in names:
            return names.get(text, text)
        words = [x for x in sorted(names, key=len, reverse=True) if not x.isdigit()]
        pattern = "|".join(rf'"{x}"|(?<!\w){x}(?!\w)' for x in map(re.escape, words))
        lists = [range(*each.span()) for each in _TERMS.finditer(text)]

        def name(found: re.Match[str]) -> str:
            is_term = _KIND.match(text, found.end()) or any(found.start() in x for x in lists)
            if found[0].isalpha() and not is_term:
                return found[0]
            return names.get(found[0]) or names[found[0][1:-1]]

        return re.sub(pattern, name, text) if words else text
