"""From a moment problem to a linear program, and from its dual back to a proof."""
