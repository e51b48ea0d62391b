/* FBIOGET_CON2FBMAP and FBIOPUT_CON2FBMAP. All consoles have entries, but only the first exists. */
#include "kernel/fbdev/private.h"

#define CONSOLES 63 /* numbered from 1 */

static uint8_t console_displays[CONSOLES];

static bool is_console(const struct fb_con2fbmap *map)
{
	return map->console >= 1 && map->console <= CONSOLES;
}

int fbdev_get_console_map(struct fbdev_file *file, union argument *argument)
{
	struct fb_con2fbmap *map = &argument->console_map;

	if (!is_console(map))
		return -EINVAL;
	map->framebuffer = console_displays[map->console - 1];
	return 0;
}

int fbdev_put_console_map(struct fbdev_file *file, union argument *argument)
{
	const struct fb_con2fbmap *map = &argument->console_map;
	struct display *display = display_of(fb_get(map->framebuffer));

	if (!is_console(map) || !display)
		return -EINVAL;
	console_displays[map->console - 1] = (uint8_t)map->framebuffer;
	if (map->console == 1)
		display_notify(display, DISPLAY_CHOSEN);
	return 0;
}
