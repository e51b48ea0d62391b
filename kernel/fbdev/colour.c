/* AICFB ioctls for alpha, the colour key, display properties, the colour matrix and gamma. */
#include "kernel/fbdev/private.h"

#define PROPERTY_LIMIT 100
#define NEUTRAL_PROPERTY 50
#define KEY_MASK 0xffffff /* the top byte is reserved */

void aicfb_reset_colour(struct aicfb_colour *colour)
{
	*colour = (struct aicfb_colour){
		.alpha = { AICFB_LAYER_TYPE_UI, true, AICFB_PIXEL_ALPHA_MODE, UINT8_MAX },
		.key.layer_id = AICFB_LAYER_TYPE_UI,
		.properties = { NEUTRAL_PROPERTY, NEUTRAL_PROPERTY, NEUTRAL_PROPERTY,
				NEUTRAL_PROPERTY },
	};
}

/* The vendor's tool sends a negative entry as a 16-bit number, without extending its sign. */
static bool read_matrix(const struct aicfb_ccm_config *asked, struct pixel_matrix *matrix)
{
	int32_t entries[ARRAY_SIZE(asked->ccm_table)];

	for (size_t i = 0; i < ARRAY_SIZE(entries); i++) {
		int32_t entry = asked->ccm_table[i];

		entries[i] = entry > INT16_MAX && entry <= UINT16_MAX ? (int16_t)entry : entry;
	}
	return pixel_matrix_init(matrix, entries);
}

static void update_window_blend(const struct fbdev *fbdev, struct display_state *state,
				size_t index)
{
	const struct aicfb_colour *colour = &fbdev->pending.colour;
	const struct aicfb_alpha_config *alpha = &colour->alpha;
	struct display_plane *plane = &state->planes[index];
	bool is_default =
		index == AICFB_WINDOW && display_default_pending(fbdev->display)->on_plane;
	bool global = alpha->enable && alpha->mode != AICFB_PIXEL_ALPHA_MODE;

	/* Plain fbdev programs leave their alpha bits zero, which must not make them invisible. */
	bool alpha_meant = index != AICFB_WINDOW || colour->alpha_asked ||
			   state->planes[AICFB_VIDEO].enabled ||
			   fbdev_pending_geometry(fbdev)->pixel_alpha;

	plane->blend.keyed = colour->key.enable;
	plane->blend.key = colour->key.value;
	plane->blend.alpha = global ? (uint8_t)alpha->value : UINT8_MAX;
	plane->blend.pixel_alpha = alpha->enable && alpha->mode != AICFB_GLOBAL_ALPHA_MODE &&
				   plane->framebuffer.format.alpha.length && alpha_meant;
	plane->blend.premultiplied =
		plane->blend.pixel_alpha && !is_default &&
		(fbdev->pending.layers.asked[index].buf.flags & MPP_BUF_IS_PREMULTIPLY);
}

void aicfb_update_blending(struct fbdev *fbdev)
{
	const struct aicfb_disp_prop *asked = &fbdev->pending.colour.properties;
	struct display_state *state = display_pending_state(fbdev->display);
	struct display_plane *video = &state->planes[AICFB_VIDEO];

	video->blend.alpha = UINT8_MAX;
	video->has_adjustment = true;
	video->adjustment = (struct pixel_adjustment){ asked->bright, asked->contrast,
						       asked->saturation, asked->hue };
	for (size_t i = AICFB_WINDOW; i < AICFB_LAYERS; i++)
		if (state->planes[i].enabled)
			update_window_blend(fbdev, state, i);
}

static const struct aicfb_colour *current(const struct fbdev_file *file)
{
	return &file->fbdev->settings.colour;
}

static struct aicfb_colour *pending(const struct fbdev_file *file)
{
	return &file->fbdev->pending.colour;
}

static struct display_colour *pending_output_colour(const struct fbdev_file *file)
{
	return &display_pending_state(file->fbdev->display)->output.colour;
}

int aicfb_get_alpha(struct fbdev_file *file, union argument *argument)
{
	if (argument->alpha.layer_id != AICFB_LAYER_TYPE_UI)
		return -EINVAL;
	argument->alpha = current(file)->alpha;
	return 0;
}

int aicfb_update_alpha(struct fbdev_file *file, union argument *argument)
{
	struct aicfb_alpha_config alpha = argument->alpha;

	if (alpha.layer_id != AICFB_LAYER_TYPE_UI || alpha.mode > AICFB_MIXDER_ALPHA_MODE ||
	    alpha.value > UINT8_MAX)
		return -EINVAL;
	alpha.enable = alpha.enable != 0;
	pending(file)->alpha = alpha;
	pending(file)->alpha_asked = true;
	return 0;
}

int aicfb_get_key(struct fbdev_file *file, union argument *argument)
{
	if (argument->key.layer_id != AICFB_LAYER_TYPE_UI)
		return -EINVAL;
	argument->key = current(file)->key;
	return 0;
}

int aicfb_update_key(struct fbdev_file *file, union argument *argument)
{
	const struct aicfb_ck_config *key = &argument->key;

	if (key->layer_id != AICFB_LAYER_TYPE_UI)
		return -EINVAL;
	pending(file)->key =
		(struct aicfb_ck_config){ key->layer_id, key->enable != 0, key->value & KEY_MASK };
	return 0;
}

int aicfb_get_properties(struct fbdev_file *file, union argument *argument)
{
	argument->properties = current(file)->properties;
	return 0;
}

int aicfb_set_properties(struct fbdev_file *file, union argument *argument)
{
	const struct aicfb_disp_prop *properties = &argument->properties;

	if (properties->bright > PROPERTY_LIMIT || properties->contrast > PROPERTY_LIMIT ||
	    properties->saturation > PROPERTY_LIMIT || properties->hue > PROPERTY_LIMIT)
		return -EINVAL;
	pending(file)->properties = *properties;
	return 0;
}

int aicfb_get_matrix(struct fbdev_file *file, union argument *argument)
{
	argument->matrix = current(file)->matrix;
	return 0;
}

int aicfb_update_matrix(struct fbdev_file *file, union argument *argument)
{
	struct display_colour *colour = pending_output_colour(file);

	argument->matrix.enable = colour->has_matrix = argument->matrix.enable != 0;
	if (colour->has_matrix && !read_matrix(&argument->matrix, &colour->matrix))
		return -EINVAL;
	pending(file)->matrix = argument->matrix;
	return 0;
}

int aicfb_get_gamma(struct fbdev_file *file, union argument *argument)
{
	argument->gamma = current(file)->gamma;
	return 0;
}

int aicfb_update_gamma(struct fbdev_file *file, union argument *argument)
{
	struct display_colour *colour = pending_output_colour(file);

	argument->gamma.enable = colour->has_gamma = argument->gamma.enable != 0;
	if (colour->has_gamma)
		pixel_gamma_interpolate((uint8_t *)colour->gamma,
					(const uint8_t *)argument->gamma.gamma_lut);
	pending(file)->gamma = argument->gamma;
	return 0;
}
