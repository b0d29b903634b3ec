"""`vecore pool`: the random-effects means of several sites' saved results."""

import argparse

from vecore.analyses.catalog import new_analysis
from vecore.analyses.pooled.handed_over import handed_over
from vecore.analyses.pooled.section import ESTIMATES_SLOT, PooledSection
from vecore.base.errors import InputError
from vecore.reading.read import file_content
from vecore.saved.file import reopen
from vecore.stats.result import as_plain_text


def pool(options: argparse.Namespace) -> str:
    names = [each.name for each in options.files]
    names = names if len(set(names)) == len(names) else [*map(str, options.files)]
    sites, parts = {}, []
    for name, path in zip(names, options.files, strict=True):
        try:
            sites[name] = reopen(file_content(path))
        except InputError as error:
            raise InputError(f"{name} cannot be opened.", *error.problems) from None
    for label, data in handed_over(sites).items():
        section = PooledSection(new_analysis(**{ESTIMATES_SLOT.name: data}))
        assert section.table is not None
        parts.append(
            as_plain_text(f"{label}: {section.headline}", section.table.rows, section.all_notes)
        )
    return "\n\n".join(parts)
