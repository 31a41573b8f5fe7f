"""Who hears of a trouble, in what words and how often, and how they answer."""
