/*
 * Chooses the driver's mode for an output. In order of preference, that is:
 *
 * 1. the output's own size and format, if no conversion would be needed;
 * 2. its size in the device's best format, where a custom width may be rounded up;
 * 3. the smallest fixed mode that holds it, with the output in the centre.
 */
#include "kernel/display/private.h"

struct search {
	const struct fb *fb;
	const struct display_output *output;
	const struct fb_mode *current; /* the client's mode so far */
	struct fb_size size;	       /* of the output after rotation */
	bool own_format;	       /* as in struct mode_criteria */
};

/* Whether the device can show indexed pixels in the output's colours. */
bool display_can_use_palette(const struct fb *fb, const struct display_output *output)
{
	return fb->dev->ops->set_palette ||
	       !memcmp(output->palette, pixel_default_palette, sizeof(pixel_default_palette));
}

struct mode_criteria display_mode_criteria(const struct display_client *client,
					   const struct display_plane *primary)
{
	const struct display_output *output = &client->pending->state.output;
	struct fb_size size = output->size;
	bool unconverted = primary && output->rotation == PIXEL_UPRIGHT &&
			   display_same_pixels(&primary->framebuffer.format, &output->format);

	if (rotation_is_sideways(output->rotation))
		size = (struct fb_size){ size.height, size.width };
	return (struct mode_criteria){
		.size = size,
		.own_format = unconverted && (output->format.model != PIXEL_INDEXED ||
					      display_can_use_palette(client->display->fb, output)),
		.pinned = client->scanout->mapped,
	};
}

static bool holds(const struct fb_mode_info *mode, struct fb_size size)
{
	return fb_mode_size(mode).width >= size.width && fb_mode_size(mode).height >= size.height &&
	       !fb_mode_is_text(mode);
}

static uint64_t area(const struct fb_mode_info *mode)
{
	return mode->layer_infos[0].width * mode->layer_infos[0].height;
}

static bool has_own_format(const struct search *search, const struct fb_mode_info *mode)
{
	return !(search->fb->dev->inexact_formats & BIT(fb_mode_format(mode))) &&
	       display_mode_has_format(search->fb, mode, &search->output->format,
				       search->output->text);
}

static bool is_ideal(const struct search *search, const struct fb_mode_info *mode)
{
	return search->own_format && fb_size_equal(fb_mode_size(mode), search->size) &&
	       has_own_format(search, mode);
}

static unsigned int merit(const struct search *search, const struct fb_mode_info *mode)
{
	return is_ideal(search, mode) ? UINT32_MAX : fb_mode_quality(mode);
}

/* The smallest fixed mode that holds the output, and the best of that size. NULL if none does. */
static const struct fb_mode_info *smallest_fixed(const struct search *search, size_t *index)
{
	const struct fb_mode_info *best = NULL;

	for (size_t i = 0; i < search->fb->mode_count; i++) {
		const struct fb_mode_info *mode = search->fb->modes[i];

		if (best &&
		    (area(mode) > area(best) ||
		     (area(mode) == area(best) && merit(search, mode) <= merit(search, best))))
			continue;
		if (holds(mode, search->size)) {
			best = mode;
			*index = i;
		}
	}
	return best;
}

static const struct fb_mode_info *best_format(const struct fb *fb)
{
	const struct fb_mode_info *best = fb->modes[0];

	for (size_t i = 1; i < fb->mode_count; i++)
		if (fb_mode_quality(fb->modes[i]) > fb_mode_quality(best))
			best = fb->modes[i];
	return best;
}

static const struct fb_mode_info *own_format(const struct search *search)
{
	for (size_t i = 0; i < search->fb->mode_count; i++)
		if (search->fb->modes[i]->layer_count == 1 &&
		    has_own_format(search, search->fb->modes[i]))
			return search->fb->modes[i];
	return NULL;
}

static bool try_custom(const struct search *search, const struct fb_mode_info *like,
		       struct fb_mode *mode)
{
	return like && !fb_describe_custom(search->fb, fb_mode_format(like), search->size, mode);
}

/* An output that is too large for video memory in the best format may still fit in its own. */
static bool find_custom(const struct search *search, struct fb_mode *mode)
{
	const struct fb_mode_info *own = own_format(search);

	return (try_custom(search, own, mode) && is_ideal(search, fb_info_of(search->fb, mode))) ||
	       try_custom(search, best_format(search->fb), mode) || try_custom(search, own, mode);
}

static int find_mode(const struct search *search, struct config *config)
{
	const struct fb *fb = search->fb;
	size_t index = 0;
	const struct fb_mode_info *fixed = smallest_fixed(search, &index);
	bool exact = fixed && fb_size_equal(fb_mode_size(fixed), search->size);

	config->mode = *search->current;
	if (is_ideal(search, fb_info_of(fb, search->current)))
		return 0;
	if ((!exact || merit(search, fixed) < fb_mode_quality(best_format(fb))) &&
	    find_custom(search, &config->mode))
		return 0;
	if (!fixed)
		return -EINVAL;
	/* A device with a limit on its pitch may still make the size in a narrower format. */
	if (!exact && try_custom(search, fixed, &config->mode))
		return 0;
	config->mode = (struct fb_mode){ .index = index };
	config->origin_x = (fb_mode_size(fixed).width - search->size.width) / 2;
	config->origin_y = (fb_mode_size(fixed).height - search->size.height) / 2;
	return 0;
}

/* The mode cannot change, but the output can be converted to any format of the right size. */
static int keep_pinned_mode(const struct search *search, struct config *config)
{
	const struct fb_mode_info *current = fb_info_of(search->fb, search->current);
	struct fb_size size = fb_mode_size(fb_info_of(search->fb, &config->mode));

	if (!fb_same_mode(search->fb, &config->mode, search->current) &&
	    !(fb_size_equal(size, fb_mode_size(current)) && holds(current, size)))
		return -EBUSY;
	config->mode = *search->current;
	return 0;
}

int display_choose_mode(const struct display_client *client, struct config *config)
{
	const struct display_output *output = &client->pending->state.output;
	const struct search search = { client->display->fb, output, &client->current->config.mode,
				       config->criteria.size, config->criteria.own_format };
	int error = 0;

	config->origin_x = config->origin_y = 0;
	if (output->has_mode && search.own_format)
		config->mode = output->mode;
	else
		error = find_mode(&search, config);
	return !error && config->criteria.pinned ? keep_pinned_mode(&search, config) : error;
}
