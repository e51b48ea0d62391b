/* The test card, at any size. */
#pragma once

#include "tools/draw/canvas.h"

/* A scene_fn whose context is the caption, a string. */
void draw_card(const struct canvas *canvas, const void *caption);
