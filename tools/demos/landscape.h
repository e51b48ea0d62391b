/* A river gorge at sunset, computed so that the initramfs carries no image file. */
#pragma once

#include "tools/draw/surface.h"

#define LANDSCAPE_WIDTH 1024
#define LANDSCAPE_HEIGHT 640

/* The surface has the size above. */
void paint_landscape(const struct surface *surface);
