/*
 * Choosing the driver's mode for a state. Best is the picture's own size and format, which needs no
 * copy; then its size in the device's best format; then the smallest mode that holds it.
 */
#include "kernel/display/private.h"

struct search {
	const struct fb *fb;
	const struct display_picture *picture;
	struct fb_size size; /* of the screen once it is turned */
	bool own_format;     /* is wanted */
};

static bool holds(const struct fb_mode_info *mode, struct fb_size size)
{
	struct display_picture picture;

	if (fb_mode_size(mode).width < size.width || fb_mode_size(mode).height < size.height)
		return false;
	display_picture_of_mode(&picture, mode);
	return !picture.text;
}

static uint64_t area(const struct fb_mode_info *mode)
{
	return mode->layer_infos[0].width * mode->layer_infos[0].height;
}

static bool has_own_format(const struct search *search, const struct fb_mode_info *mode)
{
	return !(search->fb->dev->inexact_formats & BIT(fb_mode_format(mode))) &&
	       display_mode_matches(mode, search->picture);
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

/* The smallest fixed mode that holds the picture, and the best of that size. NULL if none does. */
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

/* A picture too large for the card's memory in the best format may still fit in its own. */
static bool find_custom(const struct search *search, struct fb_mode *mode)
{
	const struct fb_mode_info *own = own_format(search);

	return (try_custom(search, own, mode) && is_ideal(search, fb_info_of(search->fb, mode))) ||
	       try_custom(search, best_format(search->fb), mode) || try_custom(search, own, mode);
}

static int find_mode(const struct search *search, struct display_plan *plan)
{
	const struct fb *fb = search->fb;
	size_t index = 0;
	const struct fb_mode_info *fixed = smallest_fixed(search, &index);
	bool exact = fixed && fb_size_equal(fb_mode_size(fixed), search->size);

	plan->mode = fb->mode;
	if (is_ideal(search, fb_current(fb)))
		return 0;
	if ((!exact || merit(search, fixed) < fb_mode_quality(best_format(fb))) &&
	    find_custom(search, &plan->mode))
		return 0;
	if (!fixed)
		return -EINVAL;
	/* A device whose lines are short may still make the size in a narrower format. */
	if (!exact && try_custom(search, fixed, &plan->mode))
		return 0;
	plan->mode = (struct fb_mode){ .index = index };
	plan->origin_x = (fb_mode_size(fixed).width - search->size.width) / 2;
	plan->origin_y = (fb_mode_size(fixed).height - search->size.height) / 2;
	return 0;
}

/* The mode cannot change, but any format will do if the size is right. */
static int keep_pinned_mode(const struct fb *fb, struct display_plan *plan)
{
	struct fb_size size = fb_mode_size(fb_info_of(fb, &plan->mode));

	if (!fb_same_mode(fb, &plan->mode, &fb->mode) &&
	    !(fb_size_equal(size, fb_mode_size(fb_current(fb))) && holds(fb_current(fb), size)))
		return -EBUSY;
	plan->mode = fb->mode;
	return 0;
}

int display_choose_mode(const struct plan_input *input, struct display_plan *plan)
{
	const struct display_state *state = input->state;
	const struct display_plan *previous = input->previous;
	const struct search search = { input->fb, &state->picture, plan->wish.size,
				       plan->wish.own_format };
	int error = 0;

	plan->origin_x = plan->origin_y = 0;
	if (state->has_mode && search.own_format)
		plan->mode = state->mode;
	else
		error = find_mode(&search, plan);
	if (!error && plan->wish.pinned)
		error = keep_pinned_mode(input->fb, plan);
	if (!error || !previous || !fb_size_equal(previous->wish.size, search.size))
		return error;

	/* No better mode can be had, and the old one still holds the screen. */
	plan->mode = previous->mode;
	plan->origin_x = previous->origin_x;
	plan->origin_y = previous->origin_y;
	return 0;
}
