"""Plans previews in a process of their own."""
