/* Colour management: the CRTC's matrix (CTM) and gamma table, and the legacy gamma ioctls. */
#include "kernel/drm/private.h"

#define CHANNELS 3
#define MATRIX_ONE 256
#define CTM_SIGN BIT(63)
#define CTM_EXTRA_BITS 24 /* of fraction, beyond the 8 of struct pixel_matrix */

_Static_assert(DRM_GAMMA_SIZE == PIXEL_GAMMA_LEVELS, "the table has one entry for each level");

/* An entry of the table, as an array that a channel can index. */
typedef uint16_t lut_entry[sizeof(struct drm_color_lut) / sizeof(uint16_t)];

static int16_t gain_of(uint64_t entry)
{
	uint64_t rounded = ((entry & ~CTM_SIGN) + BIT(CTM_EXTRA_BITS - 1)) >> CTM_EXTRA_BITS;
	int gain = (int)MIN(rounded, PIXEL_MATRIX_LIMIT);

	return (int16_t)(entry & CTM_SIGN ? -gain : gain);
}

/* A matrix or table that changes nothing is left out, so that direct scanout stays possible. */
void drm_translate_colour(struct drm_kms *kms, struct display_colour *colour)
{
	const struct drm_blob *ctm = drm_find_blob(kms, kms->pending.values[DRM_CRTC][PROP_CTM]);
	const struct drm_blob *lut =
		drm_find_blob(kms, kms->pending.values[DRM_CRTC][PROP_GAMMA_LUT]);

	colour->has_matrix = colour->has_gamma = false;
	for (size_t row = 0; ctm && row < CHANNELS; row++) {
		for (size_t column = 0; column < CHANNELS; column++) {
			int16_t gain = gain_of(ctm->data[row * CHANNELS + column]);

			colour->matrix.rows[row][column] = gain;
			colour->has_matrix |= gain != (row == column ? MATRIX_ONE : 0);
		}
	}
	for (size_t channel = 0; lut && channel < CHANNELS; channel++) {
		const lut_entry *entries = (const void *)lut->data;

		for (size_t i = 0; i < DRM_GAMMA_SIZE; i++) {
			colour->gamma[channel][i] = (uint8_t)(entries[i][channel] >> 8);
			colour->has_gamma |= colour->gamma[channel][i] != i;
		}
	}
}

static int check_request(const struct drm_mode_crtc_lut *request)
{
	if (request->crtc_id != DRM_ID_CRTC)
		return -ENOENT;
	return request->gamma_size == DRM_GAMMA_SIZE ? 0 : -EINVAL;
}

int drm_get_gamma(struct drm_file *file, void *argument)
{
	const struct drm_mode_crtc_lut *request = argument;
	const uint64_t arrays[CHANNELS] = { request->red, request->green, request->blue };
	const struct drm_blob *lut =
		drm_find_blob(file->kms, file->kms->state.values[DRM_CRTC][PROP_GAMMA_LUT]);
	const lut_entry *entries = lut ? (const void *)lut->data : NULL;
	int error = check_request(request);

	for (size_t channel = 0; channel < CHANNELS; channel++) {
		for (size_t i = 0; i < DRM_GAMMA_SIZE && !error; i++) {
			uint16_t level = entries ? entries[i][channel] : (uint16_t)(i << 8);

			error = drm_put_item(arrays[channel], i, &level);
		}
	}
	return error;
}

/* As on Linux, this also removes the matrix. */
int drm_set_gamma(struct drm_file *file, void *argument)
{
	const struct drm_mode_crtc_lut *request = argument;
	const uint64_t arrays[CHANNELS] = { request->red, request->green, request->blue };
	uint64_t *crtc = drm_begin(file->kms)->values[DRM_CRTC];
	int error = check_request(request);
	struct drm_blob *lut;
	lut_entry *entries;

	if (error)
		return error;
	lut = drm_create_blob(file->kms, DRM_GAMMA_SIZE * sizeof(lut_entry));
	if (!lut)
		return -ENOMEM;
	entries = (void *)lut->data;
	for (size_t channel = 0; channel < CHANNELS; channel++)
		for (size_t i = 0; i < DRM_GAMMA_SIZE; i++)
			if (drm_get_item(&entries[i][channel], arrays[channel], i))
				return -EFAULT;
	crtc[PROP_GAMMA_LUT] = lut->object.id;
	crtc[PROP_CTM] = 0;
	return drm_commit(file, 0, 0);
}
