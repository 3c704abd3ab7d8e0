"""The published cases, and how our figures compare with theirs."""
