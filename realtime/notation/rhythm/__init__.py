"""From the times of a bar's notes to their positions, values and voices."""
