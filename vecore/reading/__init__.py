"""From a file as people really have it to a checked table.

bytes → Grid (cells) → Sheet (headings and rows) → Recipe (what they mean) → Reading
"""
