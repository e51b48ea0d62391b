/* Builds AICFB layers on the rig, and keeps the scene that the screen should show. */
#pragma once

#include "tests/unit/support/checks.h"
#include "tests/unit/support/scene.h"

#define VIDEO AICFB_LAYER_TYPE_VIDEO
#define UI AICFB_LAYER_TYPE_UI

/* A layer's settings and its memory, of which the test keeps a copy. */
struct layer_image {
	struct scene_layer layer;
	uint8_t *mappings[AICFB_PLANE_NUM]; /* of each plane */
	size_t bytes[AICFB_PLANE_NUM];	    /* 0 for a plane that the format lacks */
};

extern struct scene scene;

/* Starts the rig. `base` is then window 0: /dev/fb0, full of noise. */
void layers_start(const struct fake_config *config);
extern struct layer_image base;

int allocate_dma_buf(size_t bytes);

/* Noise in a dma-buf for each plane, as the whole of an enabled video layer at (0, 0). */
struct layer_image layer_create(uint32_t format, int width, int height, unsigned padding_bytes);

/* The same as a window of the UI layer. */
struct layer_image window_create(uint32_t format, unsigned window, struct mpp_rect area);

/* Writes noise to a part of a plane, through its mapping. */
void layer_scribble(const struct layer_image *image, unsigned plane, size_t offset, size_t bytes);

/* Unmaps and closes its buffers. */
void layer_close(const struct layer_image *image);

/* Puts the layer into the scene. The second also sends it to the device. */
void expect_layer(const struct layer_image *image);
void show_layer(const struct layer_image *image);

/* Sends a list of up to AICFB_LIST_MAX + 1 entries. Returns the ioctl's result. */
long send_list(const struct aicfb_layer_data *layers, uint32_t count);

/* Lets a refresh pass first. */
void assert_screen_shows_scene(void);
