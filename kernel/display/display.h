/*
 * The display itself, for a kernel that ports the subsystem and wants one header. Front ends do not
 * include this: they use client.h, default_client.h and canvas.h, where the structure is opaque.
 */
#pragma once

#include "kernel/display/backlight.h"
#include "kernel/display/default_client.h"

/* The names under which ports first knew these two. */
#define display_picture display_geometry
#define display_set_picture display_set_geometry

struct display {
	/* A port may read these three. */
	struct fb *fb;
	struct display_buffer *buffer; /* as display_default_buffer() */
	uint64_t converted_pixels;

	/* The rest is private. It may be read without the lock, until the reader sleeps. */
	struct list link, clients;
	struct display_client *owner;
	struct display_client *default_client;
	struct default_extras *default_extras;
	struct display_buffer *attached; /* a reference to the RAM that the device scans out */
	uint8_t *tail;			 /* see tail.c */
	struct display_backlight backlight;
	bool migrating;	     /* buffers are between two places, so a panic cannot draw */
	bool controls_stale; /* display_set_controls() has failed, so a refresh tries again */
	bool drawn;	     /* as in struct display_stats */
};

/* Frees a display that has only its default client, and whose buffers nobody uses. */
void display_destroy(struct display *display);
