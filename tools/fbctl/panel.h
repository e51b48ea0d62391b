/*
 * Panel emulation, as docs/panels.md describes it. On failure, these exit with a one-line message.
 */
#pragma once

#include "kernel/fb/fb.h"
#include "tools/draw/framebuffer.h"

/* The values of the keys that choose among words, in the order of panel_keys.c's lists. */
enum {
	PUT_IGNORE,
	PUT_REFUSE,
	PUT_DRM
};
enum {
	REFRESH_AUTO,
	REFRESH_MANUAL,
	REFRESH_EPAPER
};
enum {
	PROTOCOL_B,
	PROTOCOL_A,
	PROTOCOL_SINGLE
};
enum {
	MM_GIVEN, /* in `var`, where zero means 100 dpi */
	MM_ZERO,
	MM_NONE
};

/* A touch controller's raw values on one axis. */
struct touch_range {
	uint32_t min, count; /* a count of zero stands for the screen's pixels */
};

/* A field that is zero has its key's default. */
struct panel {
	struct fb_var_screeninfo var; /* the size, the format and the millimetres */
	uint32_t pitch_bytes, buffers, memory_bytes;
	struct fb_size virtual_size;
	char id[16];
	uint8_t put, refresh, mm;
	uint8_t pan; /* FB_PANEL_PAN_* */
	uint8_t no_vsync, no_blank, no_timings, alpha, drm, encoder;
	uint32_t max_brightness;

	uint8_t touch, protocol, no_pressure;
	uint32_t axes; /* TOUCHSCREEN_SWAP and the flips */
	struct touch_range touch_x, touch_y;
};

struct named_panel {
	const char *name, *spec, *description;
};

/* panel_keys.c */

/* Applies one key, and returns its name as the table spells it. `value` is NULL for a bare key. */
const char *read_panel_key(struct panel *panel, const char *name, const char *value);

/* Prints a specification on one line, with the keys that differ from their defaults. */
void print_panel(const struct panel *panel);

/* panel_spec.c */

/* Parses "WxH[,KEY=VALUE...]" or "NAME[,KEY=VALUE...]". */
struct panel parse_panel(const char *spec);

/* Turns control characters and no-break spaces into blanks, and strips the blanks at both ends. */
char *trim(char *text);

/* Returns the pitch that has no padding, and the bytes that the whole framebuffer needs. */
uint64_t panel_min_pitch(const struct panel *panel);
uint64_t panel_min_bytes(const struct panel *panel);

/* panel.c */

/* Looks up a named panel, ignoring case and treating '_' as '-'. Returns NULL if there is none. */
const struct named_panel *find_panel(const char *name);

void list_panels(void);

/* Applies the panel to the device, and adds or removes the touch screen, encoder and backlight. */
void set_panel(struct framebuffer *fb, const struct panel *panel);

/* panel_screeninfo.c: the panel that is nearest to a driver's screen information. */
struct panel panel_of_screeninfo(const struct fb_var_screeninfo *var,
				 const struct fb_fix_screeninfo *fix);

/* fbset.c: reads what `fbset -i` printed, and says on standard error what that does not tell. */
struct panel read_fbset(const char *path);

/* probe.c: asks the display and the touch screen, on Linux or on Gauley. */
struct panel probe_panel(const struct framebuffer *fb);
