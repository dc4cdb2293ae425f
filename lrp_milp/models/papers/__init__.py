"""Each paper's model as printed. A rule is written so plainly that `typesetting` can read it as a formula."""
