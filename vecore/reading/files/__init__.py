"""From bytes to cells under headings."""
