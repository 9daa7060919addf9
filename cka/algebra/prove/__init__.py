"""From a task to its outcome. `judge` says what must be shown and accepts it; the rest only searches."""
