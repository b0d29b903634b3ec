"""From a table to a `Result`. Estimators know nothing of `Analysis`, figures or pages."""
