/* AICFB requests for alpha, the colour key, display properties, the colour matrix and gamma. */
#include "kernel/fbdev/private.h"

#define PROPERTY_LIMIT 100
#define KEY_MASK 0xffffff /* the top byte is reserved */

static const struct display_colour *current(const struct fbdev_file *file)
{
	return &file->fbdev->display->state->colour;
}

static struct display_colour *edit(const struct fbdev_file *file)
{
	return &display_edit(file->fbdev->display)->colour;
}

static int commit(const struct fbdev_file *file)
{
	return aicfb_finish(file->fbdev->display, 0);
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
	struct display_colour *colour;

	if (alpha.layer_id != AICFB_LAYER_TYPE_UI || alpha.mode > AICFB_MIXDER_ALPHA_MODE ||
	    alpha.value > UINT8_MAX)
		return -EINVAL;
	alpha.enable = alpha.enable != 0;
	colour = edit(file);
	colour->alpha = alpha;
	colour->alpha_asked = true;
	return commit(file);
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
	edit(file)->key =
		(struct aicfb_ck_config){ key->layer_id, key->enable != 0, key->value & KEY_MASK };
	return commit(file);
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
	edit(file)->properties = *properties;
	return commit(file);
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
	if (argument->matrix.enable && !pixel_matrix_init(&matrix, argument->matrix.ccm_table))
		return -EINVAL;
	edit(file)->matrix = argument->matrix;
	return commit(file);
}

int aicfb_get_gamma(struct fbdev_file *file, union argument *argument)
{
	argument->gamma = current(file)->gamma;
	return 0;
}

int aicfb_update_gamma(struct fbdev_file *file, union argument *argument)
{
	argument->gamma.enable = argument->gamma.enable != 0;
	edit(file)->gamma = argument->gamma;
	return commit(file);
}
