"""What the sentence and token stages share: character classes, chunks, and scoring a gap."""
