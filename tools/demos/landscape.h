/* A river gorge at sunset, computed so that the image carries no picture file. */
#pragma once

#include "tools/draw/surface.h"

#define LANDSCAPE_WIDTH 1024
#define LANDSCAPE_HEIGHT 640

/* The surface has the size above. */
void paint_landscape(const struct surface *surface);
