"""Learning, adapting, splitting, tagging and tuning, as functions of a model's engine."""
