/*
 * Panel emulation, as docs/panels.md describes it. On failure, these exit with a one-line message.
 */
#pragma once

#include "kernel/fb/fb.h"
#include "tools/draw/framebuffer.h"

struct panel {
	struct fb_panel request;
	bool touch;
	struct fb_size touch_range; /* zero for the screen's own size */
};

struct named_panel {
	const char *name, *spec, *description;
};

/* panel_spec.c: "WxH[,KEY=VALUE...]" or "NAME[,KEY=VALUE...]" */
struct panel parse_panel(const char *spec);

/* panel.c */

/* Looks up a named panel, ignoring case and treating '_' as '-'. Returns NULL if there is none. */
const struct named_panel *find_panel(const char *name);

void list_panels(void);

/* For the launcher: "panel NAME SPEC DESCRIPTION" lines, and "format NAME LINE_BITS" lines. */
void export_panels(void);

/* Applies the panel to the device, and adds or removes the display's touch screen. */
void set_panel(struct framebuffer *fb, const struct panel *panel);
