"""How results look: `Section`, `Figure`, shared plots; a section as HTML, text or a workbook."""
