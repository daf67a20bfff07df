"""Many sentences as flat columns: the form in which they enter and leave the model."""
