"""One run of a program: starting it, giving it input, waiting for it, and judging it."""
