"""All that can be done to a model, as functions of its engine."""
