/* Drawing in a VGA text mode. On failure, these exit with a message. */
#pragma once

#include "tools/draw/framebuffer.h"
#include "tools/fbctl/bitmap.h"

/* Shows a drawing in coloured half blocks, with the caption written across the middle. */
void text_paint(const struct framebuffer *fb, drawing_fn *drawing, const void *context,
		const char *caption);

/* Renders the text as the card would, except that each character is 8 pixels wide. */
struct bitmap text_grab(const struct framebuffer *fb);
