"""An analysis as a report, a workbook, and Python code."""
