/*
 * What a set of AICFB layers should look like: a reference in floating point, a pixel at a time,
 * that follows docs/layers.md and shares no code with the kernel.
 */
#pragma once

#include "kernel/lib/base.h"
#include "uapi/aicfb.h"

#define SCENE_RGB_FORMATS 20
#define SCENE_FORMATS 36

struct scene_layer {
	struct aicfb_layer_data data; /* its descriptors and addresses are not looked at */
	const uint8_t *planes[AICFB_PLANE_NUM];
};

struct scene {
	struct scene_layer video, windows[AICFB_WINDOW_NUM];
	struct aicfb_disp_prop properties;
	struct aicfb_alpha_config alpha;
	bool alpha_requested;
	struct aicfb_ck_config key;
	struct aicfb_ccm_config matrix;
	struct aicfb_gamma_config gamma;
};

/* The levels of red, green and blue that are right, if each stage may be 2 levels off. */
struct scene_range {
	double low[3], high[3];
};

struct scene_range scene_pixel(const struct scene *scene, int x, int y);

/* The nth of all formats, the RGB ones first. */
uint32_t scene_format(unsigned nth);

/* The bytes across and the rows of a format's plane, both 0 if there is no such plane. */
struct mpp_size scene_plane_size(uint32_t format, unsigned plane, struct mpp_size size);

/* What a stride must be a multiple of. */
unsigned scene_stride_step(uint32_t format);
