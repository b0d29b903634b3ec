import warnings

import pytest

import vecore


@pytest.fixture
def read():
    """Gives the table, and all that was assumed as one text."""

    def read_with_notes(source, kind="counts", **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            table = vecore.read_table(source, kind, **options)
        return table, "\n".join(str(each.message) for each in caught)

    return read_with_notes


@pytest.fixture
def refusal(read):
    def message(source, kind="counts", **options):
        with pytest.raises(vecore.InputError) as caught:
            read(source, kind, **options)
        return str(caught.value)

    return message
