"""Counts where a region's own visitors queue, and learns real waits from their reports."""
