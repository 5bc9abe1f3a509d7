"""Speed and memory, as ratios measured side by side on synthetic markets."""
