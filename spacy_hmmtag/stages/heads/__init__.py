"""The stage that chooses tags together with a head-driven parse (Yuan 2012, section 3)."""
