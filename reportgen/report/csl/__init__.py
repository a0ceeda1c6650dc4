"""Citation Style Language: citeproc-py walks the style, and these modules add what it lacks."""
