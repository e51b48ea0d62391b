"""Screenshots, golden images and recordings."""
