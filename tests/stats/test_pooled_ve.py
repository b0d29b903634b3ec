import numpy as np
import pytest

import vecore

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_the_sample_against_metafor():
    """R's rma(method = "DL") on the log ratios, with standard errors from their limits."""
    result = vecore.pooled_ve(vecore.sample("simulated_sites"))
    assert result.table.iloc[-1, 1:].tolist() == pytest.approx([0.4144, 0.3219, 0.4943], abs=1e-4)


def test_estimates_as_a_paper_prints_them():
    text = "Site,VE % (95% CI)\nA,50.0 (0.0 to 75.0)\nB,−100.0 (−300.0 to 0.0)\nC,100 (NA)\n"
    result = vecore.pooled_ve(vecore.read_table(text, "estimates"))
    assert result.table["ve"].iloc[-1] == pytest.approx(0)  # Ratios of 1/2 and 2, equally sure.
    assert 'leaves out "C"' in " ".join(result.notes)


def test_an_estimate_outside_its_limits_is_refused():
    table = vecore.sample("simulated_sites")
    with pytest.raises(vecore.InputError, match="is not between"):
        vecore.pooled_ve(table.assign(ve=np.minimum(table["lower"] - 0.1, 1)))
