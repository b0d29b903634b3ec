"""The paper's page, and the sites' files on Pooled."""

from vecore.analyses.paper.choices import PaperChoices
from vecore.analyses.paper.estimates import paper_result
from vecore.saved.file import reopen, save

PAGE = "pages/paper.py"


def test_a_population_is_added_refused_and_kept(app):
    app.run(PAGE).set("text_input", "Or a population called", "Adults")
    app.set("text_input", "Who is in it", "height>3").click("Add this row")
    assert '"height"' in app.text
    assert "Adults" not in app.analysis.of(PaperChoices).populations
    app.set("text_input", "Who is in it", "age>=18").click("Add this row")
    rows = paper_result(app.analysis).rows
    assert rows[-1].population == "Adults"
    assert paper_result(reopen(save(app.analysis).encode())).rows == rows
