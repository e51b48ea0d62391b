/* Pictures in a VGA text mode. Failure ends the program with a message. */
#pragma once

#include "tools/draw/screen.h"
#include "tools/fbctl/picture.h"

/* Shows a scene in coloured half blocks, with the caption written across the middle. */
void text_paint(const struct screen *screen, scene_fn *scene, const void *context,
		const char *caption);

/* The characters as the card draws them, but 8 pixels wide. */
struct picture text_grab(const struct screen *screen);
