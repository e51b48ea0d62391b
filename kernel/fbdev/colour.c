/*
 * AICFB requests for alpha, the colour key, display properties, the colour matrix and gamma, and
 * what they mean for the display's layers.
 */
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

/* The vendor's tool sends a negative entry as four hex digits. */
static bool read_matrix(const struct aicfb_ccm_config *asked, struct pixel_matrix *matrix)
{
	int32_t entries[ARRAY_SIZE(asked->ccm_table)];

	for (size_t i = 0; i < ARRAY_SIZE(entries); i++) {
		int32_t entry = asked->ccm_table[i];

		entries[i] = entry > INT16_MAX && entry <= UINT16_MAX ? (int16_t)entry : entry;
	}
	return pixel_matrix_init(matrix, entries);
}

static void translate_blend(const struct fbdev_notes *notes, struct display_state *state,
			    size_t index)
{
	const struct aicfb_alpha_config *alpha = &notes->colour.alpha;
	struct display_layer *layer = &state->layers[index];
	bool has_buffer = layer->planes[0].buffer;
	const struct pixel_format *format = has_buffer ? &layer->format : &state->picture.format;
	/* Plain fbdev programs leave their alpha zero, and must not vanish for it. */
	bool alpha_meant = index != AICFB_WINDOW || notes->colour.alpha_asked ||
			   state->layers[AICFB_VIDEO].enabled;
	bool global = alpha->enable && alpha->mode != AICFB_PIXEL_ALPHA_MODE;

	layer->blend.keyed = notes->colour.key.enable;
	layer->blend.key = notes->colour.key.value;
	layer->blend.alpha = global ? (uint8_t)alpha->value : UINT8_MAX;
	layer->blend.pixel_alpha = alpha->enable && alpha->mode != AICFB_GLOBAL_ALPHA_MODE &&
				   format->alpha.length && alpha_meant;
	layer->blend.premultiplied =
		layer->blend.pixel_alpha && has_buffer &&
		(notes->layers.asked[index].buf.flags & MPP_BUF_IS_PREMULTIPLY);
}

void aicfb_translate_colour(const struct fbdev_notes *notes, struct display_state *state)
{
	const struct aicfb_colour *colour = &notes->colour;
	const struct aicfb_disp_prop *asked = &colour->properties;

	state->layers[AICFB_VIDEO].blend.alpha = UINT8_MAX;
	state->layers[AICFB_VIDEO].has_adjustment = true;
	state->layers[AICFB_VIDEO].adjustment =
		(struct pixel_adjustment){ asked->bright, asked->contrast, asked->saturation,
					   asked->hue };
	for (size_t i = AICFB_WINDOW; i < AICFB_LAYERS; i++)
		if (state->layers[i].enabled)
			translate_blend(notes, state, i);
	state->colour.has_matrix =
		colour->matrix.enable && read_matrix(&colour->matrix, &state->colour.matrix);
	state->colour.has_gamma = colour->gamma.enable;
	if (colour->gamma.enable)
		memcpy(state->colour.gamma, colour->gamma.gamma_lut, sizeof(state->colour.gamma));
}

static const struct aicfb_colour *current(const struct fbdev_file *file)
{
	return &fbdev_notes(file->fbdev)->colour;
}

static struct aicfb_colour *draft(const struct fbdev_file *file)
{
	return &file->fbdev->draft.colour;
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
	draft(file)->alpha = alpha;
	draft(file)->alpha_asked = true;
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
	draft(file)->key =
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
	draft(file)->properties = *properties;
	return 0;
}

int aicfb_get_matrix(struct fbdev_file *file, union argument *argument)
{
	argument->matrix = current(file)->matrix;
	return 0;
}

int aicfb_update_matrix(struct fbdev_file *file, union argument *argument)
{
	struct pixel_matrix matrix;

	argument->matrix.enable = argument->matrix.enable != 0;
	if (argument->matrix.enable && !read_matrix(&argument->matrix, &matrix))
		return -EINVAL;
	draft(file)->matrix = argument->matrix;
	return 0;
}

int aicfb_get_gamma(struct fbdev_file *file, union argument *argument)
{
	argument->gamma = current(file)->gamma;
	return 0;
}

int aicfb_update_gamma(struct fbdev_file *file, union argument *argument)
{
	argument->gamma.enable = argument->gamma.enable != 0;
	draft(file)->gamma = argument->gamma;
	return 0;
}
