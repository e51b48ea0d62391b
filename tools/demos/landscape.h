/* The image in demo-layers, a river gorge at sunset. It is computed, so no image file is needed. */
#pragma once

#include "tools/draw/surface.h"

#define LANDSCAPE_WIDTH 1024
#define LANDSCAPE_HEIGHT 640

/* The surface must be LANDSCAPE_WIDTH by LANDSCAPE_HEIGHT. */
void paint_landscape(const struct surface *surface);
